import {
  DataError,
  parseValue,
  UNRESTRICTED,
  type AccessRights,
  type InstancePath,
  type Json,
  type Scalar,
} from '@yangcast/yang';
import { FeedSet } from '../feeds/feed-set.js';
import type { FeedHost } from '../feeds/feed.js';
import { Links, type LinkHost } from '../network/links.js';
import type {
  Author,
  Denial,
  DeviceSpec,
  JsonText,
  Principal,
  StoreName,
  StreamSpec,
} from '../protocol/commands.js';
import type { Runtime } from '../runtime.js';
import { counterValue, type CounterReading } from '../store/counter-table.js';
import { checkEdit, type CheckedEdit, type Edit } from '../store/edit.js';
import type { Transaction } from '../store/transaction.js';
import { checkHiddenAccess, checkWriteAccess } from './access.js';
import { configChangeEvent } from './config-change.js';
import type { CounterBinding } from './counter-binding.js';
import { EventStream, NETCONF_STREAM, type EventContent, type EventRecord } from './event-stream.js';
import { NACM, STREAMS } from './publisher-nodes.js';
import { checkCounter, type Stores } from './stores.js';

/** What a behaviour has to undo later. It is plain data, so that a checkpoint can keep it. */
export interface Reminder {
  /** The behaviour's place among those of its device. */
  readonly behaviour: number;
  readonly due: number;
  readonly note: JsonText;
}

/** One device on its shard: every write ends here as a commit, which the feeds then see. */
export class ShardDevice implements FeedHost, LinkHost {
  readonly feeds = new FeedSet(this);
  streams: readonly EventStream[];
  /** By block id. */
  bindings: Map<number, CounterBinding> | undefined = undefined;
  lastEventSerial = 0;
  removed = false;
  lastRead = 0;
  /** Made when a link first needs keeping. */
  keptLinks: Links | undefined = undefined;
  reminders: Set<Reminder> | undefined = undefined;

  constructor(
    readonly runtime: Runtime,
    readonly id: number,
    public spec: DeviceSpec,
    public stores: Stores,
  ) {
    this.streams = spec.streams.map((stream) => new EventStream(stream, runtime.now));
    this.publishStreams();
  }

  get links(): Links {
    return (this.keptLinks ??= new Links(this));
  }

  rights(principal: Principal): AccessRights {
    return this.stores.model.access.rights(this.stores.running, principal);
  }

  readCounters(): CounterReading {
    this.lastRead = this.runtime.now;
    this.bindings?.forEach((binding) => binding.collect(this.stores, this.runtime.now));
    return this.stores.counters.at(this.runtime.now);
  }

  /** Writes one operational leaf, which the caller has checked. */
  set(path: InstancePath, value: Scalar): void {
    const counter = path.node.hasCounters ? this.stores.counterAt(path) : undefined;
    if (counter) {
      this.stores.counters.write(counter.slot, counterValue(value), this.runtime.now);
      return;
    }
    const transaction = this.stores.begin('operational');
    if (this.stores.share) this.stores.force(transaction, { operation: 'merge', path, value });
    else transaction.write(path, value, 'merge');
    this.publish(transaction);
    if (this.spec.simulation) this.followLinks(transaction, [{ operation: 'merge', path, value }]);
  }

  /** All or nothing. `forced` repeats edits that were accepted before, without asking again. */
  edit(
    store: StoreName,
    edits: readonly Edit[],
    author?: Author,
    forced = false,
    removed: readonly string[] = [],
  ): void {
    const checked = this.checkEdits(store, edits);
    const transaction = this.transact(store, checked, forced ? undefined : author, forced);
    for (const path of removed)
      transaction.force({ operation: 'remove', path: this.stores.model.paths.get(path), value: undefined });
    if (store === 'operational') this.commit(transaction, checked);
    else this.commitConfiguration(transaction, author);
  }

  checkEdits(store: StoreName, edits: readonly Edit[]): CheckedEdit[] {
    return edits.map((edit) => checkEdit(this.stores.model.schema, edit, store === 'running'));
  }

