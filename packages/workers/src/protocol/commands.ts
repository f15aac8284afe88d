import type { Encoding, Scalar, SchemaSource } from '@yangcast/yang';
import type { ChangeType } from '../changes/diff.js';
import type { Simulation } from '../network/simulation.js';

// Users' JSON crosses as text: that copies it at the time of the call, and keeps every member name as it is.
export type JsonText = string;

/** `intended` is `running`: there are no templates or inactive nodes to tell them apart (RFC 8342 §5.1.4). */
export type StoreName = 'running' | 'operational';

export interface ModelSpec {
  readonly id: number;
  readonly source: SchemaSource;
  /** The state that all devices of the model share: its YANG library and capabilities. */
  readonly state: JsonText;
  /** Node ids. */
  readonly notNotifiable: readonly number[];
  readonly maxFilterWork: number | undefined;
}

/** Whose access rights apply (RFC 8341). */
export interface Principal {
  /** Undefined for the embedding program itself, which may do anything. */
  readonly user: string | undefined;
  readonly groups: readonly string[];
  /** A configured receiver has not logged in, so secrets stay hidden from it even where no rules are configured. */
  readonly authenticated: boolean;
}

export interface Author extends Principal {
  readonly sessionId: number;
}

export interface Contents {
  readonly data: JsonText | undefined;
  readonly config: JsonText | undefined;
  readonly rates: readonly (readonly [path: string, perSecond: number])[];
}

export interface StreamSpec {
  readonly name: string;
  readonly description: string | undefined;
  /** How many events are kept for replay; 0 for no replay. */
  readonly logSize: number;
}

export interface BehaviourSpec {
  readonly url: string;
  readonly options: JsonText;
}

/** A shard's place in a partitioned device. */
export interface MemberSpec {
  readonly lists: readonly string[];
  readonly member: number;
  readonly members: number;
}

export interface DeviceSpec {
  readonly share?: MemberSpec;
  readonly name: string;
  readonly model: number;
  readonly template: number | undefined;
  readonly rateScale: number;
  readonly clockSkew?: number;
  readonly seed: number;
  readonly streams: readonly StreamSpec[];
  readonly behaviours: readonly BehaviourSpec[];
  readonly simulation?: Simulation | undefined;
}

export interface Query {
  /** The result is one member's part, which the coordinator joins to the others'. A feed of this kind waits to be pulled. */
  readonly joined?: boolean;
  readonly store: StoreName;
  /** A `FilterSpec`. */
  readonly filter: JsonText | undefined;
  readonly reader: Principal;
  readonly encoding: Encoding;
}

interface FeedBase extends Omit<Query, 'store'> {
  /** Nothing is sent after this time. */
  readonly stopAt: number;
  /** A larger update is split into several messages. */
  readonly maxMessageBytes: number;
  /** A larger update is not sent at all. */
  readonly maxUpdateBytes: number;
}

export interface PeriodicTerms extends FeedBase, Query {
  readonly kind: 'periodic';
  readonly period: number;
  readonly firstDue: number;
  /** An update is made at once as well, to show new terms. */
  readonly startsNow?: boolean;
}

export interface OnChangeTerms extends FeedBase, Query {
  readonly kind: 'on-change';
  readonly dampening: number;
  readonly sync: boolean;
  readonly excluded: readonly ChangeType[];
  /** The receiver has missed changes. */
  readonly interrupted: boolean;
  /** It takes the place of a feed that a dead worker had. */
  readonly recovered: boolean;
}

export interface StreamTerms extends FeedBase {
  readonly kind: 'stream';
  readonly stream: string;
  readonly replay: { readonly since: number; readonly afterSerial: number } | undefined;
}

/** What one receiver of one subscription is to be sent. Times are in milliseconds on the publisher's clock. */
export type FeedTerms = PeriodicTerms | OnChangeTerms | StreamTerms;

/** Which constraints are checked: with `true` those that an edit can affect, with `all` every one. */
export type Validation = boolean | 'all';

/** What the `denied-` counters of RFC 8341 count. */
export type Denial = 'operations' | 'data-writes' | 'notifications';

/** RFC 6243 §3. */
export type DefaultsMode = 'explicit' | 'trim' | 'report-all' | 'report-all-tagged';

