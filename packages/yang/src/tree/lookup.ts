import type { Scalar } from '../schema/leaf-type.js';
import type { SchemaNode } from '../schema/model.js';
import { Entry, type DataObject, type DataValue } from './data.js';
import type { EntryList } from './entry-list.js';
import { encodeKey } from './keys.js';
import { hasEntries, type InstancePath } from './path.js';

/** What a path names: a node's value, one list entry, or one leaf-list value in an array of its own. */
export type Instance = DataValue | Entry;

/** The children of a container or of a list entry. */
export function childrenOf(instance: Instance): DataObject {
  return instance instanceof Entry ? instance.data : (instance as DataObject);
}

/** One entry of a list's or leaf-list's value. */
export function entryOf(node: SchemaNode, value: Instance, key: string): Instance | undefined {
  if (node.kind === 'list') return (value as EntryList).get(key);
  const found = (value as readonly Scalar[]).find((item) => encodeKey(item) === key);
  return found === undefined ? undefined : [found];
}

export function instanceAt(root: DataObject, { node, keys }: InstancePath): Instance | undefined {
  let instance: Instance | undefined = root;
  let used = 0;
  for (const step of node.lineage) {
    instance = childrenOf(instance)[step.field];
    const key = hasEntries(step) ? keys[used++] : undefined;
    if (instance !== undefined && key !== undefined) instance = entryOf(step, instance, key);
    if (instance === undefined) return undefined;
  }
  return instance;
}
