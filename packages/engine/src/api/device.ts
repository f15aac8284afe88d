import type { Edit, LinkWatcher, Simulation } from '@yangcast/workers';
import type { Schema } from '@yangcast/yang';
import type { DataTree, ReadOptions, WriteOptions } from './data.js';
import type { ModelOptions } from './options.js';
import type { Session, SessionOptions } from './session.js';
import type { DynamicHandle, SubscribeOptions, SubscriptionHandle } from './subscribe.js';
import type { Checked, Configuration } from './yang-push.js';

export type * from './data.js';

export interface TemplateOptions {
  /** The modules, where they differ from the publisher's. */
  readonly yang?: ModelOptions;
  /** For the operational datastore. */
  readonly data?: unknown;
  /** For the running datastore; its subscriptions start with the device. */
  readonly config?: unknown;
  /** Increase each second, by the path of a counter leaf. */
  readonly rates?: Readonly<Record<string, number>>;
}

export interface Template {
  readonly id: number;
}

export interface StreamOptions {
  readonly name: string;
  readonly description?: string;
  /** How many events are kept for replay: 256 by default, 0 for no replay. */
  readonly logSize?: number;
}

export interface BehaviourOptions {
  /** A built-in behaviour, such as `link-flaps`. */
  readonly name?: string;
  /** In place of a name: the path or URL of a JavaScript module whose default export is a `Behaviour`. */
  readonly module?: string | URL;
  /** JSON. */
  readonly options?: unknown;
}

export interface PartitionOptions {
  /** The paths of lists whose entries are spread by key over all shards. */
  readonly lists: readonly string[];
  /** One ordinary update from all shards, which is the default; or one from each, under its own Message Publisher ID. */
  readonly publishers?: 'joined' | 'distributed';
}

export interface DeviceOptions extends TemplateOptions {
  /** Unique within the publisher. */
  readonly name: string;
  /** The source address of its datagrams. */
  readonly address?: string;
  /** `data`, `config` and `rates` are merged over it. */
  readonly template?: Template;
  /** Multiplies every counter's rate. */
  readonly rateScale?: number;
  /** The part of a period, from 0 up to 1, that configured subscriptions without an anchor-time wait at first. */
  readonly stagger?: number;
  /** Milliseconds that the time stamps in its notification headers are ahead, or behind if negative. */
  readonly clockSkew?: number;
  /** The Publisher ID of its first receiver instance, below 2^24; each further one adds 2^24. By default the next free one from 1. */
  readonly publisherId?: number;
  /** Event streams besides NETCONF. Naming NETCONF sets its log size. */
  readonly streams?: readonly StreamOptions[];
  readonly behaviours?: readonly BehaviourOptions[];
  /** For the behaviours' random numbers, together with the name. */
  readonly seed?: number;
  /** For one router that is too much for one shard. It cannot go with a template or behaviours. */
  readonly partition?: PartitionOptions;
  /** @internal */
  readonly simulation?: Simulation;
  /** @internal */
  readonly onLinks?: LinkWatcher;
}

/** Counters in shared memory, by their place in the list of paths. A write is a store, with no message. */
export interface Counters {
  readonly length: number;
  get(index: number): number | bigint;
  set(index: number, value: number | bigint): void;
  add(index: number, amount: number | bigint): void;
  release(): void;
}

/**
 * One router. Calls take effect in the order they are made, awaited or not. Those that return a boolean are
 * queued: they throw on a bad path or value, and return false when the caller should await `ready`.
 */
export interface Device {
  readonly name: string;
  readonly address: string | undefined;
  /** @internal */
  readonly schema: Schema;
  /** Replaces one node of the operational datastore, creating its ancestors. Only what differs is published. */
  set(path: string, value: unknown): boolean;
  /** Like `set`, but keeps what the value does not name. */
  merge(path: string, value: unknown): boolean;
  /** Does nothing where the node does not exist. */
  delete(path: string): boolean;
  /** Makes a counter rise by itself, from its present value. */
  setRate(path: string, perSecond: number): boolean;
  /** Puts a YANG notification on the NETCONF stream, and on `stream` too. */
  emit(notification: string, value?: unknown, options?: { readonly stream?: string }): boolean;
  /** Resolves when the device can take more writes. */
  ready(): Promise<void>;

  /** YANG Patch edits (RFC 8072), all or nothing. */
  edit(edits: readonly Edit[], options?: WriteOptions): Promise<void>;
  /** Merges into the running datastore. */
  configure<Given = Configuration>(config: Checked<Given, Configuration>): Promise<void>;
  /** Reads a datastore, by default the operational one. */
  get(options?: ReadOptions): Promise<DataTree>;
  /** Puts counters in shared memory, exact to 2^64 − 1. It creates at zero those that do not exist. */
  counters(paths: readonly string[]): Promise<Counters>;

  /** With `to`, a configured subscription that sends there. Without, a dynamic one to read with `for await`. */
  subscribe(options: SubscribeOptions & { readonly to?: undefined }): Promise<DynamicHandle>;
  subscribe(options: SubscribeOptions): Promise<SubscriptionHandle>;
  openSession(options?: SessionOptions): Session;
  /** The `reset` action of a configured subscription's receiver. */
  resetReceiver(subscription: number, receiver: string): Promise<{ time: string }>;
  addStream(stream: StreamOptions): Promise<void>;
  removeStream(name: string): Promise<void>;
  /** Moves to other modules. The data must fit them, unless `data` replaces it. */
  upgrade(options: { readonly yang: ModelOptions; readonly data?: unknown }): Promise<void>;
  /** Terminates its subscriptions and frees it. */
  remove(): Promise<void>;
}