/** Selects configuration by its origin, such as `ietf-origin:intended`. State always passes (RFC 8526 §3.1.1). */
export interface OriginFilter {
  readonly origins: readonly string[];
  readonly negated?: boolean;
}

export type DeviceCommand =
  | { readonly type: 'remove-device' }
  | {
      readonly type: 'edit';
      readonly store: StoreName;
      readonly edits: JsonText;
      readonly author: Author | undefined;
      /** From the `EditVerdict`. Removing these needs no rights (RFC 8341 §3.2.5). */
      readonly removed?: readonly string[];
    }
  /** Answered by an `EditVerdict`. */
  | {
      readonly type: 'test-edit';
      readonly store: StoreName;
      readonly edits: JsonText;
      readonly author: Author | undefined;
      readonly validate: Validation;
    }
  | { readonly type: 'set-subscriptions'; readonly state: JsonText }
  | { readonly type: 'set-rate'; readonly path: string; readonly perSecond: number }
  | { readonly type: 'watch-links'; readonly listener: number }
  | {
      readonly type: 'set-peer';
      readonly port: string;
      readonly up: boolean;
      readonly time: number | undefined;
    }
  | { readonly type: 'bind-counters'; readonly block: number; readonly paths: readonly string[] }
  | { readonly type: 'release-counters'; readonly block: number }
  | {
      readonly type: 'emit';
      readonly path: string;
      readonly value: JsonText;
      readonly stream: string | undefined;
    }
  | { readonly type: 'add-stream'; readonly stream: StreamSpec }
  | { readonly type: 'remove-stream'; readonly name: string }
  | {
      readonly type: 'upgrade';
      readonly model: number;
      readonly data: JsonText | undefined;
      readonly dryRun: boolean;
    }
  | { readonly type: 'start-feed'; readonly feed: number; readonly terms: FeedTerms }
  | { readonly type: 'pull-feed' | 'stop-feed'; readonly feed: number }
  | { readonly type: 'move-stop'; readonly feed: number; readonly stopAt: number }
  | { readonly type: 'count-denial'; readonly of: Denial }
  /** Answered by a `Presence` for each edit. */
  | { readonly type: 'rehearse'; readonly edits: JsonText; readonly author: Author | undefined }
  | { readonly type: 'conclude'; readonly edits: JsonText | undefined }
  /** Answered by a body. */
  | {
      readonly type: 'read';
      readonly query: Query;
      readonly path: string;
      readonly content: 'all' | 'config' | 'state';
      readonly withDefaults?: DefaultsMode | undefined;
      readonly withOrigin?: boolean | undefined;
      readonly originFilter?: OriginFilter | undefined;
      readonly edits?: JsonText | undefined;
      readonly acceptedEdits?: JsonText | undefined;
    }
  /** Answered by an `Estimate`. */
  | {
      readonly type: 'estimate';
      readonly query: Query;
      readonly onChange: boolean;
      readonly measure: boolean;
    }
  /** Answered by a `LogState`, as if the log began after the event with this serial. */
  | { readonly type: 'log-state'; readonly stream: string; readonly afterSerial?: number }
  /** Answered after all that earlier commands caused. */
  | { readonly type: 'barrier' };

export type ShardCommand =
  | {
      readonly type: 'add-template';
      readonly template: number;
      readonly model: number;
      readonly contents: Contents;
    }
  | { readonly type: 'add-device'; readonly spec: DeviceSpec; readonly contents: Contents }
  /** Answered by a body. */
  | { readonly type: 'checkpoint' }
  | DeviceCommand;

export interface Estimate {
  readonly bytes: number;
  readonly objects: number;
}

/** What exists when an edit's turn comes. `point` is true for an edit without one. */
export interface Presence {
  readonly target: boolean;
  readonly point: boolean;
}

export interface LogState {
  readonly createdAt: number;
  /** The time of the last event that has left the log. */
  readonly agedAt: number | undefined;
}

/** What a batch of commands is read into. `request` is 0 where no answer is wanted. */
export interface CommandHandler {
  time(now: number, wallOffset: number): void;
  /** Numbers the commands that follow, for a partitioned device. */
  step(step: number): void;
  set(device: number, node: number, keys: string[], value: Scalar): void;
  command(device: number, request: number, command: ShardCommand): void;
}
