import {
  DataError,
  formatPath,
  type DataObject,
  type EntryList,
  type InnerNode,
  type InstancePath,
} from '@yangcast/yang';
import type { Stores } from '../device/stores.js';
import type { Runtime } from '../runtime.js';
import { checkEdit, type CheckedEdit, type Edit } from '../store/edit.js';
import { linkCurve } from '../store/traffic-curves.js';
import type { Commit, Transaction } from '../store/transaction.js';
import { flapAt } from './flap-schedule.js';
import { carryTraffic, setCounting } from './link-counters.js';
import { LinkEntry } from './link-entry.js';
import { entriesIn, interfacesOf, keysIn, linkListOf, portWrites } from './link-lists.js';
import { LLDP, localSystem, neighbour } from './lldp.js';
import type { Simulation, WiredPort } from './simulation.js';

/** Why a link is down, as bits. It is up when no cause is left. */
const Cause = { failed: 1, disabled: 2, flap: 4, peer: 8 } as const;
/** The causes that the other end cannot know by itself. */
const LOCAL = Cause.failed | Cause.disabled;

/** The device, as its links see it. */
export interface LinkHost {
  readonly runtime: Runtime;
  readonly stores: Stores;
  readonly spec: { readonly name: string; readonly simulation?: Simulation | undefined };
  readonly removed: boolean;
  /** When its counters were last read. */
  readonly lastRead: number;
  /** Commits to the operational datastore, and does not tell the links. */
  publish(transaction: Transaction): void;
}

export interface SavedLinks {
  readonly at: number;
  readonly listener: number | undefined;
  readonly causes: readonly (readonly [link: string, causes: number])[];
  readonly flapEnds: readonly (readonly [link: string, time: number])[];
}

/** By list, since devices share the lists of their template. */
const disabledKeys = new WeakMap<EntryList, readonly string[]>();

/**
 * Keeps a device's links as a router would: status, counters and LLDP neighbour follow from the causes that a
 * link has to be down. A link is named by its interface's key, or by its path if it is in another list.
 */
export class Links {
  private listener: number | undefined = undefined;
  /** Of a link that is not here, the tree tells the causes. */
  private readonly causes = new Map<string, number>();
  private readonly flapEnds = new Map<string, number>();
  private readonly wired: ReadonlyMap<string, WiredPort & { readonly curve: number }>;

  constructor(private readonly host: LinkHost) {
    this.wired = new Map(
      host.spec.simulation?.wiring?.ports.map((port, index) => [
        port.key,
        { ...port, curve: linkCurve(index) },
      ]),
    );
  }

  /** Whether a simulated device has work to do at its start. Most have none, and so need no `Links` yet. */
  static neededAtBoot({ spec, stores }: LinkHost): boolean {
    return spec.simulation?.wiring !== undefined || disabledYetUp(stores).length > 0;
  }

  static concerns({ model }: Stores, commit: Commit, edits: readonly CheckedEdit[]): boolean {
    const { watched } = interfacesOf(model.schema);
    const isWatched = ({ node }: InstancePath): boolean => watched.has(node);
    return commit.touched.some(isWatched) || edits.some(({ path }) => !path.node.parent || isWatched(path));
  }

  watch(listener: number): void {
    this.listener = listener;
    this.report();
  }

  /** Tells the host which wired ports are down for a cause of their own. */
  report(): void {
    if (this.listener === undefined) return;
    const down = [...this.causes].flatMap(([key, causes]) =>
      causes & LOCAL && this.wired.has(key) ? key : [],
    );
    const { host, now } = this.host.runtime;
    host.reply.report(this.listener, { type: 'links', down, time: now });
  }

  boot(): void {
    this.adoptData();
    const { now } = this.host.runtime;
    for (const port of this.wired.values()) {
      if (!port.peerUp) this.setPeer(port.key, false);
      this.followSchedule(port, Math.min(port.upSince ?? now, now));
    }
  }

