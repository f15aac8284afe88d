import type { Encoding } from '@yangcast/yang';
import type { ChangeType } from '../changes/diff.js';
import type { JsonText, StoreName } from '../protocol/commands.js';

/** Module prefixes, for member names and identities in RFC 7951 JSON. */
export const SN = 'ietf-subscribed-notifications:';
export const YP = 'ietf-yang-push:';
export const PUBLISHER_IDS = 'ietf-distributed-notif:message-publisher-id';

/** An anchor is on the wall clock, other times on the device's own, and durations in milliseconds. */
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

/** Whether a dampened subscription's updates are the same on both terms, so that its period runs on (RFC 8641 §3.3). */
export function keepsDampening(before: Terms, after: Terms): boolean {
  const updates = ({ trigger, filter, encoding, dscp }: Terms): string =>
    JSON.stringify([trigger, filter, encoding, dscp]);
  return (
    after.trigger.kind === 'on-change' && after.trigger.dampening > 0 && updates(before) === updates(after)
  );
}
