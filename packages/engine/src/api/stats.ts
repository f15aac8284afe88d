import type { SenderStats } from '@yangcast/transport-udp';
import type { DropCause, Tally } from '@yangcast/workers';

export type { DropCause, Tally };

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
  /** How often it was stuck, and was stopped for that (`pool.stuckTimeout`). */
  readonly hangs: number;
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
