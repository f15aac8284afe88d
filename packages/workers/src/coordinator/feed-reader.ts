import { addToCell, readCell, writeCell } from '@yangcast/common';
import type { FeedTerms } from '../protocol/commands.js';
import { Body, type Report } from '../protocol/reply.js';
import type { Account, DropCause } from './account.js';
import { ReceiverCell } from './cells.js';
import type { ReceiverSpec } from './commands.js';
import type { CoordinatorContext } from './context.js';
import { Message, type MessageFormat } from './egress/message.js';
import type { ReceiverQueue } from './egress/receiver-queue.js';
import type { FeedSource, Listener, OpenFeed } from './source.js';

const KINDS = ['update', 'change', 'event'] as const;

/** The receiver that a feed is for. */
export interface FeedReaderOwner {
  readonly context: CoordinatorContext;
  readonly spec: ReceiverSpec;
  readonly source: FeedSource;
  readonly queue: ReceiverQueue;
  readonly account: Account;
  /** The next patch-id of each agent but the first, whose own is in the receiver's row. */
  agentPatchIds: number[] | undefined;
  /** The size of the last snapshot, which may wait in the queue on top of the limit. */
  allowance: number;
  /** That of the last event that has been sent or waits to be. */
  queuedSerial: number;
  /** An update found no room, or was lost with its shard. */
  suspend(cause: 'queue-full' | 'shard-lost'): void;
  /** The queue has taken only part of a replay. */
  postponeReplay(): void;
  hear(report: Report, current: boolean): void;
}

/** Turns the bodies of one feed into queued messages, and accounts for those that it cannot queue. */
export class FeedReader implements Listener {
  readonly device: number;
  readonly feed: OpenFeed;
  /** 0 unless the feed is periodic. */
  private readonly period: number;
  /** The message that the shard is still writing. It holds its place in the queue. */
  private open: Message | undefined = undefined;
  /** The changes queued behind it, which make no sense without it. */
  private followers: Set<Message> | undefined = undefined;
  /** Whether more of the same update is to come. */
  private continuing = false;
  private discardCause: DropCause | undefined = undefined;
  private wallOffset = 0;
  private replaying: boolean;
  private offsetReadAt = NaN;
  private phase: 'running' | 'stopping' | 'stopped' = 'running';

  constructor(
    private readonly owner: FeedReaderOwner,
    private readonly format: MessageFormat,
    terms: FeedTerms,
  ) {
    this.period = terms.kind === 'periodic' ? terms.period : 0;
    this.device = owner.spec.device.id;
    this.replaying = terms.kind === 'stream' && terms.replay !== undefined;
    this.feed = owner.source.openFeed(terms, this, owner.queue.session.agentIds !== undefined);
  }

  get finished(): boolean {
    return this.phase === 'stopped' && !this.continuing;
  }

  /** The rest of a replay that finds no room is not lost: it stays in the log until the receiver resumes. */
  private get postponed(): boolean {
    return this.replaying && this.discardCause === 'queue-full';
  }

  /** From now on, what the feed has made is counted and dropped. */
  discard(cause: DropCause): void {
    this.discardCause ??= cause;
    this.abandon(cause);
  }

  /** What the feed has made by the time it stops is still queued. */
  stop(): void {
    this.phase = 'stopping';
    this.feed.stop(() => {
      this.phase = 'stopped';
      if (this.finished) this.feed.close();
    });
  }

  body(flags: number, time: number, serial: number, bytes: Uint8Array): void {
    const { owner } = this;
    // The feed before this one still had the event on its way when the replay was asked for.
    if (this.replaying && serial <= owner.queuedSerial) return;
    // Changes go on between the slices of a snapshot, and are no part of it.
    const snapshot = (flags & Body.kindMask) === Body.snapshot;
    const continued = snapshot && this.continuing;
    const continues = (flags & (Body.moreBytes | Body.moreMessages)) !== 0;
    if (snapshot) this.continuing = continues;
    // What a stopped feed has left over is bounded by the batches in flight, and is always taken.
    if (
      !continued &&
      this.phase === 'running' &&
      !owner.context.egress.hasRoom(owner.queue, owner.allowance)
    ) {
      owner.suspend('queue-full');
    }
    if (this.postponed) return;
    if (!continued && this.discardCause) owner.account.noteMissed(this.discardCause);
    else if (!continued && !continues) this.queueWhole(flags, time, serial, bytes);
    else if (!continued || this.open) this.queuePart(flags, time, bytes);
    if (this.finished) this.feed.close();
  }

