import {
  Counter,
  DeviceValue,
  encodeKey,
  Entry,
  EntryList,
  formatPath,
  isInnerNode,
  positionOf,
  type DataObject,
  type DataValue,
  type InnerNode,
  type InstancePath,
  type PatchEdit,
  type Scalar,
  type SchemaNode,
} from '@yangcast/yang';
import { enablePatches, Immer } from 'immer';
import type { CounterTable } from './counter-table.js';
import { sameValue } from './equality.js';

enablePatches();
// Freezing would walk every new subtree, and nothing outside a shard can reach the trees.
const immer = new Immer({ autoFreeze: false });

/** An immer draft of a container or entry. Reading it costs a proxy, so reads go to the original beside it. */
export type Draft = Record<string, DataValue | undefined>;

/** `entries` replaces the given entries of a list and leaves the others. */
export type Mode = 'merge' | 'replace' | 'entries';

export type CounterWrite = readonly [counter: Counter, value: Scalar, path: InstancePath];

/**
 * Writes values into immer drafts, one list entry at a time, and only where they differ. The patches then
 * name exactly what changed, however much was written.
 */
export class Assigner {
  /** Where the tree changed. */
  readonly touched: InstancePath[] = [];
  /** New values of existing counters, which must not show before the commit. */
  readonly counterWrites: CounterWrite[] = [];
  /** The paths of the nodes that made way for another case. */
  displaced: Set<string> | undefined = undefined;
  private lastEdit: PatchEdit | undefined = undefined;

  constructor(private readonly counters: CounterTable | undefined) {}

  /** The one patch as a YANG Patch edit, if all that happened is that a leaf got another value. */
  get soleEdit(): PatchEdit | undefined {
    return this.touched.length === 1 ? this.lastEdit : undefined;
  }

  /** Edits the root or one list entry. */
  produce(owner: InstancePath, data: DataObject, recipe: (draft: Draft) => void): DataObject {
    const [next, patches, undo] = immer.produceWithPatches<Draft, Draft>(data, recipe);
    for (const patch of patches) {
      let node: SchemaNode | undefined = owner.node;
      for (const field of patch.path)
        node = node && isInnerNode(node) ? node.byName.get(field as string) : undefined;
      // A list is opaque to immer; what changed in it was noted when it was rebuilt.
      if (!node || node.kind === 'list') continue;
      const path = { node, keys: owner.keys };
      const value = patch.value as DataValue | undefined;
      this.touched.push(path);
      // A removal writes `undefined`, which immer takes for a value.
      if (patches.length === 1 && node.kind === 'leaf' && isScalar(value) && isScalar(undo[0]?.value))
        this.lastEdit = { operation: 'replace', path, value, where: undefined, point: undefined };
    }
    return next;
  }

  children(draft: Draft, current: DataObject, parent: InstancePath, incoming: DataObject, mode: Mode): void {
    for (const node of (parent.node as InnerNode).children) {
      const value = incoming[node.field];
      if (value === current[node.field]) continue;
      const path = { node, keys: parent.keys };
      if (value !== undefined) this.member(draft, current, path, value, mode);
      else if (mode !== 'merge') this.clear(draft, path);
    }
  }

  member(draft: Draft, current: DataObject, path: InstancePath, incoming: DataValue, mode: Mode): void {
    const { node, keys } = path;
    const existing = current[node.field];
    if (existing === undefined) {
      // RFC 7950 §7.9: a new case takes the place of the old one.
      for (const rival of node.rivals) {
        if (current[rival.field] === undefined) continue;
        this.clear(draft, { node: rival, keys });
        (this.displaced ??= new Set()).add(formatPath({ node: rival, keys }));
      }
      this.overwrite(draft, path, this.adopt(node, incoming));
    } else if (existing instanceof Counter) {
      this.counterWrites.push([existing, incoming as Scalar, path]);
    } else if (existing instanceof DeviceValue) {
      if (existing.textFor(this.counters?.identity) !== incoming) this.overwrite(draft, path, incoming);
    } else if (node.kind === 'container') {
      this.children(draft[node.field] as Draft, existing as DataObject, path, incoming as DataObject, mode);
    } else if (node.kind === 'list' && node.keys.length > 0) {
      draft[node.field] = this.list(path, existing as EntryList, incoming as EntryList, mode);
    } else {
      const adds = node.kind === 'leaf-list' && mode !== 'replace';
      const value = adds ? withNewValues(existing as Scalar[], incoming as Scalar[]) : incoming;
      if (!sameValue(node, existing, value)) this.overwrite(draft, path, this.adopt(node, value));
    }
  }

