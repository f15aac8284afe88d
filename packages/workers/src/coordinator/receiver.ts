import { addToCell, readCell, writeCell, type Timer } from '@yangcast/common';
import type { Report } from '../protocol/reply.js';
import { Account, type DropCause } from './account.js';
import { Announcer } from './announcer.js';
import { DeviceCell, RECEIVER_STATES, ReceiverCell, type ReceiverState } from './cells.js';
import type { ReceiverSpec } from './commands.js';
import type { CoordinatorContext } from './context.js';
import type { Message, MessageFormat, TransportSession } from './egress/message.js';
import { ReceiverQueue, type QueueOwner } from './egress/receiver-queue.js';
import type { DeviceQueues } from './egress/scheduler.js';
import { FeedHistory, type Occasion } from './feed-history.js';
import { FeedReader, type FeedReaderOwner } from './feed-reader.js';
import { Framer, hostNameOf } from './framing/index.js';
import {
  DYNAMIC_START,
  RECEIVER_START,
  type ReceiverAction,
  type ReceiverEvent,
  type ReceiverPhase,
} from './machines.js';
import type { FeedSource } from './source.js';
import type { StateNotification } from './state-notifications.js';
import { Suspension, suspensionReason, type SuspensionCause } from './suspension.js';
import { keepsDampening, PUBLISHER_IDS, SN, type Terms } from './terms.js';

const NO_FEEDS: readonly FeedReader[] = [];
const NO_SUCH_SUBSCRIPTION = `${SN}no-such-subscription`;

/** The device, as one of its receivers sees it. */
export interface ReceiverOwner {
  readonly context: CoordinatorContext;
  readonly source: FeedSource;
  readonly queues: DeviceQueues<ReceiverQueue>;
  /** Its machine has reached the end. Messages may still wait. */
  ended(receiver: Receiver): void;
  /** Its last message has left. */
  retired(receiver: Receiver): void;
  /** Its DSCP, weight or dependency may be new. */
  revised(receiver: Receiver): void;
}

/** One receiver of one subscription. Its machine decides what happens, and the actions here carry it out. */
export class Receiver implements QueueOwner, FeedReaderOwner, Record<ReceiverAction, () => void> {
  readonly context: CoordinatorContext;
  readonly queue: ReceiverQueue;
  readonly account: Account;
  agentPatchIds: number[] | undefined = undefined;
  allowance = 0;
  queuedSerial = 0;
  private phase: ReceiverPhase;
  private readonly announcer = new Announcer(this);
  private readonly history: FeedHistory;
  private format: MessageFormat;
  private feed: FeedReader | undefined = undefined;
  /** Feeds that have been stopped, and may still have bodies on their way. */
  private stopping = NO_FEEDS;
  private suspension: Suspension | undefined = undefined;
  private suspensionCause: SuspensionCause = 'late';
  private reannouncement: Timer | undefined = undefined;
  /** The identity for the next subscription-suspended or -terminated. */
  private reason = '';
  private dropCause: DropCause = 'ended';
  private retired = false;

  /** `recovered` tells that a dead worker has had it. */
  constructor(
    readonly device: ReceiverOwner,
    readonly spec: ReceiverSpec,
    session: TransportSession,
    public terms: Terms,
    recovered: boolean,
  ) {
    this.context = device.context;
    this.queue = new ReceiverQueue(device.queues, session, this);
    this.account = new Account(spec.row, this.context.totals, spec.subscription);
    this.history = new FeedHistory(spec, recovered);
    this.format = this.adopt(terms);
    this.phase = spec.connection ? RECEIVER_START : DYNAMIC_START;
    writeCell(spec.row, ReceiverCell.state, RECEIVER_STATES.indexOf(this.state));
  }

  get source(): FeedSource {
    return this.device.source;
  }

  get state(): ReceiverState {
    return this.phase.name as ReceiverState;
  }

  /** Active without a feed, as an upgrade leaves it. */
  get interrupted(): boolean {
    return this.state === 'active' && !this.feed;
  }

