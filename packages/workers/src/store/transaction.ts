import {
  childrenOf,
  containsPath,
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
import { Order } from './order.js';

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

/** A list whose order, or a leaf-list whose values, a run of edits changes. It is rebuilt once for all of them. */
interface OpenList {
  readonly path: InstancePath;
  readonly order: Order;
  /** A leaf-list of state may repeat a value. */
  readonly values: Map<string, readonly Scalar[]>;
}

/** Builds the next version of a datastore from edits. The old one stays whole, so a failure needs no undoing. */
export class Transaction implements Commit {
  readonly moved: string[] = [];
  private tree: DataObject;
  private readonly assigner: Assigner;
  /** Each lies in an entry of the one before it. */
  private readonly opened: OpenList[] = [];

  constructor(
    readonly before: DataObject,
    counters?: CounterTable,
  ) {
    this.tree = before;
    this.assigner = new Assigner(counters);
  }

  get after(): DataObject {
    this.close();
    return this.tree;
  }

  get touched(): readonly InstancePath[] {
    this.close();
    return this.assigner.touched;
  }

  get soleEdit(): PatchEdit | undefined {
    this.close();
    return this.assigner.soleEdit;
  }

  get counterWrites(): readonly CounterWrite[] {
    return this.assigner.counterWrites;
  }

  /** Whether the node went because another case of its choice came. */
  displaced(path: InstancePath): boolean {
    const { displaced } = this.assigner;
    return (
      displaced !== undefined &&
      path.node.lineage.some((node) =>
        displaced.has(formatPath({ node, keys: path.keys.slice(0, keysAbove(node)) })),
      )
    );
  }

  /** Applies an edit, unless what exists forbids it. */
  apply(edit: CheckedEdit): void {
    const { operation, path, point } = edit;
    this.close(path);
    // One request may create a new case and delete the old one, in either order.
    const replaced =
      operation === 'delete' && this.displaced(path) && instanceAt(this.before, path) !== undefined;
    const presence = { target: replaced || this.has(path), point: !point || this.has(point) };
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
    const removes =
      operation === 'delete' || operation === 'remove' || (operation === 'replace' && value === undefined);
    this.close(path);
    if (path.node.kind === 'leaf-list' && ownKey(path) !== undefined) this.editValue(edit, removes);
    else if (removes) this.remove(path);
    else if (value !== undefined) this.write(path, value, operation === 'merge' ? 'merge' : 'replace');
    for (const { path: list, order } of this.opened) {
      if (list.node.kind !== 'list') continue;
      const key = path.keys[list.keys.length] ?? '';
      if (this.has({ node: list.node, keys: [...list.keys, key] })) order.add(key);
      else order.delete(key);
    }
    if (operation === 'insert' || operation === 'move') this.move(edit);
  }

  /** Creates the missing ancestors too. Among other edits, use `force`. */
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
    const key = path.node.kind === 'leaf-list' ? ownKey(path) : undefined;
    const known = key === undefined ? undefined : this.openAt(path)?.order.has(key);
    return known ?? instanceAt(this.tree, path) !== undefined;
  }

  /** A value is added at once if it may create the ancestors, or is the first change. */
  private editValue({ path, value }: CheckedEdit, removes: boolean): void {
    const key = ownKey(path) ?? '';
    if (removes) {
      if (this.has(path)) this.open(path).order.delete(key);
    } else if (
      value !== undefined &&
      (!this.has(listOf(path)) || (this.opened.length === 0 && this.assigner.touched.length === 0))
    ) {
      this.write(path, value, 'merge');
    } else if (value !== undefined && !this.has(path)) {
      const { order, values } = this.open(path);
      order.add(key);
      values.set(key, value as Scalar[]);
    }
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
      const list = (current[node.field] as EntryList).without(key);
      draft[node.field] = list.size > 0 ? list : undefined;
      this.assigner.touchEntry(whole, key);
    });
    const leftEmpty = isEmptyObject(childrenOf(instanceAt(this.tree, parent) ?? EMPTY_OBJECT));
    if (leftEmpty && node.parent.kind === 'container' && !existsAlone(node.parent)) this.remove(parent);
  }

  private move(edit: CheckedEdit): void {
    const { path } = edit;
    const key = ownKey(path) ?? '';
    if (!this.has(path)) return;
    this.moved.push(key);
    const list = instanceAt(this.tree, listOf(path));
    if (!this.openAt(path) && staysInPlace(list as EntryList | Scalar[], key, edit)) return;
    this.open(path).order.move(key, edit);
  }

  private openAt({ node }: InstancePath): OpenList | undefined {
    const innermost = this.opened.at(-1);
    return innermost?.path.node === node ? innermost : undefined;
  }

  private open(entry: InstancePath): OpenList {
    let list = this.openAt(entry);
    if (list) return list;
    const path = listOf(entry);
    const stored = instanceAt(this.tree, path) ?? [];
    const values = new Map<string, Scalar[]>();
    for (const value of stored instanceof EntryList ? [] : (stored as Scalar[])) {
      const key = encodeKey(value);
      if (!values.get(key)?.push(value)) values.set(key, [value]);
    }
    const keys = stored instanceof EntryList ? stored.toArray().map(({ key }) => key) : values.keys();
    this.opened.push((list = { path, order: new Order(keys), values }));
    return list;
  }

  /** Writes the open lists into the tree, but for those that have an entry at or above `next`. */
  private close(next?: InstancePath): void {
    for (let list = this.opened.at(-1); list; list = this.opened.at(-1)) {
      const { path, order, values } = list;
      if (next && next.keys.length > path.keys.length && containsPath(path, next)) return;
      this.opened.pop();
      const keys = [...order];
      const stored = instanceAt(this.tree, path);
      if (keys.length === 0) {
        this.remove(path);
      } else if (stored instanceof EntryList) {
        const entries = EntryList.of(keys.flatMap((key) => stored.get(key) ?? []));
        this.within(parentPath(path), (draft) => this.assigner.overwrite(draft, path, entries));
      } else {
        this.write(
          path,
          keys.flatMap((key) => values.get(key) ?? []),
          'replace',
        );
      }
    }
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
    this.tree = rebuild(this.tree, 0);
  }
}

function listOf({ node, keys }: InstancePath): InstancePath {
  return { node, keys: keys.slice(0, -1) };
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

/** Whether a move would leave an entry where it is, as it does after an append. */
function staysInPlace(
  list: EntryList | readonly Scalar[],
  key: string,
  { where, point }: CheckedEdit,
): boolean {
  if (!(list instanceof EntryList)) {
    const [previous, last] = list.slice(-2).map(encodeKey);
    return last === key && (where === 'last' || (where === 'after' && previous === (point && ownKey(point))));
  }
  const slot = list.slotOf(key);
  if (where === 'last') return slot === list.end - 1;
  if (where === 'before') return false;
  let previous = slot - 1;
  while (previous >= 0 && !list.at(previous)) previous--;
  return (previous < 0 ? undefined : list.at(previous)?.key) === (point && ownKey(point));
}
