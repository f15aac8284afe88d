import type { Principal, Report, Timer } from '@yangcast/workers';
import type { DropCause } from '../api/stats.js';
import type { DeviceCore } from '../device/device-core.js';
import { Flow, type FlowOwner } from '../egress/flow.js';
import type { Dress, Message, Outlet } from '../egress/message.js';
import { Framer, type HeaderStyle } from '../framing/index.js';
import { Account } from '../ledger.js';
import { terminationReason } from '../model/versioning.js';
import { checkSpread } from './admission.js';
import { Announcer } from './announcer.js';
import { FeedHistory, type Occasion } from './feed-terms.js';
import { Intake, type IntakeOwner } from './intake.js';
import type { ReceiverAction, ReceiverEvent, ReceiverPhase } from './machines.js';
import { PUBLISHER_IDS, SN } from './names.js';
import type { StateNotification } from './state-notifications.js';
import { Suspension, suspensionReason } from './suspension.js';
import type { Terms } from './terms.js';

export interface ReceiverSetup {
  readonly subscription: number;
  readonly name: string;
  readonly reader: Principal;
  readonly outlet: Outlet;
  readonly header: HeaderStyle;
  /** Undefined for a dynamic subscription. */
  readonly publisherId: number | undefined;
  /** Its machine has reached the end. Messages may still wait. */
  onEnded?(): void;
  /** Its last message has left. */
  onRetired(receiver: Receiver): void;
}

/** One receiver of one subscription. Its machine decides what happens, and the actions here carry it out. */
export class Receiver implements FlowOwner, IntakeOwner, Record<ReceiverAction, () => void> {
  readonly flow: Flow;
  readonly account: Account;
  readonly nextPatchIds = [0];
  allowance = 0;
  queuedSerial = 0;
  /** The counters of RFC 8639 §2.8. */
  sentRecords = 0;
  excludedRecords = 0;
  private readonly announcer = new Announcer(this);
  private readonly history: FeedHistory;
  private dress: Dress;
  private intake: Intake | undefined = undefined;
  /** Feeds that have been stopped, and may still have bodies on their way. */
  private stopping: readonly Intake[] = [];
  private unwatch: (() => void) | undefined = undefined;
  private suspension: Suspension | undefined = undefined;
  private reannouncement: Timer | undefined = undefined;
  /** The identity for the next subscription-suspended or -terminated. */
  private reason = '';
  private dropCause: DropCause = 'ended';
  private retired = false;

  constructor(
    readonly device: DeviceCore,
    readonly setup: ReceiverSetup,
    private phase: ReceiverPhase,
    public terms: Terms,
  ) {
    const { subscription, name, publisherId, reader, outlet } = setup;
    this.flow = new Flow(device.lane, outlet, this);
    this.account = new Account(device.services.totals, device.name, subscription, name, publisherId);
    this.history = new FeedHistory(reader, publisherId === undefined ? 0 : device.stagger);
    this.dress = this.adopt(terms);
    device.services.receivers.add(this);
  }

  get state(): string {
    return this.phase.name;
  }

  /** Active without a feed, as an upgrade leaves it. */
  get interrupted(): boolean {
    return this.state === 'active' && !this.intake;
  }

  handle(event: ReceiverEvent, reason = `${SN}no-such-subscription`, dropCause: DropCause = 'ended'): void {
    const { to, actions } = this.phase.after(event);
    if (to.name !== this.phase.name) {
      this.suspension?.end();
      this.device.services.agenda.cancel(this.reannouncement);
      this.device.subscriptions.stateChanged();
    }
    this.phase = to;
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
    this.dress = this.adopt((this.terms = terms));
    this.handle(event);
  }

  sent(message: Message, bytes: number): void {
    this.account.noteSent(bytes);
    if (!message.announces) {
      this.sentRecords++;
      if (message.serial !== 0) this.history.lastSerial = message.serial;
      this.device.subscriptions.countersChanged();
    }
    this.suspension?.check();
    if (!this.intake) this.checkRetired();
  }

  overflowed(cause: 'queue-full' | 'shard-lost'): void {
    this.handle(
      'overload',
      SN + (cause === 'queue-full' ? 'unsupportable-volume' : 'insufficient-resources'),
      cause,
    );
  }

  postponeReplay(): void {
    this.history.replayCutAt = this.queuedSerial;
  }