  /** Applies the edits that the author may make to a version that is not committed. */
  transact(
    store: StoreName,
    edits: readonly CheckedEdit[],
    author: Principal | undefined,
    forced = false,
  ): Transaction {
    const { stores } = this;
    const rights = author ? this.rights(author) : UNRESTRICTED;
    for (const edit of edits) checkHiddenAccess(edit, stores[store], rights);
    const transaction = stores.transact(store, edits, forced);
    checkWriteAccess(transaction, rights);
    return transaction;
  }

  setRate(path: InstancePath, perSecond: number): void {
    this.ensureCounter(checkCounter(path));
    this.stores.setRate(path, perSecond, this.runtime.now);
  }

  ensureCounter(path: InstancePath): void {
    const creation = this.stores.creationOf(path);
    if (creation) this.commit(creation);
  }

  /** Replaces one of the publisher's own top-level containers. */
  setOwnState(name: string, json: Json): void {
    const node = this.stores.model.schema.root.byName.get(name);
    if (!node) return;
    const transaction = this.stores.begin('operational');
    transaction.force({ operation: 'replace', path: { node, keys: [] }, value: parseValue(node, json) });
    this.commit(transaction);
  }

  /** RFC 8639 §2.1: the NETCONF stream has every event, whatever other stream it is on. */
  emit(content: EventContent, stream?: string): void {
    const names =
      stream === undefined || stream === NETCONF_STREAM ? [NETCONF_STREAM] : [NETCONF_STREAM, stream];
    const streams = names.map((name) => this.stream(name));
    const event: EventRecord = {
      path: content.path,
      data: content.data,
      targets: content.targets,
      time: this.runtime.now,
      serial: ++this.lastEventSerial,
    };
    let aged = false;
    for (const each of streams) {
      const { agedAt } = each;
      each.log(event);
      aged ||= each.agedAt !== agedAt;
    }
    this.feeds.offer(event, names);
    if (aged) this.publishStreams();
  }

  stream(name: string): EventStream {
    const stream = this.streams.find(({ spec }) => spec.name === name);
    if (!stream) throw new DataError('data-missing', `there is no event stream '${name}'`);
    return stream;
  }

  loggedEvents(stream: string): readonly EventRecord[] {
    return this.stream(stream).events;
  }

  addStream(spec: StreamSpec): void {
    this.streams = [...this.streams, new EventStream(spec, this.runtime.now)];
    this.publishStreams();
  }

  removeStream(name: string): void {
    this.streams = this.streams.filter(({ spec }) => spec.name !== name);
    this.publishStreams();
  }

  publishStreams(): void {
    this.setOwnState(STREAMS, {
      stream: this.streams.map((each) =>
        each.state((time) => this.runtime.dateAndTime(time + (this.spec.clockSkew ?? 0))),
      ),
    });
  }

  countDenial(of: Denial): void {
    const { stores, runtime } = this;
    const slot = stores.counterNamed(`/${NACM}/denied-${of}`)?.slot;
    if (slot !== undefined)
      stores.counters.write(slot, Number(stores.counters.at(runtime.now).read(slot)) + 1, runtime.now);
  }

  remove(): void {
    this.removed = true;
    for (const { id } of this.feeds.all) this.feeds.stop(id);
  }

  /** Makes a transaction on the operational datastore the present version. */
  commit(transaction: Transaction, edits: readonly CheckedEdit[] = []): void {
    this.publish(transaction);
    this.followLinks(transaction, edits);
  }

  publish(transaction: Transaction): void {
    this.stores.commit('operational', transaction, this.runtime.now);
    this.runtime.totals.commits++;
    this.feeds.committed('operational', transaction);
  }

  private commitConfiguration(running: Transaction, author: Author | undefined): void {
    const { stores, feeds, runtime } = this;
    const event = configChangeEvent(stores.model.schema, running, author);
    const operational = stores.applied(running);
    stores.commit('running', running, runtime.now);
    stores.commit('operational', operational, runtime.now);
    runtime.totals.commits++;
    if (running.before[NACM] === running.after[NACM]) {
      feeds.committed('running', running);
      feeds.committed('operational', operational);
    } else {
      feeds.reconsider({ running, operational });
      this.publish(stores.denialCounters());
    }
    if (event) this.emit(event);
    this.followLinks(operational, []);
  }

  private followLinks(transaction: Transaction, edits: readonly CheckedEdit[]): void {
    if (this.spec.simulation && Links.concerns(this.stores, transaction, edits))
      this.links.observe(transaction, edits);
  }
}