  /** Brings data that knows nothing of the links in line with them. */
  adoptData(): void {
    const { stores, spec, runtime } = this.host;
    const { simulation } = spec;
    const wiring = simulation?.wiring;
    const transaction = stores.begin('operational');
    if (wiring) this.editLldp(transaction, localSystem(spec.name, simulation.number));
    for (const port of this.wired.values()) {
      const age = simulation?.restarted ? 0 : (wiring?.age ?? 0);
      // A start that is agreed for much later must not make the totals negative.
      const since =
        port.upSince === undefined ? runtime.now : Math.min(port.upSince, runtime.now + 500 * age);
      for (const { path } of this.entriesOf(port.key)) carryTraffic(stores, path, port, age, since);
      this.editLldp(transaction, neighbour(port, true));
    }
    if (wiring) this.host.publish(transaction);
    for (const key of [...disabledYetUp(stores), ...this.wired.keys()]) {
      const causes = this.causesOf(key);
      if (causes !== 0) this.settle(key, causes, stores.operational);
    }
  }

  /** Follows a commit. Its edits matter too: one that writes `down` to a link that is down keeps it so. */
  observe({ before, after, touched }: Commit, edits: readonly CheckedEdit[]): void {
    const { schema } = this.host.stores.model;
    const { lists, watched } = interfacesOf(schema);
    const writes = new Map<string, { failed?: boolean; disabled?: boolean }>();
    for (const {
      keys: [key],
    } of touched.filter(({ node }) => watched.has(node))) {
      const keys =
        key === undefined
          ? lists.flatMap((list) => [before, after].flatMap((tree) => keysIn(tree, list)))
          : [key];
      for (const each of keys) writes.set(each, {});
    }
    // A replace of more than a leaf may only be writing back what was read.
    for (const edit of edits.filter(
      ({ operation, path }) => operation === 'merge' || path.node.kind === 'leaf',
    )) {
      for (const { key, cause, holds } of portWrites(schema, edit)) {
        if (cause === 'failed') writes.set(key, { failed: holds });
      }
    }
    let news = false;
    for (const [key, write] of writes) {
      for (const entry of this.entriesOf(key, before, after).filter(({ list }) => list.status)) {
        const { adminStatuses } = entry.list;
        const changed = adminStatuses.filter(
          (each) => entry.valueIn(before, each) !== entry.valueIn(after, each),
        );
        const deciding = adminStatuses.filter((each) => each.leaf.config || changed.includes(each));
        if (changed.length > 0) write.disabled = entry.isDisabledIn(after, deciding);
        if (entry.isUpIn(before) !== entry.isUpIn(after) || entry.existsIn(before) !== entry.existsIn(after))
          write.failed = !entry.isUpIn(after);
      }
      const { failed, disabled } = write;
      if (failed === undefined && disabled === undefined) continue;
      const old = this.causesOf(key, before);
      const causes = withCause(withCause(old, Cause.failed, failed), Cause.disabled, disabled);
      this.settle(key, causes, before);
      news ||= this.wired.has(key) && !(causes & LOCAL) !== !(old & LOCAL);
    }
    if (news) this.report();
  }

  setPeer(key: string, up: boolean, time?: number): void {
    this.change(key, Cause.peer, !up, time);
  }

  /** Takes a link that is up down for a time. A wired one flaps by its schedule instead, which both ends know. */
  flap(path: InstancePath, milliseconds: number): void {
    const { stores, runtime } = this.host;
    const isInterface = interfacesOf(stores.model.schema).lists.some(({ node }) => node === path.node);
    const link = isInterface ? (path.keys[0] ?? '') : formatPath(path);
    if (this.wired.has(link) || this.causesOf(link) !== 0) return;
    if (!new LinkEntry(linkListOf(path.node as InnerNode), path.keys).isUpIn(stores.operational)) return;
    this.change(link, Cause.flap, true);
    this.endFlapAt(link, runtime.now + Math.max(1, Math.round(milliseconds)));
  }

  save(): SavedLinks {
    return {
      at: this.host.runtime.now,
      listener: this.listener,
      causes: [...this.causes],
      flapEnds: [...this.flapEnds],
    };
  }

  restore({ at, listener, causes, flapEnds }: SavedLinks): void {
    this.listener = listener;
    for (const [link, bits] of causes) this.causes.set(link, bits);
    for (const [link, time] of flapEnds) this.endFlapAt(link, time);
    this.at(at, () => this.wired.forEach((port) => this.followSchedule(port, at)));
  }

  private endFlapAt(link: string, time: number): void {
    this.flapEnds.set(link, time);
    this.at(time, () => {
      this.flapEnds.delete(link);
      this.change(link, Cause.flap, false, time);
    });
  }