  hear(report: Report, current: boolean): void {
    if (report.type === 'excluded') {
      this.excludedRecords += report.count;
      this.device.subscriptions.countersChanged();
    } else if (report.type === 'replayed') {
      this.announcer.announceNow(this.dress, 'replay-completed', this.members());
    } else if (report.type === 'stalled') {
      this.account.noteMissed('not-made', report.missed);
      if (!current) return;
      const { name, services } = this.device;
      if (report.cause !== 'late')
        services.warn(`${name}: subscription ${this.setup.subscription} is suspended: ${report.detail}`);
      this.handle('overload', suspensionReason(report.cause, this.terms), 'not-made');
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
    if (this.state !== 'ended' || this.retired || this.flow.head || this.announcer.pending > 0) return;
    this.retired = true;
    this.device.services.retire(this);
    this.setup.onRetired(this);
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

  stopFeed(discardCause?: DropCause): void {
    this.intake?.stop();
    this.stopping = [
      ...this.stopping.filter((intake) => !intake.finished),
      ...(this.intake ? [this.intake] : []),
    ];
    if (discardCause) for (const intake of this.stopping) intake.discard(discardCause);
    this.unwatch?.();
    this.intake = this.unwatch = undefined;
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
    (this.suspension ??= new Suspension(this)).begin(this.dropCause === 'queue-full');
  }

  announceStarted(): void {
    const { trigger } = this.terms;
    const replayOf =
      trigger.kind === 'stream' && trigger.replayFrom !== undefined ? trigger.stream : undefined;
    this.announcer.announce(this.dress, 'subscription-started', this.parameters(), replayOf);
  }

  announceModified(): void {
    this.announcer.announce(this.dress, 'subscription-modified', this.parameters());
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
    this.announce('subscription-terminated', terminationReason(this.device.model, this.reason));
  }

  retire(): void {
    this.setup.onEnded?.();
    this.checkRetired();
  }

  private drop(cause: DropCause, test: (message: Message) => boolean): void {
    this.queuedSerial = this.history.lastSerial;
    this.account.noteDropped(cause, this.device.services.egress.drop(this.flow, test));
  }

  private announce(name: StateNotification, reason?: string): void {
    this.announcer.announce(this.dress, name, this.members(reason));
  }

  /** distributed-notif §6: they name the agents that will send. */
  private parameters(): string {
    const { terms, device, flow } = this;
    const { agentIds } = flow.outlet;
    if (!agentIds) return terms.announced;
    const senders = checkSpread(device.port, terms) ? agentIds : agentIds.slice(0, 1);
    return JSON.stringify({ ...(JSON.parse(terms.announced) as object), [PUBLISHER_IDS]: senders });
  }

  private members(reason?: string): string {
    return JSON.stringify({ id: this.setup.subscription, reason });
  }

  private openFeed(occasion: Occasion): void {
    const { device, terms, flow, setup } = this;
    const { agenda, settings } = device.services;
    const sizes = {
      maxMessageBytes: flow.outlet.maxBodyBytes,
      maxUpdateBytes: settings.limits.maxUpdateBytes,
    };
    if (terms.watchesSubscriptions)
      this.unwatch = device.subscriptions.watch(terms.trigger.kind === 'periodic');
    this.intake = new Intake(this, this.dress, this.history.next(terms, occasion, agenda, sizes));
    const { reannounce } = settings.egress;
    if (reannounce > 0 && setup.publisherId !== undefined) this.scheduleReannouncement(reannounce);
  }

  private scheduleReannouncement(interval: number): void {
    const { agenda } = this.device.services;
    agenda.cancel(this.reannouncement);
    this.reannouncement = agenda.after(interval, () => {
      this.scheduleReannouncement(interval);
      // Announcements are never dropped, so they would pile up for a receiver that gets no turn.
      if (this.device.services.egress.hasRoom(this.flow, this.allowance)) this.handle('reannounce');
    });
  }

  private adopt({ encoding, dscp, weight }: Terms): Dress {
    const { header, subscription: subscriptionId } = this.setup;
    this.flow.weight = weight;
    const style = header === 'bare' && encoding !== 'json' ? 'notification' : header;
    return {
      subscriptionId,
      encoding,
      dscp,
      framer: new Framer(style, encoding, this.device.name, this.device.clockSkew),
    };
  }
}
