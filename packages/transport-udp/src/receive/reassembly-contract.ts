import type { Encoding } from '../header.js';
import type { Range } from './range-set.js';

export interface ReceivedMessage {
  readonly sourceAddress: string;
  readonly sourcePort: number;
  readonly publisherId: number;
  readonly messageId: number;
  /** 'unknown' for a private or unassigned media type. */
  readonly encoding: Encoding | 'unknown';
  /** The message's own copy. */
  readonly payload: Buffer;
  readonly segments: number;
  /** When its last datagram came, in epoch milliseconds. */
  readonly time: number;
}

export interface ReassemblerOptions {
  onMessage: (message: ReceivedMessage) => void;
  onMalformed?: (reason: string, sourceAddress: string) => void;
  /** Milliseconds from a message's first datagram until it is given up; 10,000 by default (§5.2). */
  timeout?: number;
  /** Bytes for all unfinished messages; 256 MiB by default. Beyond it the oldest are given up. */
  maxMemory?: number;
  /** Publishers to follow; 262,144 by default. Beyond it the oldest is forgotten. */
  maxPublishers?: number;
  /** Ranges of missing IDs to keep; 1,000,000 by default. Beyond it older ones are only counted. */
  maxGapRanges?: number;
}

interface PublisherGaps {
  readonly sourceAddress: string;
  readonly publisherId: number;
  /** Message IDs between the first and the last seen that were not delivered, with both ends included. */
  readonly ranges: Range[];
}

export interface ReassemblyStats {
  /** Complete messages. */
  messages: number;
  /** Every datagram, good or bad. */
  datagrams: number;
  /** The payload of the complete messages. */
  bytes: number;
  /** Source addresses. */
  sources: number;
  /** The number of Message IDs in the gaps. */
  missing: number;
  gaps: PublisherGaps[];
  /** Messages that came again, counted by their first segment. They are delivered once. */
  duplicates: number;
  /** Messages that began to arrive after one with a later ID. */
  reordered: number;
  /** Messages that were given up with segments missing. They are in the gaps too. */
  incomplete: number;
  /** Datagrams that are not valid UDP-notif. */
  malformed: number;
  /** Times that a publisher's Message IDs jumped far, or came again from a new port or after 20 s. */
  restarts: number;
}