  /** Takes the flaps from `since` until now, and waits for the next. */
  private followSchedule(port: WiredPort, since: number): void {
    if (port.flaps.length === 0) return;
    const { spec, runtime } = this.host;
    let time = since;
    while (time <= runtime.now) {
      const states = port.flaps.map((each) => flapAt(each, spec.simulation?.wiring?.flapsFrom ?? 0, time));
      const down = states.some((state) => state.down);
      this.change(port.key, Cause.flap, down, time);
      time = Math.min(...states.map(({ until }) => until));
    }
    this.at(time, () => this.followSchedule(port, time));
  }

  private at(time: number, action: () => void): void {
    this.host.runtime.timers.set(time, () => {
      if (!this.host.removed) action();
    });
  }

  private change(link: string, cause: number, holds: boolean, time?: number): void {
    const old = this.causesOf(link);
    const causes = withCause(old, cause, holds);
    if (causes !== old) this.settle(link, causes, this.host.stores.operational, time);
  }

  private causesOf(link: string, tree = this.host.stores.operational): number {
    const known = this.causes.get(link);
    if (known !== undefined || !this.host.spec.simulation) return known ?? 0;
    const entries = this.entriesOf(link, tree);
    if (entries.some((entry) => entry.isDisabledIn(tree))) return Cause.disabled;
    return entries.every((entry) => entry.isUpIn(tree)) ? 0 : Cause.failed;
  }

  /** Brings the tree and the counters in line with the causes, in one commit. */
  private settle(link: string, causes: number, before: DataObject, time = Infinity): void {
    const { stores, runtime, spec, lastRead } = this.host;
    // Both ends count up to the same moment, however late they hear of it. But what has been read must stand.
    const at = Math.min(runtime.now, causes === 0 ? time : Math.max(time, lastRead));
    const up = causes === 0;
    const port = this.wired.get(link);
    const transaction = stores.begin('operational');
    const moment = { time: at + runtime.wallOffset, counters: stores.counters.at(runtime.now) };
    const entries = this.entriesOf(link);
    if (up || (entries.length === 0 && !port)) this.causes.delete(link);
    else this.causes.set(link, causes);
    for (const entry of entries) {
      entry.show(transaction, before, up, moment);
      if (spec.simulation) entry.showAdminStatus(transaction, !(causes & Cause.disabled));
      setCounting(stores, entry.path, up, at, port?.curve);
    }
    if (port) this.editLldp(transaction, neighbour(port, up));
    if (transaction.touched.length > 0) this.host.publish(transaction);
  }

  private editLldp(transaction: Transaction, edit: Edit): void {
    const { schema } = this.host.stores.model;
    if (schema.root.byName.has(LLDP)) unlessUnknown(() => transaction.force(checkEdit(schema, edit, false)));
  }

  /** Those that exist in one of the trees. */
  private entriesOf(link: string, tree = this.host.stores.operational, other = tree): LinkEntry[] {
    const { schema, paths } = this.host.stores.model;
    const path = link.startsWith('/') ? unlessUnknown(() => paths.get(link)) : undefined;
    const entries = path
      ? [new LinkEntry(linkListOf(path.node as InnerNode), path.keys)]
      : interfacesOf(schema).lists.map((list) => new LinkEntry(list, [link]));
    return entries.filter((entry) => entry.existsIn(tree) || entry.existsIn(other));
  }
}

function withCause(causes: number, cause: number, holds: boolean | undefined): number {
  if (holds === undefined) return causes;
  return holds ? causes | cause : causes & ~cause;
}

/** The interfaces whose status does not yet show that their configuration disables them. */
function disabledYetUp({ model, operational }: Stores): string[] {
  return interfacesOf(model.schema).lists.flatMap((list) => {
    const entries = entriesIn(operational, list);
    if (!entries) return [];
    const keys =
      disabledKeys.get(entries) ??
      keysIn(operational, list).filter((key) => {
        const entry = new LinkEntry(list, [key]);
        return entry.isUpIn(operational) && entry.isDisabledIn(operational);
      });
    disabledKeys.set(entries, keys);
    return keys;
  });
}

/** An upgrade or a deviation may have taken nodes out of the schema. */
function unlessUnknown<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof DataError) return undefined;
    throw error;
  }
}
