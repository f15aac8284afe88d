import {
  Counter,
  DataError,
  defaultChanges,
  DeviceIdentity,
  EMPTY_OBJECT,
  EVERYTHING,
  formatPath,
  instanceAt,
  isKeyless,
  NO_COUNTERS,
  parseJsonScalar,
  parsePath,
  parseTree,
  View,
  type DataObject,
  type InnerNode,
  type InstancePath,
  type LeafNode,
  type Scalar,
} from '@yangcast/yang';
import { editsFor } from '../changes/pending-changes.js';
import { visibleChanges } from '../changes/visible-changes.js';
import { Share } from '../partition/share.js';
import type { Contents, DeviceSpec, StoreName } from '../protocol/commands.js';
import { CounterTable, counterValue } from '../store/counter-table.js';
import type { CheckedEdit } from '../store/edit.js';
import { Transaction, type Commit } from '../store/transaction.js';
import { walk } from '../store/walk.js';
import type { Model, StoreState } from './model.js';
import { isControlNode, isPublisherNode, NACM, SUBSCRIPTIONS } from './publisher-nodes.js';

/** The datastores of one device or template. They start as those of `base`, and share with it what stays equal. */
export class Stores implements StoreState {
  running: DataObject;
  operational: DataObject;
  readonly counters: CounterTable;
  /** Set for a member of a partitioned device. */
  readonly share: Share | undefined;

  constructor(
    readonly model: Model,
    readonly base: StoreState,
    origin: number,
    { name = '', rateScale, share: member, simulation }: Partial<DeviceSpec> = {},
  ) {
    this.share = member && new Share(model.schema, member);
    this.running = base.running;
    this.operational = base.operational;
    this.counters = new CounterTable(origin, base.counters, {
      rateScale,
      trafficSeed: simulation?.trafficSeed,
      links: simulation?.wiring?.ports,
      identity: simulation && new DeviceIdentity(simulation.number, name, origin),
    });
  }

  /** Merges the first contents. */
  load({ data, config, rates }: Contents, now: number): this {
    const { rootPath, schema } = this.model;
    if (data !== undefined) {
      const value = parseTree(schema.root, JSON.parse(data), { joinsSpellings: true });
      this.commit(
        'operational',
        this.transact('operational', [{ operation: 'merge', path: rootPath, value }]),
        now,
      );
    }
    if (config !== undefined) {
      const value = parseTree(schema.root, JSON.parse(config), { configOnly: true, joinsSpellings: true });
      const change = this.transact('running', [{ operation: 'merge', path: rootPath, value }]);
      this.commit('running', change, now);
      this.commit('operational', this.applied(change), now);
      this.commit('operational', this.denialCounters(), now);
    }
    for (const [text, perSecond] of rates) {
      const path = checkCounter(parsePath(schema, text, true));
      // A keyless list is written whole.
      const creation = path.node.lineage.some(isKeyless) ? undefined : this.creationOf(path);
      if (creation) this.commit('operational', creation, now);
      this.setRate(path, perSecond, now);
    }
    return this;
  }

  begin(store: StoreName): Transaction {
    return new Transaction(this[store], this.counters);
  }

  /** Applies a user's edits, to be committed or dropped. */
  transact(store: StoreName, edits: readonly CheckedEdit[], forced = false): Transaction {
    const transaction = this.begin(store);
    for (const edit of edits) {
      if (store === 'operational') this.apply(transaction, edit, forced);
      else if (forced) transaction.force(edit);
      else transaction.apply(edit);
    }
    return transaction;
  }

  /** One of a user's edits to the operational datastore. For a member, the coordinator has judged what exists. */
  apply(transaction: Transaction, given: CheckedEdit, forced: boolean): void {
    const edit = this.sparingPublisherNodes(given);
    if (forced || this.share) this.force(transaction, edit);
    else transaction.apply(edit);
  }

  /** Applies what this shard holds of an edit to the operational datastore. */
  force(transaction: Transaction, edit: CheckedEdit): void {
    for (const part of this.share?.cut(edit) ?? [edit]) transaction.force(part);
  }

  /** The same change in the operational datastore, which shows the configuration and the defaults in use (RFC 8342 §5.3). */
  applied(running: Commit): Transaction {
    const transaction = this.begin('operational');
    const changes = visibleChanges(running, EVERYTHING);
    for (const edit of editsFor(changes, new View(running.after, EVERYTHING, NO_COUNTERS))) {
      // The coordinator writes the subscriptions, with their state.
      if (edit.path.node.lineage[0]?.qualifiedName === SUBSCRIPTIONS) continue;
      if (edit.value !== undefined) this.force(transaction, { ...edit, operation: 'merge' });
      if (edit.operation === 'delete') transaction.force(edit);
      if (edit.where) transaction.force({ ...edit, operation: 'move', value: undefined });
    }
    for (const { path, value } of defaultChanges(
      this.model.schema,
      running.before,
      running.after,
      transaction.after,
    )) {
      if (path.node.lineage[0]?.qualifiedName !== SUBSCRIPTIONS)
        this.force(transaction, { operation: 'replace', path, value });
    }
    return transaction;
  }

