import {
  AnyValue,
  Counter,
  DeviceValue,
  Entry,
  EntryList,
  type DataObject,
  type DataValue,
  type DeviceIdentity,
  type InnerNode,
  type Json,
  type Schema,
} from '@yangcast/yang';

// A tree as one flat run of plain values. An object is its node ids, each with its leaf's value or its
// container's object, and an end mark. Its lists follow it, each as its size and then its entries' keys and objects.

/** Stands for a subtree that is the template's own, so a restored device shares it again. */
const AS_IN_BASE = -1;
const END = -2;

interface ListToSave {
  readonly node: InnerNode;
  readonly list: EntryList;
  readonly base: EntryList | undefined;
}

/** Where items go. A saver pauses between list entries whenever this is full. */
export interface ItemSink {
  readonly items: unknown[];
  readonly full: boolean;
  /** Of the device whose tree is being saved. */
  identity?: DeviceIdentity | undefined;
}

export function* saveTree(
  sink: ItemSink,
  node: InnerNode,
  data: DataObject,
  base: DataObject | undefined,
): Generator<void> {
  const lists: ListToSave[] = [];
  saveObject(sink, node, data, base, lists);
  yield* saveLists(sink, lists);
}

function* saveLists(sink: ItemSink, lists: readonly ListToSave[]): Generator<void> {
  const nested: ListToSave[] = [];
  for (const { node, list, base } of lists) {
    sink.items.push(list === base ? AS_IN_BASE : list.size);
    if (list === base) continue;
    for (const { key, data } of list) {
      sink.items.push(key);
      saveObject(sink, node, data, base?.get(key)?.data, nested);
      if (nested.length > 0) yield* saveLists(sink, nested.splice(0));
      if (sink.full) yield;
    }
  }
}

function saveObject(
  sink: ItemSink,
  parent: InnerNode,
  data: DataObject,
  base: DataObject | undefined,
  lists: ListToSave[],
): void {
  const { items } = sink;
  if (data === base) {
    items.push(AS_IN_BASE);
    return;
  }
  for (const field in data) {
    const value = data[field];
    const node = parent.byName.get(field);
    if (value === undefined || !node) continue;
    items.push(node.id);
    if (node.kind === 'list')
      lists.push({ node, list: value as EntryList, base: base?.[field] as EntryList | undefined });
    else if (node.kind === 'container')
      saveObject(sink, node, value as DataObject, base?.[field] as DataObject | undefined, lists);
    else if (value instanceof Counter) items.push(value.slot);
    else if (value instanceof DeviceValue) items.push(value.textFor(sink.identity));
    else items.push(value instanceof AnyValue ? JSON.stringify(value.json) : value);
  }
  items.push(END);
}

export function readTree(schema: Schema, next: () => unknown, base: DataObject | undefined): DataObject {
  const listReaders: (() => void)[] = [];
  const data = readObject(schema, next, base, listReaders);
  for (const read of listReaders) read();
  return data;
}

function readObject(
  schema: Schema,
  next: () => unknown,
  base: DataObject | undefined,
  listReaders: (() => void)[],
): DataObject {
  let id = next() as number;
  if (id === AS_IN_BASE) return base ?? {};
  const data: Record<string, DataValue> = {};
  for (let node; (node = schema.nodes[id]); id = next() as number) {
    const { field, kind } = node;
    const inBase = base?.[field];
    if (kind === 'list')
      listReaders.push(() => (data[field] = readList(schema, next, inBase as EntryList | undefined)));
    else if (kind === 'container')
      data[field] = readObject(schema, next, inBase as DataObject | undefined, listReaders);
    else if (kind === 'anydata' || kind === 'anyxml')
      data[field] = new AnyValue(JSON.parse(next() as string) as Json);
    else data[field] = node.hasCounters ? new Counter(next() as number) : (next() as DataValue);
  }
  return data;
}

function readList(schema: Schema, next: () => unknown, base: EntryList | undefined): EntryList {
  const size = next() as number;
  if (size === AS_IN_BASE) return base ?? EntryList.of([]);
  const entries = Array.from({ length: size }, () => {
    const key = next() as string;
    const inBase = base?.get(key);
    const data = readTree(schema, next, inBase?.data);
    return data === inBase?.data ? inBase : new Entry(key, data);
  });
  return EntryList.of(entries);
}