  handle(event: ReceiverEvent, reason = NO_SUCH_SUBSCRIPTION, dropCause: DropCause = 'ended'): void {
    const { to, actions } = this.phase.after(event);
    const moves = to.name !== this.phase.name;
    this.phase = to;
    if (moves) {
      this.suspension?.end();
      this.context.clock.cancel(this.reannouncement);
      writeCell(this.spec.row, ReceiverCell.state, RECEIVER_STATES.indexOf(this.state));
      this.changed(DeviceCell.stateWatchers);
    }
    this.reason = reason;
    this.dropCause = dropCause;
    for (const action of actions) this[action]();
  }

  /** Stops the feed for an upgrade, whose changes no patch will carry. */
  interrupt(): void {
    this.stopFeed();
    this.history.missedChanges = true;
  }

  /** Takes new terms, from which the event then starts a feed. */
  change(terms: Terms, event: 'modify' | 'revise'): void {
    const kept = keepsDampening(this.terms, terms) ? this.feed : undefined;
    this.format = this.adopt((this.terms = terms));
    this.device.revised(this);
    if (!kept) return this.handle(event);
    kept.feed.moveStop(terms.stopTime - this.context.clock.wallOffset - this.spec.device.clockSkew);
    if (event === 'revise') this.announceModified();
  }

  /** Takes a configured subscription's terms. What no notification carries holds from the next start. */
  revise(terms: Terms): void {
    if (terms.announced === this.terms.announced && !this.interrupted) {
      this.terms = terms;
      return;
    }
    writeCell(this.spec.row, ReceiverCell.sentRecords, 0);
    writeCell(this.spec.row, ReceiverCell.excludedRecords, 0);
    this.changed(DeviceCell.counterWatchers);
    this.change(terms, 'revise');
  }

  sent(message: Message, bytes: number): void {
    this.account.noteSent(bytes);
    if (!message.announces) {
      addToCell(this.spec.row, ReceiverCell.sentRecords, 1);
      if (message.serial !== 0) writeCell(this.spec.row, ReceiverCell.lastSerial, message.serial);
      this.changed(DeviceCell.counterWatchers);
    }
    this.suspension?.check();
    if (!this.feed) this.checkRetired();
  }

  suspend(cause: SuspensionCause): void {
    this.suspensionCause = cause;
    const dropCause = cause === 'queue-full' || cause === 'shard-lost' ? cause : 'not-made';
    this.handle('overload', suspensionReason(cause, this.terms), dropCause);
  }

  postponeReplay(): void {
    this.history.replayCutAt = this.queuedSerial;
  }

  hear(report: Report, current: boolean): void {
    if (report.type === 'excluded') {
      addToCell(this.spec.row, ReceiverCell.excludedRecords, report.count);
      this.changed(DeviceCell.counterWatchers);
    } else if (report.type === 'replayed') {
      this.announcer.announceNow(this.format, 'replay-completed', this.members());
    } else if (report.type === 'stalled') {
      this.account.noteMissed('not-made', report.missed);
      if (!current) return;
      const message = `${this.spec.device.name}: subscription ${this.spec.subscription} is suspended: ${report.detail}`;
      if (report.cause !== 'late') this.context.notify({ type: 'warning', message, once: false });
      this.suspend(report.cause);
    }
  }

  /** Gives up on all that waits or is on its way, in any state: nobody can be reached any more. */
  abandon(cause: DropCause): void {
    this.stopFeed(cause);
    this.announcer.cancel(cause);
    this.drop(cause, () => true);
    this.checkRetired();
  }

  checkRetired(): void {
    if (this.state !== 'ended' || this.retired || this.queue.head || this.announcer.pending > 0) return;
    this.retired = true;
    this.device.retired(this);
  }

  startFeed(): void {
    this.openFeed('start');
  }

  restartFeed(): void {
    this.openFeed('restart');
  }

  resumeFeed(): void {
    this.openFeed('resume');
  }

  recoverFeed(): void {
    this.openFeed('recover');
  }

  stopFeed(discardCause?: DropCause): void {
    this.feed?.stop();
    this.stopping = [...this.stopping.filter((feed) => !feed.finished), ...(this.feed ? [this.feed] : [])];
    if (discardCause) for (const feed of this.stopping) feed.discard(discardCause);
    this.feed = undefined;
    writeCell(this.spec.row, ReceiverCell.nextDue, 0);
  }