  clear(draft: Draft, path: InstancePath): void {
    this.overwrite(draft, path, undefined);
  }

  overwrite(draft: Draft, path: InstancePath, value: DataValue | undefined): void {
    draft[path.node.field] = value;
    if (path.node.kind === 'list') this.touched.push(path);
  }

  /** Notes that an entry came or went. In a user-ordered list that also changes the order. */
  touchEntry(list: InstancePath, key: string): void {
    if (!list.node.userOrdered) this.touched.push({ node: list.node, keys: [...list.keys, key] });
    else if (this.touched.at(-1) !== list) this.touched.push(list);
  }

  private list(path: InstancePath, existing: EntryList, incoming: EntryList, mode: Mode): EntryList {
    let list = existing;
    if (mode === 'replace') {
      for (const { key } of existing) {
        if (incoming.get(key)) continue;
        list = list.without(key);
        this.touchEntry(path, key);
      }
    }
    for (const entry of incoming) {
      const before = list.get(entry.key);
      const after = before
        ? this.entry(path, before, entry.data, mode)
        : this.adoptEntry(path.node as InnerNode, entry);
      if (!before) this.touchEntry(path, entry.key);
      if (after !== before) list = list.with(after);
    }
    return mode === 'replace' && path.node.userOrdered ? this.reorder(path, list, incoming) : list;
  }

  private entry({ node, keys }: InstancePath, entry: Entry, incoming: DataObject, mode: Mode): Entry {
    const path = { node, keys: [...keys, entry.key] };
    const data = this.produce(path, entry.data, (draft) => {
      this.children(draft, entry.data, path, incoming, mode === 'merge' ? mode : 'replace');
    });
    return data === entry.data ? entry : new Entry(entry.key, data);
  }

  private reorder(path: InstancePath, list: EntryList, model: EntryList): EntryList {
    const wanted = model.toArray().flatMap(({ key }) => list.get(key) ?? []);
    if (list.toArray().every((entry, at) => entry === wanted[at])) return list;
    this.touched.push(path);
    return EntryList.of(wanted);
  }

  /** Moves the values of a new subtree's counter leaves into the counter table. */
  private adopt(node: SchemaNode, value: DataValue): DataValue {
    if (!node.hasCounters || !this.counters) return value;
    if (node.kind === 'leaf') return this.counters.allocate(node, value as Scalar);
    const inner = node as InnerNode;
    if (node.kind !== 'list') return this.adoptChildren(inner, value as DataObject);
    return EntryList.of((value as EntryList).toArray().map((entry) => this.adoptEntry(inner, entry)));
  }

  private adoptEntry(list: InnerNode, entry: Entry): Entry {
    return list.hasCounters ? new Entry(entry.key, this.adoptChildren(list, entry.data)) : entry;
  }

  private adoptChildren(node: InnerNode, data: DataObject): DataObject {
    const adopted: Draft = { ...data };
    for (const child of node.children) {
      const value = data[child.field];
      if (value !== undefined) adopted[child.field] = this.adopt(child, value);
    }
    return adopted;
  }
}

function isScalar(value: unknown): boolean {
  return value !== undefined && typeof value !== 'object';
}

function withNewValues(existing: readonly Scalar[], incoming: readonly Scalar[]): Scalar[] {
  return existing.concat(incoming.filter((value) => positionOf(existing, encodeKey(value)) < 0));
}
