import type { Scalar } from '../schema/leaf-type.js';
import type { SchemaNode } from '../schema/model.js';
import { Entry, type DataObject, type DataValue, type EntryList } from './data.js';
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
  const values = value as readonly Scalar[];
  const found = values[positionOf(values, key)];
  return found === undefined ? undefined : [found];
}

/** Searching a leaf-list this often costs about as much as indexing it. */
const SEARCHES_BEFORE_INDEX = 32;
const SHORT_LEAF_LIST = 16;
const positions = new WeakMap<readonly Scalar[], Map<string, number> | number>();

/** Where a leaf-list first has the value with this key, or -1. */
export function positionOf(values: readonly Scalar[], key: string): number {
  if (values.length <= SHORT_LEAF_LIST) return values.findIndex((item) => encodeKey(item) === key);
  let index = positions.get(values) ?? 0;
  if (typeof index === 'number') {
    if (index < SEARCHES_BEFORE_INDEX && key !== '') {
      positions.set(values, index + 1);
      return search(values, decodeURIComponent(key));
    }
    index = new Map(values.map((item, at) => [encodeKey(item), at] as const).reverse());
    positions.set(values, index);
  }
  return index.get(key) ?? -1;
}

/** The text may stand for a string, a number or a boolean. */
function search(values: readonly Scalar[], text: string): number {
  const meanings = [text, Number(text), text === 'true'].filter((value) => String(value) === text);
  const found = meanings.map((value) => values.indexOf(value)).filter((at) => at >= 0);
  return found.length > 0 ? Math.min(...found) : -1;
}

/** The keys of two versions of a leaf-list, without the values that both begin or end with. */
export function differingKeys(before: readonly Scalar[], after: readonly Scalar[]): [string[], string[]] {
  const shortest = Math.min(before.length, after.length);
  let [head, tail] = [0, 0];
  while (head < shortest && before[head] === after[head]) head++;
  while (head + tail < shortest && before[before.length - 1 - tail] === after[after.length - 1 - tail])
    tail++;
  const keysOf = (values: readonly Scalar[]): string[] =>
    values.slice(head, values.length - tail).map(encodeKey);
  return [keysOf(before), keysOf(after)];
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