  discardFeed(): void {
    this.stopFeed(this.dropCause);
  }

  dropQueue(): void {
    this.announcer.cancel(this.dropCause);
    this.drop(this.dropCause, () => true);
  }

  /** State notifications stay, for a receiver that reads again some day. */
  dropUpdates(): void {
    this.drop('ended', (message) => !message.announces);
  }

  awaitRelief(): void {
    this.account.noteSuspension();
    (this.suspension ??= new Suspension(this)).begin(this.suspensionCause);
  }

  announceStarted(): void {
    const { trigger } = this.terms;
    const afterSerial = readCell(this.spec.row, ReceiverCell.lastSerial);
    const replays = trigger.kind === 'stream' && trigger.replayFrom !== undefined;
    const replayOf = replays ? { stream: trigger.stream, afterSerial } : undefined;
    this.announcer.announce(this.format, 'subscription-started', this.parameters(), replayOf);
  }

  announceModified(): void {
    this.announcer.announce(this.format, 'subscription-modified', this.parameters());
  }

  announceSuspended(): void {
    this.announce('subscription-suspended', this.reason);
  }

  announceResumed(): void {
    this.announce('subscription-resumed');
  }

  announceCompleted(): void {
    this.announce('subscription-completed');
  }

  announceTerminated(): void {
    this.announce('subscription-terminated', this.reason);
  }

  retire(): void {
    this.device.ended(this);
    this.checkRetired();
  }

  /** /subscriptions is out of date. The host hears of that only while a feed selects it. */
  private changed(watchers: number): void {
    const { row } = this.spec.device;
    if (readCell(row, DeviceCell.current) !== 0) writeCell(row, DeviceCell.current, 0);
    if (readCell(row, watchers) > 0) this.context.notify({ type: 'changed', receiver: this.spec.id });
  }

  private drop(cause: DropCause, test: (message: Message) => boolean): void {
    this.queuedSerial = readCell(this.spec.row, ReceiverCell.lastSerial);
    this.account.noteDropped(cause, this.context.egress.drop(this.queue, test));
  }

  private announce(name: StateNotification, reason?: string): void {
    this.announcer.announce(this.format, name, this.members(reason));
  }

  /** distributed-notif §6: they name the agents that will send. */
  private parameters(): string {
    const { terms, source, queue } = this;
    const { agentIds } = queue.session;
    if (!agentIds) return terms.announced;
    const { trigger, filter } = terms;
    const spread = trigger.kind !== 'stream' && source.spansShards({ store: trigger.store, filter });
    const senders = spread ? agentIds : agentIds.slice(0, 1);
    return JSON.stringify({ ...(JSON.parse(terms.announced) as object), [PUBLISHER_IDS]: senders });
  }

  private members(reason?: string): string {
    return JSON.stringify({ id: this.spec.subscription, reason });
  }

  private openFeed(occasion: Occasion): void {
    const { context, terms, queue, spec } = this;
    if (terms.watchesSubscriptions) context.notify({ type: 'selected', receiver: spec.id });
    const feedTerms = this.history.next(terms, occasion, context, queue.session.maxBodyBytes);
    this.feed = new FeedReader(this, this.format, feedTerms);
    const { reannounce } = context.settings;
    if (reannounce > 0 && spec.connection) this.scheduleReannouncement(reannounce);
  }

  private scheduleReannouncement(interval: number): void {
    const { clock } = this.context;
    clock.cancel(this.reannouncement);
    this.reannouncement = clock.after(interval, () => {
      this.scheduleReannouncement(interval);
      // Announcements are never dropped, so they would pile up for a receiver that gets no turn.
      if (this.context.egress.hasRoom(this.queue, this.allowance)) this.handle('reannounce');
    });
  }

  private adopt({ encoding, dscp, weight }: Terms): MessageFormat {
    const { header, subscription: subscriptionId, device } = this.spec;
    this.queue.weight = weight;
    const style = header === 'bare' && encoding !== 'json' ? 'notification' : header;
    return {
      subscriptionId,
      encoding,
      dscp,
      framer: new Framer(style, encoding, hostNameOf(device.name), device.clockSkew),
    };
  }
}
