import type { Row } from '@yangcast/common';
import { DTLS_MAX_PLAINTEXT, DTLS_OVERHEAD } from '../dtls/options.js';
import { HEADER_SIZE, MAX_DATAGRAM_SIZE, MAX_SEGMENTS, SEGMENT_HEADER_SIZE } from '../header.js';
import type { Encoding } from '../header.js';
import type { ChannelOptions } from './channel-options.js';
import type { FaultInjector } from './faults.js';
import type { Flow, FlowOwner, Run, RunSink } from './flow.js';
import { segmentCount, Segmenter, writeWhole, type OutgoingMessage } from './segmenter.js';

const DEFAULT_SEGMENT_SIZE = 1232;
const NO_MESSAGES: readonly PartialMessage[] = [];

/** One publisher's stream of messages to one receiver. */
export interface UdpChannel {
  /** True at once for plain UDP to an IP address; otherwise from `onUp` on. */
  readonly up: boolean;
  /** In payload bytes. */
  readonly maxMessageSize: number;
  /**
   * Starts a message made of these parts, and writes whole segments until at least `budget` payload bytes
   * have gone or it is complete. Returns undefined when it is complete, or else the rest.
   * The parts are only read, and not after the message completes. `tag` comes back in `onLost`.
   */
  send(
    parts: readonly Uint8Array[],
    encoding: Encoding,
    dscp: number,
    budget: number,
    tag: number,
  ): Transmission | undefined;
  /** What was written is still sent. Unfinished transmissions end, and are counted as lost. */
  close(): void;
}

/** The rest of a message. Other messages of the channel may be sent in between. */
export interface Transmission {
  /** Payload bytes; 0 once the message is complete or lost. */
  readonly remaining: number;
  resume(budget: number): void;
}

export interface Totals {
  /** Messages that were started and not lost. Those that an injected fault hit are among them. */
  messages: number;
  /** Datagrams that were written and not refused, after injected faults. */
  datagrams: number;
  /** The payload of those datagrams, without UDP-notif headers. */
  bytes: number;
  /** Messages that did not leave in full: refused, too long, or cut off by the end of their channel. */
  lostMessages: number;
  /** Channels that went down. */
  errors: number;
}

/** What the channels of a sender share. */
export interface ChannelContext {
  readonly totals: Totals;
  readonly faults: FaultInjector | undefined;
  readonly channels: Set<Channel>;
  /** Present where the sockets cannot set DSCP. */
  readonly onDscpIgnored: (() => void) | undefined;
}

export class Channel implements UdpChannel, FlowOwner, RunSink {
  readonly maxMessageSize: number;
  unfinished = NO_MESSAGES;
  private readonly segmentSize: number;
  private state: 'opening' | 'up' | 'down' | 'closed' = 'opening';
  private downCause = 'the channel is not up yet';
  private flow: Flow | undefined;
  /** Messages that were reported lost, as several of their runs may be refused. */
  private lostIds: Set<number> | undefined;

  constructor(
    private readonly options: ChannelOptions,
    /** Holds the next Message ID. */
    private readonly ids: Row<Uint32Array>,
    private readonly context: ChannelContext,
  ) {
    const { segmentation = true, maxSegmentSize = DEFAULT_SEGMENT_SIZE, dtls } = options;
    const limit = dtls ? DTLS_MAX_PLAINTEXT : MAX_DATAGRAM_SIZE;
    this.segmentSize = segmentation ? Math.min(limit, maxSegmentSize - (dtls ? DTLS_OVERHEAD : 0)) : limit;
    this.maxMessageSize = segmentation
      ? MAX_SEGMENTS * (this.segmentSize - SEGMENT_HEADER_SIZE)
      : limit - HEADER_SIZE;
    context.channels.add(this);
  }

  get up(): boolean {
    return this.state === 'up';
  }

  get opening(): boolean {
    return this.state === 'opening';
  }

  attach(flow: Flow): void {
    this.flow = flow;
  }

  markUp(announce: boolean): void {
    if (!this.opening) return;
    this.state = 'up';
    if (!announce) return;
    queueMicrotask(() => {
      if (this.up) this.options.onUp();
    });
  }

