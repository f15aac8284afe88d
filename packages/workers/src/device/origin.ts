import {
  childrenOf,
  EMPTY_OBJECT,
  encodeKey,
  Entry,
  EntryList,
  existsAlone,
  instanceAt,
  isDefault,
  isEmptyObject,
  isInnerNode,
  type DataObject,
  type DataValue,
  type InnerNode,
  type InstancePath,
  type Scalar,
  type Steps,
} from '@yangcast/yang';
import { sameValue } from '../store/equality.js';

export type Origin = 'intended' | 'default' | 'system';

/** Where a value in use comes from (RFC 8342 §5.3.4). State has no origin. */
export function originOf(running: DataObject, path: InstancePath, value: DataValue): Origin | undefined {
  const { node } = path;
  if (!node.config) return undefined;
  const configured = instanceAt(running, path);
  if (configured === undefined) return isDefault(node, value) ? 'default' : 'system';
  const compared = !isInnerNode(node) && node.kind !== 'leaf-list';
  return compared && !sameValue(node, configured as DataValue, value) ? 'system' : 'intended';
}

/** What is in use, without the defaults that configuration has brought in. The device's own entries stay whole. */
export function* withoutImplied(
  parent: InnerNode,
  inUse: DataObject,
  configured: DataObject,
): Steps<DataObject> {
  const kept: Record<string, DataValue | undefined> = { ...inUse };
  for (const child of parent.children) {
    const { field } = child;
    const value = inUse[field];
    if (value === undefined || !child.config) continue;
    if (value instanceof EntryList) {
      let list = value;
      for (const { key, data } of (configured[field] as EntryList | undefined) ?? []) {
        const entry = value.get(key);
        if (entry)
          list = list.with(new Entry(key, yield* withoutImplied(child as InnerNode, entry.data, data)));
        yield;
      }
      kept[field] = list;
    } else if (isInnerNode(child)) {
      const inner = yield* withoutImplied(
        child,
        value as DataObject,
        childrenOf(configured[field] ?? EMPTY_OBJECT),
      );
      kept[field] = isEmptyObject(inner) && !existsAlone(child) ? undefined : inner;
    } else if (configured[field] === undefined && isDefault(child, value)) kept[field] = undefined;
  }
  return kept;
}

/** For a value of a leaf-list, `value` is the whole leaf-list. */
type Test = (path: InstancePath, value: DataValue) => boolean;

/** The nodes of a root, container or entry that pass a test, with the ancestors and keys that lead to them. */
export function* keepWhere(
  { node, keys }: InstancePath,
  data: DataObject,
  passes: Test,
): Steps<DataObject | undefined> {
  const parent = node as InnerNode;
  const kept: Record<string, DataValue | undefined> = {};
  for (const child of parent.children.slice(parent.keys.length)) {
    const value = data[child.field];
    if (value !== undefined) kept[child.field] = yield* keptValue({ node: child, keys }, value, passes);
  }
  if (isEmptyObject(kept) && !(existsAlone(parent) && passes({ node, keys }, data))) return undefined;
  for (const { field } of parent.keys) kept[field] = data[field];
  return kept;
}

function* keptValue(path: InstancePath, value: DataValue, passes: Test): Steps<DataValue | undefined> {
  const { node, keys } = path;
  if (value instanceof EntryList) {
    const entries: Entry[] = [];
    for (const { key, data } of value) {
      const kept = yield* keepWhere({ node, keys: [...keys, key] }, data, passes);
      if (kept) entries.push(new Entry(key, kept));
      yield;
    }
    return entries.length > 0 ? EntryList.of(entries) : undefined;
  }
  if (isInnerNode(node)) return yield* keepWhere(path, value as DataObject, passes);
  if (node.kind !== 'leaf-list') return passes(path, value) ? value : undefined;
  const items = (value as Scalar[]).filter((item) =>
    passes({ node, keys: [...keys, encodeKey(item)] }, value),
  );
  return items.length > 0 ? items : undefined;
}
