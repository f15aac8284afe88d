import type { Transmission } from '@yangcast/transport-udp';
import type { Encoding } from '@yangcast/yang';
import type { Framable, Framer, PointInTime } from '../framing/index.js';

/** What a queued message costs in memory, besides its body. */
export const MESSAGE_OVERHEAD_BYTES = 300;

/** Where messages leave: the channel to a receiver instance, or a session's sink. */
export interface TransportSession {
  /** While true, its messages wait. */
  readonly blocked: boolean;
  readonly maxBodyBytes: number;
  /** The Message Publisher IDs of a distributed device's agents, the parent's first. */
  readonly agentIds: readonly number[] | undefined;
  /** The envelope's sequence number for a message that is about to leave. */
  nextSequence(message: Message): number;
  send(parts: readonly Uint8Array[], message: Message, budget: number): Transmission | undefined;
}

/** How a subscription's messages are sent. A message keeps the one it was made under, whatever is modified later. */
export interface MessageFormat {
  readonly subscriptionId: number;
  readonly framer: Framer;
  readonly encoding: Encoding;
  readonly dscp: number;
}

export class Message implements Framable {
  readonly subscriptionId: number;
  /** Before the event time where dampening has held the changes back. */
  observedAt: number;
  patchId = 0;
  incomplete = false;
  pointInTime: PointInTime = 'state-changed';
  /** Which agent of a distributed device sends it, and that agent's id if the message is to carry it. */
  agent = 0;
  publisherId: number | undefined = undefined;
  /** A subscription state change notification, which is never dropped for lack of room (RFC 8639 §2.7). */
  announces = false;
  /** An event's place in its stream. */
  serial = 0;
  /** False while the shard is still writing the body. */
  ready = true;
  /** The bytes counted against the queue limits. */
  size = 0;
  /** Rises with each message queued, over all queues. */
  order = 0;
  /** The body lies in the shard's reply, which is soon written over. */
  borrowed = false;
  /** The pool's buffer that the body was copied to. */
  buffer: ArrayBuffer | undefined = undefined;
  next: Message | undefined = undefined;

  constructor(
    readonly kind: Framable['kind'],
    readonly format: MessageFormat,
    readonly eventTime: number,
    public body: Uint8Array[],
  ) {
    this.subscriptionId = format.subscriptionId;
    this.observedAt = eventTime;
  }
}
