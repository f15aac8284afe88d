// The nodes of RFC 8639 and RFC 8641 in RFC 7951 JSON. Other modules may add members to each.
import type { DataTree, Datastore } from './data.js';

/** A value whose members the compiler knows must fit `Shape`. Any other is checked only when the call is made. */
export type Checked<Given, Shape> = string extends keyof Given
  ? Given
  : [keyof Given] extends [never]
    ? Given
    : Given & Shape;

/** Any text, of which an editor offers those that are known. */
type OneOf<Known extends string> = Known | (string & {});

export type ChangeType = 'create' | 'delete' | 'insert' | 'move' | 'replace';

/** The terms of a subscription, as establish- and modify-subscription take them. */
export interface SubscriptionInput {
  readonly id?: number;
  readonly stream?: string;
  readonly 'stream-filter-name'?: string;
  readonly 'stream-xpath-filter'?: string;
  readonly 'stream-subtree-filter'?: object;
  readonly 'replay-start-time'?: string;
  readonly 'ietf-yang-push:datastore'?: OneOf<`ietf-datastores:${Datastore}`>;
  readonly 'ietf-yang-push:selection-filter-ref'?: string;
  readonly 'ietf-yang-push:datastore-xpath-filter'?: string;
  readonly 'ietf-yang-push:datastore-subtree-filter'?: object;
  readonly 'ietf-yang-push:periodic'?: {
    /** In centiseconds. */
    readonly period?: number;
    readonly 'anchor-time'?: string;
  };
  readonly 'ietf-yang-push:on-change'?: {
    /** In centiseconds. */
    readonly 'dampening-period'?: number;
    readonly 'sync-on-start'?: boolean;
    readonly 'excluded-change'?: readonly OneOf<ChangeType>[];
  };
  readonly 'stop-time'?: string;
  readonly encoding?: OneOf<'encode-json' | 'encode-xml' | 'ietf-udp-notif-transport:encode-cbor'>;
  readonly dscp?: number;
  readonly weighting?: number;
  readonly dependency?: number;
}

/** The running datastore. The members of your own modules are checked when the call is made. */
export interface Configuration {
  readonly 'ietf-subscribed-notifications:subscriptions'?: {
    readonly subscription?: readonly ConfiguredSubscription[];
    readonly 'ietf-subscribed-notif-receivers:receiver-instances'?: {
      readonly 'receiver-instance'?: readonly ReceiverInstance[];
    };
    readonly 'ietf-yp-notification:enable-notification-envelope'?: boolean;
  };
}

export interface ConfiguredSubscription extends SubscriptionInput {
  readonly id: number;
  readonly transport?: OneOf<'ietf-udp-notif-transport:udp-notif'>;
  readonly purpose?: string;
  readonly 'source-address'?: string;
  readonly receivers?: {
    readonly receiver?: readonly {
      readonly name: string;
      readonly 'ietf-subscribed-notif-receivers:receiver-instance-ref'?: string;
    }[];
  };
}

interface ReceiverInstance {
  readonly name: string;
  readonly 'ietf-udp-notif-transport:udp-notif-receiver'?: {
    readonly 'remote-address'?: string;
    readonly 'remote-port'?: number;
    readonly 'local-address'?: string;
    readonly 'local-port'?: number;
    readonly 'enable-segmentation'?: boolean;
    readonly 'max-segment-size'?: number;
    readonly dtls?: object;
  };
}

interface StateChange {
  readonly id: number;
}

interface Update {
  readonly id: number;
  /** Present if something is missing from it. */
  readonly 'incomplete-update'?: readonly [null];
}

export interface PushUpdate extends Update {
  readonly 'datastore-contents': DataTree;
}

export interface PushChangeUpdate extends Update {
  readonly 'datastore-changes': {
    readonly 'yang-patch': {
      readonly 'patch-id': string;
      readonly edit: readonly {
        readonly 'edit-id': string;
        readonly operation: ChangeType;
        readonly target: string;
        /** Wrapped in the target's module-qualified name. A delete and a move have none. */
        readonly value?: DataTree;
        readonly where?: 'before' | 'after' | 'first' | 'last';
        readonly point?: string;
      }[];
    };
  };
}

/** `eventTime` and one module-qualified member, which tells its kind. In XML or CBOR, `eventTime` and `payload`. */
export interface Notification {
  readonly eventTime: string;
  readonly payload?: Uint8Array;
  readonly 'ietf-yang-push:push-update'?: PushUpdate;
  readonly 'ietf-yang-push:push-change-update'?: PushChangeUpdate;
  readonly 'ietf-subscribed-notifications:subscription-modified'?: StateChange & SubscriptionInput;
  readonly 'ietf-subscribed-notifications:subscription-suspended'?: StateChange & { readonly reason: string };
  readonly 'ietf-subscribed-notifications:subscription-resumed'?: StateChange;
  readonly 'ietf-subscribed-notifications:subscription-terminated'?: StateChange & {
    readonly reason: string;
  };
  readonly 'ietf-subscribed-notifications:replay-completed'?: StateChange;
  /** An event of a stream. */
  readonly [member: string]: unknown;
}