  commit(store: StoreName, transaction: Transaction, now: number): void {
    this[store] = transaction.after;
    for (const [{ slot }, value] of transaction.counterWrites)
      this.counters.write(slot, counterValue(value), now);
    if (this.counters.wantsSweep) this.counters.sweep(Array.from(this.allCounters(), ([, { slot }]) => slot));
  }

  counterAt(path: InstancePath): Counter | undefined {
    const value = instanceAt(this.operational, path);
    return value instanceof Counter ? value : undefined;
  }

  /** Undefined also where an upgrade has taken the leaf out of the schema. */
  counterNamed(path: string): Counter | undefined {
    try {
      return this.counterAt(parsePath(this.model.schema, path, true));
    } catch (error) {
      if (error instanceof DataError) return undefined;
      throw error;
    }
  }

  /** What makes the counters of RFC 8341 §3.5 exist while access control is configured, and only then. */
  denialCounters(): Transaction {
    const transaction = this.begin('operational');
    const nacm = this.model.schema.root.byName.get(NACM) as InnerNode;
    if (!this.running[NACM]) {
      transaction.force({ operation: 'remove', path: { node: nacm, keys: [] }, value: undefined });
      return transaction;
    }
    for (const node of nacm.children) {
      const path = { node, keys: [] };
      if (node.name.startsWith('denied-') && !this.counterAt(path)) transaction.write(path, 0, 'merge');
    }
    return transaction;
  }

  /** What creates a counter at zero, unless it exists. */
  creationOf(path: InstancePath): Transaction | undefined {
    if (this.counterAt(path)) return undefined;
    const zero: Scalar = parseJsonScalar(path.node as LeafNode, 0);
    return this.transact('operational', [{ operation: 'merge', path, value: zero }]);
  }

  setRate(path: InstancePath, perSecond: number, now: number): void {
    checkRate(path, perSecond);
    const counter = this.counterAt(path);
    if (counter) this.counters.setRate(counter.slot, perSecond, now);
  }

  *allCounters(): Generator<[InstancePath, Counter]> {
    for (const [path, value] of walk(this.model.rootPath, this.operational, (node) => node.hasCounters)) {
      if (value instanceof Counter) yield [path, value];
    }
  }

  /** A write to the root passes over the publisher's nodes, so what `get` gave can be written back. */
  private sparingPublisherNodes(edit: CheckedEdit): CheckedEdit {
    const { node } = edit.path;
    checkOperationalEdit(edit);
    if (node.kind !== 'root') return edit;
    const value = { ...((edit.value as DataObject | undefined) ?? EMPTY_OBJECT) };
    for (const own of node.children.filter(isPublisherNode)) value[own.field] = this.operational[own.field];
    return { ...edit, operation: edit.operation === 'merge' ? 'merge' : 'replace', value };
  }
}

/** Refuses a user's write to the part of the operational datastore that the publisher keeps. */
export function checkWritable(path: InstancePath): void {
  if (!isPublisherNode(path.node)) return;
  const detail = isControlNode(path.node)
    ? 'this is configuration of the publisher; write it with configure(), or to the running datastore'
    : 'the publisher keeps this state itself';
  throw new DataError('invalid-value', detail, formatPath(path));
}

/** Like `checkWritable`, and also refuses the publisher's configuration in a merge at the root. */
export function checkOperationalEdit({ operation, path, value }: CheckedEdit): void {
  checkWritable(path);
  if (path.node.kind !== 'root' || operation !== 'merge') return;
  for (const node of path.node.children.filter(isControlNode)) {
    if ((value as DataObject)[node.field]) checkWritable({ node, keys: [] });
  }
}

export function checkCounter(path: InstancePath): InstancePath {
  checkWritable(path);
  if (path.node.kind === 'leaf' && path.node.hasCounters) return path;
  throw new DataError(
    'invalid-value',
    'this is not a state leaf of type counter32 or counter64',
    formatPath(path),
  );
}

export function checkRate(path: InstancePath, perSecond: number): void {
  if (Number.isFinite(perSecond) && perSecond >= 0) return;
  throw new DataError(
    'invalid-value',
    `a rate is a finite number from 0 up, not ${perSecond}`,
    formatPath(path),
  );
}
