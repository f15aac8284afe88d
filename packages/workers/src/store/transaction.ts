import {
  childrenOf,
  EMPTY_OBJECT,
  encodeKey,
  Entry,
  EntryList,
  existsAlone,
  formatPath,
  instanceAt,
  isEmptyObject,
  keysAbove,
  keyValues,
  ownKey,
  parentPath,
  type DataObject,
  type DataValue,
  type InnerNode,
  type Instance,
  type InstancePath,
  type PatchEdit,
  type Scalar,
} from '@yangcast/yang';
import { Assigner, type CounterWrite, type Draft } from './assigner.js';
import type { CounterTable } from './counter-table.js';
import { presenceError, type CheckedEdit } from './edit.js';

/** Two versions of a datastore, and where they may differ. */
export interface Commit {
  readonly before: DataObject;
  readonly after: DataObject;
  readonly touched: readonly InstancePath[];
  /** Given where the whole commit is one leaf's new value. */
  readonly soleEdit?: PatchEdit | undefined;
  /** The keys that `move` edits named. */
  readonly moved: readonly string[];
}

type Recipe = (draft: Draft, current: DataObject) => void;

/** Builds the next version of a datastore from edits. The old one stays whole, so a failure needs no undoing. */
export class Transaction implements Commit {
  after: DataObject;
  readonly moved: string[] = [];
  private readonly assigner: Assigner;

  constructor(
    readonly before: DataObject,
    counters?: CounterTable,
  ) {
    this.after = before;
    this.assigner = new Assigner(counters);
  }

  get touched(): readonly InstancePath[] {
    return this.assigner.touched;
  }

  get soleEdit(): PatchEdit | undefined {
    return this.assigner.soleEdit;
  }

  get counterWrites(): readonly CounterWrite[] {
    return this.assigner.counterWrites;
  }

  /** Applies an edit, unless what exists forbids it. */
  apply(edit: CheckedEdit): void {
    const { operation, path, point } = edit;
    const presence = { target: this.has(path), point: !point || this.has(point) };
    const refusal = presenceError(
      operation,
      presence,
      () => formatPath(path),
      () => point && formatPath(point),
    );
    if (refusal) throw refusal;
    this.force(edit);
  }

  /** Applies an edit whether or not its target and point exist. */
  force(edit: CheckedEdit): void {
    const { operation, path, value } = edit;
    if (operation === 'delete' || operation === 'remove') this.remove(path);
    else if (value !== undefined) this.write(path, value, operation === 'merge' ? 'merge' : 'replace');
    else if (operation === 'replace') this.remove(path);
    if (operation === 'insert' || operation === 'move') this.move(edit);
  }

  /** Creates the missing ancestors too. */
  write(path: InstancePath, value: Instance, mode: 'merge' | 'replace'): void {
    const { node } = path;
    if (!node.parent) {
      this.within(path, (draft, current) =>
        this.assigner.children(draft, current, path, value as DataObject, mode),
      );
      return;
    }
    const parent = parentPath(path);
    const member = value instanceof Entry ? EntryList.of([value]) : value;
    if (!this.has(parent)) {
      this.write(parent, parentHolding(parent, { [node.field]: member }), 'merge');
      return;
    }
    const oneEntry = path.keys.length > parent.keys.length;
    const whole = oneEntry ? { node, keys: parent.keys } : path;
    this.within(parent, (draft, current) => {
      this.assigner.member(draft, current, whole, member, oneEntry && mode === 'replace' ? 'entries' : mode);
    });
  }

  private has(path: InstancePath): boolean {
    return instanceAt(this.after, path) !== undefined;
  }

