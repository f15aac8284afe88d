/** What a replay changes in a message. */
export type FieldKind = 'event-time' | 'time' | 'host-name' | 'sequence-number' | 'publisher-id';

/** One value in a payload, from `start` up to `end`, with its quotes or its CBOR head. */
export interface Field {
  readonly kind: FieldKind;
  readonly start: number;
  readonly end: number;
  readonly value: string | number;
}

/** Scanners refuse deeper nesting. */
export const MAX_DEPTH = 512;

/** By the names that the drafts have used, without their modules. */
const HEADER_FIELDS = new Map<string, FieldKind>([
  ['event-time', 'event-time'],
  ['eventTime', 'event-time'],
  ['hostname', 'host-name'],
  ['sysName', 'host-name'],
  ['sequence-number', 'sequence-number'],
  ['sequenceNumber', 'sequence-number'],
  ['publisherId', 'publisher-id'],
]);

const NOTIFICATION_FIELDS = new Map<string, FieldKind>([
  ['timestamp', 'time'],
  ['observation-time', 'time'],
  ['stop-time', 'time'],
  ['periodic/anchor-time', 'time'],
  ['message-publisher-id', 'publisher-id'],
  ['message-publisher-ids', 'publisher-id'],
]);

const SUBSCRIPTION_NOTIFICATION = /^(?:push-(?:change-)?update|subscription-[a-z]+)$/;
const LONGEST_PATH = 5;

/** The kind of the value that these member names lead to. Leaves of the router's data have none. */
export function fieldKindAt(members: readonly string[]): FieldKind | undefined {
  if (members.length > LONGEST_PATH) return undefined;
  const [, ...names] = members.map((member) => member.slice(member.indexOf(':') + 1));
  if (names.length === 1) return HEADER_FIELDS.get(names.join());
  const [notification = '', ...rest] = names[0]?.endsWith('contents') ? names.slice(1) : names;
  return SUBSCRIPTION_NOTIFICATION.test(notification) ? NOTIFICATION_FIELDS.get(rest.join('/')) : undefined;
}