  send(
    parts: readonly Uint8Array[],
    encoding: Encoding,
    dscp: number,
    budget: number,
    tag: number,
  ): Transmission | undefined {
    const messageId = Atomics.add(this.ids.page, this.ids.at, 1);
    this.context.totals.messages++;
    let size = 0;
    for (const part of parts) size += part.length;
    if (!this.up || size > this.maxMessageSize) {
      const tooLong = `a message of ${size} bytes is over the channel's limit of ${this.maxMessageSize}`;
      this.reportLost(messageId, tag, this.up ? tooLong : this.downCause);
      return undefined;
    }
    if (dscp !== 0) this.context.onDscpIgnored?.();

    const { publisherId } = this.options;
    const message: OutgoingMessage = { parts, size, encoding, publisherId, messageId, dscp: dscp & 63, tag };
    const segments = segmentCount(size, this.segmentSize);
    const sink = this.context.faults?.intercept(this, message, segments) ?? this;
    if (segments > 1) return this.sendSegmented(sink, message, budget);
    writeWhole(sink, message);
    return undefined;
  }

  close(): void {
    if (this.state === 'closed') return;
    this.context.faults?.release(this);
    if (this.state !== 'down') this.downCause = 'the channel is closed';
    this.state = 'closed';
    for (const { messageId } of this.cutOffUnfinished()) {
      if (this.firstLossOf(messageId)) this.countLost();
    }
    this.flow?.close();
    this.context.channels.delete(this);
  }

  allocate(length: number): Run {
    if (!this.flow) throw new Error('a channel without a flow was written to');
    return this.flow.allocate(length);
  }

  submit(run: Run): void {
    const { totals } = this.context;
    totals.datagrams += run.datagramCount;
    totals.bytes += run.payloadSize;
    this.flow?.submit(run);
  }

  refused(run: Run, error: Error): void {
    const { totals } = this.context;
    totals.datagrams -= run.datagramCount;
    totals.bytes -= run.payloadSize;
    if (this.firstLossOf(run.messageId)) this.reportLost(run.messageId, run.tag, error.message);
    this.failed(error);
  }

  failed(error: Error): void {
    if (this.state === 'down' || this.state === 'closed') return;
    this.state = 'down';
    this.downCause = error.message;
    this.context.totals.errors++;
    for (const { messageId, tag } of this.cutOffUnfinished()) {
      if (this.firstLossOf(messageId)) this.reportLost(messageId, tag, error.message);
    }
    queueMicrotask(() => {
      if (this.state === 'down') this.options.onDown(error);
    });
  }

  private sendSegmented(sink: RunSink, message: OutgoingMessage, budget: number): Transmission | undefined {
    // The caller may reuse its array, though not the parts in it.
    const kept = { ...message, parts: [...message.parts] };
    const partial = new PartialMessage(kept, sink, this.segmentSize, this);
    this.unfinished = this.unfinished.concat(partial);
    partial.resume(budget);
    return partial.remaining > 0 ? partial : undefined;
  }

  private cutOffUnfinished(): OutgoingMessage[] {
    return this.unfinished.map((partial) => partial.cutOff());
  }

  private firstLossOf(messageId: number): boolean {
    this.lostIds ??= new Set();
    if (this.lostIds.has(messageId)) return false;
    this.lostIds.add(messageId);
    return true;
  }

  private countLost(): void {
    this.context.totals.messages--;
    this.context.totals.lostMessages++;
  }

  private reportLost(messageId: number, tag: number, cause: string): void {
    this.countLost();
    queueMicrotask(() => this.options.onLost({ messageId, tag, cause }));
  }
}

/** A segmented message, which stays among its channel's unfinished ones until it is complete. */
class PartialMessage implements Transmission {
  private readonly segmenter: Segmenter;

  constructor(
    private readonly message: OutgoingMessage,
    sink: RunSink,
    segmentSize: number,
    private readonly channel: Channel,
  ) {
    this.segmenter = new Segmenter(sink, message, segmentSize);
  }

  get remaining(): number {
    return this.segmenter.remaining;
  }

  resume(budget: number): void {
    this.segmenter.write(budget);
    if (this.remaining === 0) this.cutOff();
  }

  cutOff(): OutgoingMessage {
    this.segmenter.remaining = 0;
    const others = this.channel.unfinished.filter((each) => each !== this);
    this.channel.unfinished = others.length > 0 ? others : NO_MESSAGES;
    return this.message;
  }
}
