import type { Encoding, Json } from '@yangcast/yang';
import type { Datastore } from './data.js';
import type { Duration } from './options.js';
import type { Subscription } from './session.js';
import type { ChangeType } from './yang-push.js';

/** The terms that any subscription can change. A new filter replaces the old one. */
export interface SubscriptionChanges {
  /** An RFC 8040 path, in which a list without a key means all its entries. By default, everything. */
  readonly path?: string;
  /** An XPath filter, in place of `path`. */
  readonly xpath?: string;
  /** A subtree filter, in place of `path`. */
  readonly subtree?: Json;
  /** The time between two updates, a multiple of 10 ms. */
  readonly period?: Duration;
  /** Periods count from this time. By default, from the first update. */
  readonly anchorTime?: Date | string;
  /** The least time between two on-change updates, a multiple of 10 ms. */
  readonly dampening?: Duration;
  /** When it ends by itself. */
  readonly stopTime?: Date | string;
}

/** Give one of `period`, `onChange` and `stream`. */
export interface SubscribeOptions extends SubscriptionChanges {
  /** Sends each change. */
  readonly onChange?: boolean;
  /** Whether an on-change subscription starts with all that it selects. True by default. */
  readonly syncOnStart?: boolean;
  /** The types of change that an on-change subscription leaves out. */
  readonly excludedChanges?: readonly ChangeType[];
  /** Sends the events of this stream, such as `NETCONF`. */
  readonly stream?: string;
  /** `operational` by default. */
  readonly datastore?: Datastore;
  /** `json` by default. */
  readonly encoding?: Encoding;
  /** Marks its packets. A higher class is served first. */
  readonly dscp?: number;
  /** Its share among the subscriptions of one class, from 0 to 255. */
  readonly weighting?: number;
  /** The subscription whose updates go before its own, or the id of that. */
  readonly dependency?: number | { readonly id: number };
  /** `HOST:PORT` of a UDP-notif receiver, with an IPv6 address in brackets. */
  readonly to?: string;
  /** With `to`: the subscription's id. By default the lowest free one from 1. */
  readonly id?: number;
  /** With `to`: turns the notification envelope on or off, for the whole device. pmacct needs it. */
  readonly envelope?: boolean;
  /** With `to`: the longest UDP payload to that receiver. */
  readonly maxSegmentSize?: number;
}

/** What `subscribe` gives. `await using` deletes it. */
export interface SubscriptionHandle extends AsyncDisposable {
  readonly id: number;
  /** What it does not name stays. */
  modify(changes: SubscriptionChanges): Promise<void>;
  /** Sends all that it selects again. A configured receiver is reset for that. */
  resync(): Promise<void>;
  /** Does nothing if it has ended. */
  delete(): Promise<void>;
}

/** What `subscribe` gives without `to`. */
export interface DynamicHandle
  extends SubscriptionHandle, Omit<Subscription, keyof SubscriptionHandle | 'output'> {}
