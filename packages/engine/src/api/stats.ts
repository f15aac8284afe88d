import type { SenderStats } from '@yangcast/transport-udp';

/**
 * - `queue-full`: the receiver was suspended because too much was waiting for it
 * - `not-made`: the shard was too late, or its filter or update was over a limit
 * - `transport`: the channel refused the message or went down
 * - `shard-lost`: a worker died in the middle of the update
 * - `ended`: the subscription, its session or the publisher ended first
 */
export type DropCause = 'queue-full' | 'not-made' | 'transport' | 'shard-lost' | 'ended';

/** Messages, state notifications included. Once nothing waits, `generated` is `sent` plus all of `dropped`. */
export interface Tally {
  readonly generated: number;
  readonly sent: number;
  /** The payload of the messages that were handed to a transport or a session. */
  readonly bytes: number;
  readonly dropped: Readonly<Partial<Record<DropCause, number>>>;
  readonly suspensions: number;
}

export interface LedgerRow extends Tally {
  readonly device: string;
  readonly subscription: number;
  readonly receiver: string;
  /** Undefined for a dynamic subscription. */
  readonly publisherId: number | undefined;
}

export interface ShardStats {
  readonly state: 'starting' | 'running' | 'restarting' | 'failed' | 'stopped';
  readonly devices: number;
  /** The share of its time that the shard has spent working since it started, from 0 to 1. */
  readonly load: number;
  readonly queuedCommands: number;
  readonly queuedBytes: number;
  readonly commits: number;
  readonly periodicUpdates: number;
  /** The sum, over the periodic updates, of how long after its time each was made. */
  readonly latenessMs: number;
  readonly restarts: number;
  /** The checkpoint and the journal. */
  readonly recoveryBytes: number;
}

export interface PublisherStats extends Tally {
  readonly devices: number;
  readonly receivers: number;
  readonly queuedMessages: number;
  readonly queuedBytes: number;
  /** The sum, over the sent messages, of how long after its event time each left. */
  readonly delayMs: number;
  readonly shards: readonly ShardStats[];
  /** Undefined with another transport. */
  readonly udp: SenderStats | undefined;
}
