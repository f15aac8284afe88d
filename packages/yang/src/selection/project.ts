import type { Scalar } from '../schema/leaf-type.js';
import { isInnerNode, type InnerNode, type SchemaNode } from '../schema/model.js';
import {
  EMPTY_OBJECT,
  Entry,
  EntryList,
  type CounterReader,
  type DataObject,
  type DataValue,
} from '../tree/data.js';
import { encodeKey } from '../tree/keys.js';
import type { Selection } from './selection.js';

/** Above this, projected entries are not cached: they would double the list's memory. */
const LARGEST_CACHED_LIST = 200_000;

/** The selected part of a node's value, or undefined. What is selected whole is shared, not copied. */
export function project(
  node: SchemaNode,
  value: DataValue | undefined,
  selection: Selection | undefined,
  counters: CounterReader,
): DataValue | undefined {
  if (value === undefined || !selection) return undefined;
  if (selection.everything) return value;
  if (node.kind === 'list') return projectList(node, value as EntryList, selection, counters);
  if (node.kind === 'leaf-list') {
    const kept = (value as readonly Scalar[]).filter((item) =>
      selection.entry(encodeKey(item), EMPTY_OBJECT, counters),
    );
    return kept.length > 0 ? kept : undefined;
  }
  if (!isInnerNode(node)) return value;
  const given = selection.given(value as DataObject, counters);
  return given && projectChildren(node, value as DataObject, given, counters);
}

/** The selected part of a whole datastore. */
export function projectRoot(
  root: InnerNode,
  data: DataObject,
  selection: Selection | undefined,
  counters: CounterReader,
): DataObject {
  return (project(root, data, selection, counters) as DataObject | undefined) ?? EMPTY_OBJECT;
}

/** Projects a container or an entry by a selection whose conditions are already decided. `done` has projected children. */
export function projectChildren(
  node: InnerNode,
  data: DataObject,
  selection: Selection,
  counters: CounterReader,
  done?: ReadonlyMap<SchemaNode, DataValue | undefined>,
): DataObject | undefined {
  if (selection.everything) return data;
  const kept: Record<string, DataValue | undefined> = {};
  for (const key of node.keys) kept[key.field] = data[key.field];
  let found = selection.itself && existsAlone(node);
  let whole = true;
  for (const child of node.children) {
    const value = data[child.field];
    if (value === undefined) continue;
    const part = done?.has(child) ? done.get(child) : project(child, value, selection.child(child), counters);
    if (part !== undefined) {
      kept[child.field] = part;
      found = true;
    }
    if (kept[child.field] !== value) whole = false;
  }
  if (!found) return undefined;
  return whole ? data : kept;
}

/** Whether an instance of the node means something with no children. */
export function existsAlone(node: InnerNode): boolean {
  return node.kind === 'list' || node.presence;
}

/** `selection` is the entry's own, as `Selection.entry` gave it. */
export function projectEntry(
  list: InnerNode,
  entry: Entry,
  selection: Selection,
  counters: CounterReader,
  cache = true,
): Entry | undefined {
  if (selection.everything) return entry;
  let projected = entry.recall(selection) as Entry | null | undefined;
  if (projected === undefined) {
    const reads = counters.identity?.reads;
    const data = projectChildren(list, entry.data, selection, counters);
    projected = data === entry.data ? entry : data ? new Entry(entry.key, data) : null;
    // Other devices share the entry, so a result that rests on this one's values is not kept.
    if (cache && !selection.volatile && counters.identity?.reads === reads)
      entry.remember(selection, projected);
  }
  return projected ?? undefined;
}

/** The entries that a selection may select, in list order. */
export function candidateEntries(list: EntryList, { keys }: Selection): Iterable<Entry> {
  if (!keys || keys.size >= list.size) return list;
  return Array.from(keys, (key) => list.slotOf(key))
    .filter((slot) => slot >= 0)
    .sort((a, b) => a - b)
    .flatMap((slot) => list.at(slot) ?? []);
}

function projectList(
  node: InnerNode,
  list: EntryList,
  selection: Selection,
  counters: CounterReader,
): EntryList | undefined {
  const cache = list.size <= LARGEST_CACHED_LIST;
  const kept: Entry[] = [];
  let untouched = 0;
  for (const entry of candidateEntries(list, selection)) {
    const own = selection.entry(entry.key, entry.data, counters);
    const projected = own && projectEntry(node, entry, own, counters, cache);
    if (projected) kept.push(projected);
    if (projected === entry) untouched++;
  }
  if (untouched === list.size) return list;
  return kept.length > 0 ? EntryList.of(kept) : undefined;
}

/** Whether `projectChildren` would give anything. It stops at the first selected node. */
export function selectsAnything(
  node: InnerNode,
  data: DataObject,
  selection: Selection,
  counters: CounterReader,
): boolean {
  if (selection.everything || (selection.itself && existsAlone(node))) return true;
  return node.children.some((child) => {
    const value = data[child.field];
    const below = value === undefined ? undefined : selection.child(child);
    if (!below) return false;
    if (!isInnerNode(child)) return project(child, value, below, counters) !== undefined;
    if (child.kind !== 'list') {
      const given = below.given(value as DataObject, counters);
      return given !== undefined && selectsAnything(child, value as DataObject, given, counters);
    }
    for (const entry of candidateEntries(value as EntryList, below)) {
      const own = below.entry(entry.key, entry.data, counters);
      if (own && selectsAnything(child, entry.data, own, counters)) return true;
    }
    return false;
  });
}
