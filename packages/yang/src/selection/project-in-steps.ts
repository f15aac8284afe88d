import { isInnerNode, type InnerNode } from '../schema/model.js';
import {
  EMPTY_OBJECT,
  Entry,
  EntryList,
  type CounterReader,
  type DataObject,
  type DataValue,
} from '../tree/data.js';
import type { Steps } from '../tree/steps.js';
import { candidateEntries, projectChildren } from './project.js';
import type { Selection } from './selection.js';

/** `projectRoot` for a retrieval, which may be wide. It is slower, and caches nothing. */
export function* projectInSteps(
  root: InnerNode,
  data: DataObject,
  selection: Selection | undefined,
  counters: CounterReader,
): Steps<DataObject> {
  return (yield* children(root, data, selection?.given(data, counters), counters)) ?? EMPTY_OBJECT;
}

function* children(
  node: InnerNode,
  data: DataObject,
  selection: Selection | undefined,
  counters: CounterReader,
): Steps<DataObject | undefined> {
  if (!selection || selection.everything) return selection && data;
  let done: Map<InnerNode, DataValue | undefined> | undefined;
  for (const child of node.children) {
    const value = data[child.field];
    const below = value !== undefined && isInnerNode(child) && selection.child(child);
    if (!below || below.everything) continue;
    const part =
      value instanceof EntryList
        ? yield* entries(child, value, below, counters)
        : yield* children(child, value as DataObject, below.given(value as DataObject, counters), counters);
    (done ??= new Map()).set(child, part);
  }
  return projectChildren(node, data, selection, counters, done);
}

function* entries(
  node: InnerNode,
  list: EntryList,
  selection: Selection,
  counters: CounterReader,
): Steps<EntryList | undefined> {
  const kept: Entry[] = [];
  for (const entry of candidateEntries(list, selection)) {
    const data = yield* children(
      node,
      entry.data,
      selection.entry(entry.key, entry.data, counters),
      counters,
    );
    if (data) kept.push(data === entry.data ? entry : new Entry(entry.key, data));
    yield;
  }
  return kept.length > 0 ? EntryList.of(kept) : undefined;
}
