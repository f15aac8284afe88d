import { isInnerNode, type Scalar, type SchemaNode } from '../schema/index.js';
import { Entry, EntryList, type DataObject, type DataValue } from './data.js';

/** Both values of a node as one. Where they conflict, the later one counts. */
function joined(node: SchemaNode, earlier: DataValue | undefined, later: DataValue): DataValue {
  if (earlier === undefined) return later;
  if (earlier instanceof EntryList) return joinEntries(node, [...earlier, ...(later as EntryList)]);
  if (node.kind === 'leaf-list') return [...new Set([...(earlier as Scalar[]), ...(later as Scalar[])])];
  return isInnerNode(node) ? joinChildren(node, earlier as DataObject, later as DataObject) : later;
}

function joinChildren(node: SchemaNode, earlier: DataObject, later: DataObject): DataObject {
  const data = { ...earlier };
  for (const child of isInnerNode(node) ? node.children : []) {
    const value = later[child.field];
    if (value === undefined) continue;
    for (const { field } of child.rivals) data[field] = undefined;
    data[child.field] = joined(child, data[child.field], value);
  }
  return data;
}

/** A list in which the entries with the same key have become one. */
export function joinEntries(list: SchemaNode, entries: readonly Entry[]): EntryList {
  const byKey = new Map<string, Entry>();
  for (const entry of entries) {
    const earlier = byKey.get(entry.key);
    byKey.set(
      entry.key,
      earlier ? new Entry(entry.key, joinChildren(list, earlier.data, entry.data)) : entry,
    );
  }
  return EntryList.of([...byKey.values()]);
}
