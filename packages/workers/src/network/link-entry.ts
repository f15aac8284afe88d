import {
  Counter,
  instanceAt,
  parseJsonScalar,
  type DataObject,
  type InstancePath,
  type Instance,
} from '@yangcast/yang';
import type { CounterReading } from '../store/counter-table.js';
import type { Transaction } from '../store/transaction.js';
import { walk } from '../store/walk.js';
import { outsideLists, timeFormatOf, type LinkList, type Status } from './link-lists.js';

/** The moment of a change. `time` is on the wall clock. */
export interface Moment {
  readonly time: number;
  readonly counters: CounterReading;
}

/** One link as one list shows it. */
export class LinkEntry {
  readonly path: InstancePath;

  constructor(
    readonly list: LinkList,
    keys: readonly string[],
  ) {
    this.path = { node: list.node, keys };
  }

  existsIn(tree: DataObject): boolean {
    return instanceAt(tree, this.path) !== undefined;
  }

  valueIn(tree: DataObject, { leaf }: Status): Instance | undefined {
    return instanceAt(tree, { node: leaf, keys: this.path.keys });
  }

  /** An entry that does not tell its status counts as up. */
  isUpIn(tree: DataObject): boolean {
    const { status } = this.list;
    return this.existsIn(tree) && (!status || (this.valueIn(tree, status) ?? status.up) === status.up);
  }

  isDisabledIn(tree: DataObject, statuses = this.list.adminStatuses): boolean {
    return statuses.some((status) => this.valueIn(tree, status) === status.down);
  }

  /** Writes the status, of subinterfaces too. `before` is the tree before the edit that caused this. */
  show(transaction: Transaction, before: DataObject, up: boolean, moment: Moment): void {
    const { path, list } = this;
    const { status } = list;
    const [from, to] = up ? (['down', 'up'] as const) : (['up', 'down'] as const);
    const shown = status && this.valueIn(transaction.before, status);
    if (!status || shown === undefined || (up && shown !== status.up && shown !== status.down)) return;
    const own = { node: status.leaf, keys: path.keys };
    if (shown === status[from]) transaction.write(own, status[to], 'merge');
    if (!this.existsIn(before) || this.isUpIn(before) === up) return;
    recordChange(transaction, before, own, moment);
    for (const inner of list.innerStatuses) {
      const entry = instanceAt(transaction.before, path);
      for (const [place, value] of walk(path, entry, (node) => inner.leaf.lineage.includes(node))) {
        if (value !== inner[from]) continue;
        transaction.write(place, inner[to], 'merge');
        recordChange(transaction, before, place, moment);
      }
    }
  }

  /** State such as `admin-status` follows the configuration (RFC 8343 §5). */
  showAdminStatus(transaction: Transaction, enabled: boolean): void {
    for (const status of this.list.adminStatuses) {
      if (status.leaf.config || this.valueIn(transaction.before, status) === undefined) continue;
      transaction.write(
        { node: status.leaf, keys: this.path.keys },
        enabled ? status.up : status.down,
        'merge',
      );
    }
  }
}

/** Sets `last-change` beside a status, unless the edit did, and counts the transition. */
function recordChange(
  transaction: Transaction,
  before: DataObject,
  status: InstancePath,
  moment: Moment,
): void {
  const { parent } = status.node;
  for (const node of parent ? outsideLists(parent) : []) {
    if (node.kind !== 'leaf' || !/^(?:last-change|(?:carrier|link|interface)-transitions)$/.test(node.name))
      continue;
    const path = { node, keys: status.keys };
    const value = instanceAt(transaction.before, path);
    const format = node.parent === parent && value === instanceAt(before, path) && timeFormatOf(node);
    const next =
      value instanceof Counter ? Number(moment.counters.read(value.slot)) + 1 : format && format(moment.time);
    if (next) transaction.write(path, parseJsonScalar(node, next), 'merge');
  }
}
