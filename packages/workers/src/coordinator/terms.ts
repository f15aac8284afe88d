import type { Encoding } from '@yangcast/yang';
import type { ChangeType } from '../changes/diff.js';
import type { JsonText, StoreName } from '../protocol/commands.js';

/** Module prefixes, for member names and identities in RFC 7951 JSON. */
export const SN = 'ietf-subscribed-notifications:';
export const YP = 'ietf-yang-push:';
export const PUBLISHER_IDS = 'ietf-distributed-notif:message-publisher-id';

/** Times are on the wall clock, and durations in milliseconds. */
export type Trigger =
  | {
      readonly kind: 'periodic';
      readonly store: StoreName;
      readonly period: number;
      readonly anchor: number | undefined;
    }
  | {
      readonly kind: 'on-change';
      readonly store: StoreName;
      readonly dampening: number;
      readonly sync: boolean;
      readonly excluded: readonly ChangeType[];
    }
  /** A configured replay is from -Infinity. */
  | { readonly kind: 'stream'; readonly stream: string; readonly replayFrom: number | undefined };

/** What a subscription asks for, once it is known to be possible. */
export interface Terms {
  readonly trigger: Trigger;
  readonly filter: JsonText | undefined;
  readonly encoding: Encoding;
  readonly dscp: number;
  readonly weight: number;
  readonly dependency: number | undefined;
  readonly stopTime: number;
  /** Whether it can select the state of subscriptions, which is then kept up to date in the shard. */
  readonly watchesSubscriptions: boolean;
  /** The members of subscription-started and -modified. Equal text means equal terms. */
  readonly announced: JsonText;
}