  private remove(path: InstancePath): void {
    const { node } = path;
    if (!node.parent) {
      this.write(path, EMPTY_OBJECT, 'replace');
      return;
    }
    if (!this.has(path)) return;
    const parent = parentPath(path);
    const whole = { node, keys: parent.keys };
    const key = ownKey(path);
    this.within(parent, (draft, current) => {
      if (key === undefined) {
        this.assigner.clear(draft, whole);
        return;
      }
      if (node.kind === 'list') {
        const list = (current[node.field] as EntryList).without(key);
        draft[node.field] = list.size > 0 ? list : undefined;
        this.assigner.touchEntry(whole, key);
      } else {
        const values = (current[node.field] as Scalar[]).filter((value) => encodeKey(value) !== key);
        draft[node.field] = values.length > 0 ? values : undefined;
      }
    });
    const leftEmpty = isEmptyObject(childrenOf(instanceAt(this.after, parent) ?? EMPTY_OBJECT));
    if (leftEmpty && node.parent.kind === 'container' && !existsAlone(node.parent)) this.remove(parent);
  }

  private move(edit: CheckedEdit): void {
    const { path } = edit;
    const { node } = path;
    if (!this.has(path)) return;
    const parent = parentPath(path);
    this.moved.push(ownKey(path) ?? '');
    this.within(parent, (draft, current) => {
      const value = current[node.field];
      const reordered: DataValue =
        value instanceof EntryList
          ? EntryList.of(repositioned(value.toArray(), ({ key }) => key, edit))
          : repositioned(value as Scalar[], encodeKey, edit);
      this.assigner.overwrite(draft, { node, keys: parent.keys }, reordered);
    });
  }

  /** Runs a recipe on an existing container, entry or root. Only the nearest entry goes through immer. */
  private within({ node, keys }: InstancePath, recipe: Recipe): void {
    const { lineage } = node;
    let owner = node;
    while (owner.kind !== 'list' && owner.parent) owner = owner.parent;

    const rebuild = (data: DataObject, depth: number): DataObject => {
      const step = lineage[depth];
      if (!step || depth === owner.lineage.length) {
        return this.assigner.produce({ node: owner, keys }, data, (ownerDraft) => {
          let draft = ownerDraft;
          let current = data;
          for (const { field } of lineage.slice(depth)) {
            draft = draft[field] as Draft;
            current = current[field] as DataObject;
          }
          recipe(draft, current);
        });
      }
      const before = data[step.field];
      const after =
        before instanceof EntryList
          ? rebuildEntry(before, keys[keysAbove(step)] ?? '', depth + 1)
          : rebuild(before as DataObject, depth + 1);
      return after === before ? data : withField(data, step.field, after);
    };
    const rebuildEntry = (list: EntryList, key: string, depth: number): EntryList => {
      const slot = list.slotOf(key);
      const entry = list.at(slot);
      const data = entry && rebuild(entry.data, depth);
      return data && data !== entry.data ? list.withSlot(slot, new Entry(entry.key, data)) : list;
    };
    this.after = rebuild(this.after, 0);
  }
}

function withField(data: DataObject, field: string, value: DataValue): DataObject {
  const copy = { ...data };
  copy[field] = value;
  return copy;
}

function parentHolding(parent: InstancePath, children: DataObject): Instance {
  const key = ownKey(parent);
  return key === undefined
    ? children
    : new Entry(key, { ...keyValues(parent.node as InnerNode, key), ...children });
}

/** A point that is missing, or is the moved item itself, leaves the order alone. */
function repositioned<Item>(
  items: Item[],
  keyOf: (item: Item) => string,
  { path, where, point }: CheckedEdit,
): Item[] {
  const key = ownKey(path);
  const moving = items.filter((item) => keyOf(item) === key);
  const others = items.filter((item) => keyOf(item) !== key);
  if (!point) return where === 'first' ? [...moving, ...others] : [...others, ...moving];
  const pointKey = ownKey(point);
  const at = others.findIndex((item) => keyOf(item) === pointKey);
  return at < 0 ? items : others.toSpliced(where === 'after' ? at + 1 : at, 0, ...moving);
}
