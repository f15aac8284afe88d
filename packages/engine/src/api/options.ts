import type { Clock } from '@yangcast/common';
import type { SenderOptions } from '@yangcast/transport-udp';
import type { Transport, TransportContext } from '@yangcast/workers';
import type { YangOptions } from '../model/device-model.js';
import type { LedgerRow } from './stats.js';

/** Milliseconds, or a text such as `100ms`, `5s`, `2m` or `1h`. */
export type Duration = number | string;

/** The worker threads. A shard is one worker's share of the devices. */
export interface PoolOptions {
  /** Worker threads, at most 256; 0 does all work in the caller's thread. By default one less than the cores, and at least 1. */
  readonly workers?: number;
  /** Which worker a device goes to: each in turn, which is the default, by a hash of its name, or by the index that a function gives. */
  readonly placement?: 'round-robin' | 'hash' | ((device: string, shards: number) => number);
  /** The most calls in one message to a worker; 512 by default. */
  readonly batchSize?: number;
  /** How long a batch waits for more calls. With the default, 0, it leaves at the end of this turn of the event loop. */
  readonly batchDelay?: Duration;
  /** With this many calls unanswered by a worker, writes return false and `ready` waits; 4,096 by default. */
  readonly highWaterMark?: number;
  /** With this many bytes of calls unanswered by a worker, calls throw `UnavailableError`; 512 MiB by default. */
  readonly maxQueueBytes?: number;
  /** A worker whose heap passes this size is restarted; 4,096 by default. Node's `--max-old-space-size` overrides it. */
  readonly maxMemoryMb?: number;
  /** Whether a crashed worker's devices come back, from a saved copy and a journal of later calls. True by default. */
  readonly recovery?: boolean;
  /** A new copy is saved when the journal passes this size, and twice that of the last copy; 16 MiB by default. */
  readonly journalBytes?: number;
  /** With more restarts than this within a minute, a worker's devices are lost; 5 by default. */
  readonly maxRestarts?: number;
  /**
   * A worker that stays in one call of a behaviour this long is restarted; 10s by default, and 0 for never. Its
   * own work may take 12 times as long, and loading a model 60 times.
   */
  readonly stuckTimeout?: Duration;
}

/** The rate of sending, and the queues of messages that wait for it. */
export interface EgressOptions {
  /** Payload bits a second over all devices: a number, a text such as `100mbit`, or `unlimited`; `1gbit` by default. */
  readonly rate?: number | string;
  /** A receiver with more than this waiting, besides one full update, is suspended; 32 MiB by default. */
  readonly receiverQueueBytes?: number;
  /** With more than this waiting in all, receivers with over half an equal share are suspended; 256 MiB by default. */
  readonly totalQueueBytes?: number;
  /**
   * Splits larger updates to configured receivers at list entries or between edits, and flags each part
   * `incomplete-update`. One edit or one event is never split. Off by default.
   */
  readonly maxMessageBytes?: number;
  /** Repeats `subscription-started`, without a new sync, for collectors that start late. Off by default. */
  readonly reannounce?: Duration;
}

/** What a subscription may ask for. */
export interface Limits {
  /** A shorter period is refused as `period-unsupported`; 10ms by default. */
  readonly minPeriod?: Duration;
  /** More on one device are refused as `insufficient-resources`; 65,536 by default. */
  readonly maxSubscriptions?: number;
  /** A subscription with a larger update is refused or suspended. No limit by default. */
  readonly maxUpdateBytes?: number;
  /** Data nodes in one update, checked when a dynamic subscription is established or modified. No limit by default. */
  readonly maxUpdateObjects?: number;
  /** A subscription whose XPath filter takes more steps is refused or suspended; 2,000,000 by default. */
  readonly maxFilterWork?: number;
  /** A dynamic subscription that stays suspended this long is terminated; 1m by default. */
  readonly suspensionTimeout?: Duration;
  /** A configured receiver that cannot be reached for this long is `disconnected` until it is reset; 5m by default. */
  readonly connectTimeout?: Duration;
}

export interface ModelOptions extends YangOptions {
  /** Schema paths, without keys, that on-change subscriptions leave out. Counters are always left out. */
  readonly notNotifiable?: readonly string[];
}

export type UdpOptions = Omit<SenderOptions, 'now' | 'onWritable' | 'onWarning' | 'onSocket'>;

/** @internal What has been sent under one Publisher ID. The counts stay up to date. */
export interface ObservedChannel {
  readonly publisherId: number;
  readonly endpoint: { readonly remoteAddress: string; readonly remotePort: number };
  readonly localAddress: string | undefined;
  readonly firstMessageId: number;
  readonly nextMessageId: number;
  readonly connections: number;
}

/** With an observer, Message IDs count on when a device comes back, so each names one message. */
export interface ChannelObserver {
  opened(channel: ObservedChannel): void;
  lost(publisherId: number, messageId: number): void;
}

export interface PublisherOptions {
  readonly yang?: ModelOptions;
  readonly pool?: PoolOptions;
  readonly egress?: EgressOptions;
  readonly limits?: Limits;
  readonly udp?: UdpOptions;
  /** Carries configured subscriptions in place of UDP-notif. */
  readonly transport?: (context: TransportContext) => Transport;
  /** The real clock by default. */
  readonly clock?: Clock;
  /** The YANG library also tells which modules augment each module, as NetGauze wants. Off, since the leaf is a draft's. */
  readonly augmentedBy?: boolean;
  /** Hears of trouble that ends no call. The library itself never prints. */
  readonly onWarning?: (message: string) => void;
  /** @internal For the command's ledger. */
  readonly channelObserver?: ChannelObserver;
  /** A shard is lost for good, or did not finish at the close. Calls on its devices fail with the same error. */
  readonly onError?: (error: Error) => void;
  /** A receiver has ended and its queue is empty, so its row leaves the ledger. */
  readonly onReceiverEnd?: (row: LedgerRow) => void;
}