  report(report: Report): void {
    if (this.postponed && report.type === 'excluded') return;
    if (this.postponed && report.type === 'replayed') this.owner.postponeReplay();
    if (report.type === 'replayed') this.replaying = false;
    if (report.type === 'replayed' && this.discardCause) return;
    if (report.type === 'stalled' && report.cause === 'too-big') {
      this.continuing = false;
      if (this.abandon('not-made')) {
        this.owner.hear({ ...report, missed: 0 }, this.phase === 'running');
        return;
      }
    }
    this.owner.hear(report, this.phase === 'running');
  }

  interrupt(): void {
    this.continuing = false;
    if (this.abandon('shard-lost') && this.phase === 'running') this.owner.suspend('shard-lost');
    if (this.finished) this.feed.close();
  }

  fail(): void {
    this.abandon('shard-lost');
  }

  private queueWhole(flags: number, time: number, serial: number, bytes: Uint8Array): void {
    const { owner } = this;
    const { queue } = owner;
    const message = this.newMessage(flags, time);
    message.body = [bytes];
    message.borrowed = true;
    if (message.kind === 'change') message.observedAt -= serial;
    else owner.queuedSerial = message.serial = serial;
    if (message.kind === 'update') owner.allowance = bytes.length;
    if (this.open) (this.followers ??= new Set()).add(message);
    owner.context.egress.enqueue(queue, message);
  }

  private queuePart(flags: number, time: number, bytes: Uint8Array): void {
    const { owner } = this;
    const { queue } = owner;
    const { egress } = owner.context;
    if (!this.open) owner.allowance = 0;
    const message = this.open ?? this.reserve(time, undefined);
    if (flags & Body.restart) egress.extend(queue, message, undefined);
    egress.extend(queue, message, bytes, (flags & Body.kept) !== 0);
    owner.allowance += bytes.length;
    if (flags & Body.moreBytes) return;
    this.mark(message, flags);
    message.ready = true;
    this.open = undefined;
    if (flags & Body.moreMessages) this.reserve(time, message);
    else this.followers = undefined;
    egress.offer(queue);
  }

  private reserve(time: number, behind: Message | undefined): Message {
    const message = (this.open = this.newMessage(Body.snapshot, time, behind !== undefined));
    message.ready = false;
    this.owner.context.egress.enqueue(this.owner.queue, message, behind);
    return message;
  }

  private newMessage(flags: number, time: number, laterPart = false): Message {
    const { owner } = this;
    const kind = KINDS[flags & Body.kindMask] ?? 'update';
    const message = new Message(kind, this.format, time + this.wallOffsetAt(time), []);
    this.mark(message, flags);
    if (kind === 'change') message.patchId = this.takePatchId(message.agent);
    else if (kind === 'update') {
      message.pointInTime = this.period > 0 ? 'current-accounting' : 'initial-state';
      if (!laterPart) this.beginUpdate();
    }
    owner.account.noteGenerated();
    return message;
  }

  /** RFC 8641 §3.7: patch-ids count from 0, and again from 0 after a push-update. */
  private beginUpdate(): void {
    const { row } = this.owner.spec;
    this.owner.agentPatchIds = undefined;
    writeCell(row, ReceiverCell.nextPatchId, 0);
    if (this.phase === 'running') addToCell(row, ReceiverCell.nextDue, this.period);
  }

  private takePatchId(agent: number): number {
    const { row } = this.owner.spec;
    const others = agent === 0 ? undefined : (this.owner.agentPatchIds ??= []);
    const id = others ? (others[agent] ?? 0) : readCell(row, ReceiverCell.nextPatchId);
    if (others) others[agent] = (id + 1) >>> 0;
    else writeCell(row, ReceiverCell.nextPatchId, (id + 1) >>> 0);
    return id;
  }

  private mark(message: Message, flags: number): void {
    message.incomplete = (flags & Body.incomplete) !== 0;
    message.agent = Math.floor(flags / Body.agent);
    if (message.kind !== 'event') message.publisherId = this.owner.queue.session.agentIds?.[message.agent];
  }

  /** Reading the clock for each of a burst's messages would cost more than making them. */
  private wallOffsetAt(time: number): number {
    if (time !== this.offsetReadAt) this.wallOffset = this.owner.context.clock.wallOffset;
    this.offsetReadAt = time;
    return this.wallOffset;
  }

  /** Takes the unfinished message and its followers out of the queue, and tells whether there was one. */
  private abandon(cause: DropCause): boolean {
    const { open, followers, owner } = this;
    if (!open) return false;
    this.open = this.followers = undefined;
    const unusable = (message: Message): boolean => message === open || followers?.has(message) === true;
    owner.account.noteDropped(cause, owner.context.egress.drop(owner.queue, unusable));
    return true;
  }
}
