import type { Clock } from '@yangcast/common';
import type { SenderOptions } from '@yangcast/transport-udp';
import type { Transport, TransportContext } from '@yangcast/workers';
import type { YangOptions } from '../model/device-model.js';
import type { LedgerRow } from './stats.js';

/** Milliseconds, or a text such as `100ms`, `5s`, `2m` or `1h`. */
export type Duration = number | string;

export interface PoolOptions {
  /** Worker threads, one shard each; 0 runs the one shard in the caller's thread. By default one less than the cores, and at least 1. */
  readonly workers?: number;
  /** Which shard a device goes to: each in turn, by a hash of its name, or by the index that a function gives. */
  readonly placement?: 'round-robin' | 'hash' | ((device: string, shards: number) => number);
  /** The most commands in one message to a shard. */
  readonly batchSize?: number;
  /** How long a batch waits for more commands. With 0 it leaves at the end of this turn of the event loop. */
  readonly batchDelay?: Duration;
  /** With this many commands unanswered by a shard, writes return false and `ready` waits. */
  readonly highWaterMark?: number;
  /** With this many bytes of commands unanswered by a shard, writes throw. */
  readonly maxQueueBytes?: number;
  /** Each worker's heap limit. */
  readonly maxMemoryMb?: number;
  /** Whether a crashed shard comes back from a checkpoint and a journal. */
  readonly recovery?: boolean;
  /** The journal is cut by a checkpoint when it passes this size, and twice that of the last checkpoint. */
  readonly journalBytes?: number;
  /** More restarts of one shard than this, within a minute, are a crash loop. */
  readonly maxRestarts?: number;
  /** A worker that stays in one call of a behaviour this long is restarted. Its own work may take 12 times as long. */
  readonly stuckTimeout?: Duration;
}

export interface EgressOptions {
  /** Payload bits a second over all devices: a number, a text such as `100mbit`, or `unlimited`. */
  readonly rate?: number | string;
  /** A receiver with more than this waiting, besides one snapshot, is suspended. */
  readonly receiverQueueBytes?: number;
  /** With more than this waiting in all, the receivers that hold more than their share are suspended. */
  readonly totalQueueBytes?: number;
  /** Splits larger updates to configured receivers at list entries, each part flagged `incomplete-update`. */
  readonly maxMessageBytes?: number;
  /** Repeats `subscription-started` for collectors that start late. Off by default. */
  readonly reannounce?: Duration;
}

export interface Limits {
  readonly minPeriod?: Duration;
  /** For each device. */
  readonly maxSubscriptions?: number;
  readonly maxUpdateBytes?: number;
  /** Data nodes in one update, checked when a dynamic subscription is established or modified. */
  readonly maxUpdateObjects?: number;
  /** Steps in one evaluation of an XPath filter. */
  readonly maxFilterWork?: number;
  /** A dynamic subscription that stays suspended this long is terminated. */
  readonly suspensionTimeout?: Duration;
  /** A configured receiver that cannot be reached for this long is `disconnected` until it is reset. */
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

/** @internal With an observer, Message IDs count on when a device comes back, so each names one message. */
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
  readonly clock?: Clock;
  /** The YANG library also tells which modules augment each module, as NetGauze wants. Off, since the leaf is a draft's. */
  readonly augmentedBy?: boolean;
  readonly onWarning?: (message: string) => void;
  /** @internal For the command's ledger. */
  readonly channelObserver?: ChannelObserver;
  /** A shard is lost for good, or did not finish at the close. Calls on its devices fail with the same error. */
  readonly onError?: (error: Error) => void;
  /** A receiver has ended and its queue is empty, so its row leaves the ledger. */
  readonly onReceiverEnd?: (row: LedgerRow) => void;
}
