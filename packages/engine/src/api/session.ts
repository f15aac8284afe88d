import type { Edit } from '@yangcast/workers';
import type { Encoding } from '@yangcast/yang';
import type { DataTree, ReadOptions, WriteOptions } from './data.js';
import type { Checked, Notification, SubscriptionInput } from './yang-push.js';

export type { Notification };

export interface SessionOptions {
  /** Whose access rules apply. Without a user, none do. */
  readonly user?: string;
  /** Groups that the transport vouches for (RFC 8341 §3.4.4). */
  readonly groups?: readonly string[];
  /** Sets the notification header and the encodings on offer, for a server of that protocol. */
  readonly protocol?: 'netconf' | 'restconf';
}

export interface EstablishOptions {
  /** The encoding where the input names none: that of the RPC (RFC 8639 §2.4.2). */
  readonly encoding?: Encoding;
  /** Nothing is produced until `sendTo` is called. */
  readonly deferred?: boolean;
  /** The subscription's RESTCONF resource (RFC 8650 §3.4). */
  readonly uri?: (id: number) => string;
}

/** Takes a subscription's encoded messages. Subscriptions that share one share its bandwidth by weight. */
export interface MessageSink {
  /** While true, messages wait in the publisher. Call `wake` when it has become false. */
  readonly full: boolean;
  /** The sink may keep the bytes. */
  write(message: Uint8Array, eventTime: number): void;
  /** The subscription has ended, and its last message has been written. */
  end(): void;
}

/** A dynamic subscription. Leaving a `for await` loop early does not end it: another loop goes on from there. */
export interface Subscription extends AsyncIterable<Notification> {
  readonly id: number;
  /** The output of establish-subscription. */
  readonly output: DataTree;
  readonly encoding: Encoding;
  readonly state: 'active' | 'suspended' | 'ended';
  /** The input of modify-subscription, without the id. */
  modify<Given = SubscriptionInput>(input: Checked<Given, SubscriptionInput>): Promise<void>;
  resync(): Promise<void>;
  /** Nothing is delivered after this resolves. */
  delete(): Promise<void>;
  /** Delivers to a sink in place of the iterator. */
  sendTo(sink: MessageSink): void;
  wake(): void;
}

/** One user's connection to a device. An `input` is the RPC's input in RFC 7951 JSON. */
export interface Session extends AsyncDisposable {
  readonly id: number;
  establish<Given = SubscriptionInput>(
    input: Checked<Given, SubscriptionInput>,
    options?: EstablishOptions,
  ): Promise<Subscription>;
  modify<Given = SubscriptionInput>(input: Checked<Given, SubscriptionInput>): Promise<void>;
  delete(id: number): Promise<void>;
  /** Ends a dynamic subscription of any session. */
  kill(id: number): Promise<void>;
  resync(id: number): Promise<void>;
  resetReceiver(subscription: number, receiver: string): Promise<{ time: string }>;
  get(options?: ReadOptions): Promise<DataTree>;
  /** What `get` gives, encoded. */
  read(encoding: Encoding, options?: ReadOptions): Promise<Uint8Array>;
  edit(edits: readonly Edit[], options?: WriteOptions): Promise<void>;
  /** Throws unless the user may invoke the operation. */
  authorize(module: string, operation: string): void;
  /** Ends the session's subscriptions. */
  close(): Promise<void>;
}
