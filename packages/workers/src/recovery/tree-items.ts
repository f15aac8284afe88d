import {
  AnyValue,
  Counter,
  Entry,
  EntryList,
  isInnerNode,
  type DataObject,
  type DataValue,
  type InnerNode,
  type Json,
  type Schema,
  type SchemaNode,
} from '@yangcast/yang';

/** Stands for a subtree that is the template's own, so a restored device shares it again. */
const AS_IN_BASE = null;

/**
 * A tree as a flat run of small items. An object is an array of node ids and leaf values, followed by the items
 * of its containers and lists; a list is its size, followed by each entry's key and object.
 */
export function* treeItems(node: InnerNode, data: DataObject, base: DataObject | undefined): Generator {
  if (data === base) {
    yield AS_IN_BASE;
    return;
  }
  const present = node.children.filter(({ field }) => data[field] !== undefined);
  yield present.flatMap((child) => [child.id, isInnerNode(child) ? null : leafItem(data[child.field])]);
  for (const child of present.filter(isInnerNode)) {
    const [value, inBase] = [data[child.field], base?.[child.field]];
    if (child.kind === 'list') yield* listItems(child, value as EntryList, inBase as EntryList | undefined);
    else yield* treeItems(child, value as DataObject, inBase as DataObject | undefined);
  }
}

function* listItems(node: InnerNode, list: EntryList, base: EntryList | undefined): Generator {
  if (list === base) {
    yield AS_IN_BASE;
    return;
  }
  yield list.size;
  for (const { key, data } of list) {
    yield key;
    yield* treeItems(node, data, base?.get(key)?.data);
  }
}

function leafItem(value: DataValue | undefined): unknown {
  if (value instanceof Counter) return value.slot;
  return value instanceof AnyValue ? JSON.stringify(value.json) : value;
}

export function readTree(schema: Schema, next: () => unknown, base: DataObject | undefined): DataObject {
  const members = next() as unknown[] | typeof AS_IN_BASE;
  if (members === AS_IN_BASE) return base ?? {};
  const data: Record<string, DataValue> = {};
  for (let at = 0; at < members.length; at += 2) {
    const node = schema.nodes[members[at] as number];
    if (node) data[node.field] = readValue(schema, node, members[at + 1], next, base?.[node.field]);
  }
  return data;
}

function readValue(
  schema: Schema,
  node: SchemaNode,
  item: unknown,
  next: () => unknown,
  base: DataValue | undefined,
): DataValue {
  switch (node.kind) {
    case 'leaf':
    case 'leaf-list':
      return node.hasCounters ? new Counter(item as number) : (item as DataValue);
    case 'anydata':
    case 'anyxml':
      return new AnyValue(JSON.parse(item as string) as Json);
    case 'list':
      return readList(schema, next, base as EntryList | undefined);
    default:
      return readTree(schema, next, base as DataObject | undefined);
  }
}

function readList(schema: Schema, next: () => unknown, base: EntryList | undefined): EntryList {
  const size = next() as number | typeof AS_IN_BASE;
  if (size === AS_IN_BASE) return base ?? EntryList.of([]);
  const entries = Array.from({ length: size }, () => {
    const key = next() as string;
    const inBase = base?.get(key);
    const data = readTree(schema, next, inBase?.data);
    return data === inBase?.data ? inBase : new Entry(key, data);
  });
  return EntryList.of(entries);
}
