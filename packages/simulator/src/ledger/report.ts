import type { DropCause } from '@yangcast/engine';
import type { FaultKind } from '@yangcast/transport-udp';
import type { Sample } from './sample.js';

/** It rises only when a member goes or changes its meaning. New members may come at any time. */
export const REPORT_VERSION = 1;

export interface Traffic {
  readonly messages: number;
  readonly datagrams: number;
  /** Payload, without UDP-notif headers. */
  readonly bytes: number;
}

/** One of `count` shares of a fleet, numbered from 0. */
export interface Slice {
  readonly index: number;
  readonly count: number;
}

/** What a run did. Within a `version`, members may be added, and none goes or changes its meaning. */
export interface RunReport {
  readonly format: 'yangcast-report';
  readonly version: typeof REPORT_VERSION;
  readonly clock: 'real' | 'virtual';
  readonly seed: number;
  /** When the whole fleet was up. */
  readonly start: string;
  /** How long it then ran. */
  readonly durationMs: number;
  /** How long it took to come up. */
  readonly startupMs: number;
  /** Which of how many slices this report covers. */
  readonly slices: { readonly indexes: readonly number[]; readonly count: number };
  readonly devices: number;
  /** False if the datagrams only went to a capture. */
  readonly transmitted: boolean;
  /** Over UDP-notif. The messages include those that an injected fault then hit; the datagrams and bytes are what left. */
  readonly sent: Traffic;
  /** Like `dropped` and `suspensions`, it covers dynamic subscriptions too. */
  readonly generated: number;
  readonly dropped: Readonly<Partial<Record<DropCause, number>>>;
  readonly suspensions: number;
  /** Messages by the kind of fault; for `clockSkew`, devices. */
  readonly faults: Readonly<Record<FaultKind | 'clockSkew', number>>;
  /** `latenessMs` sums the periodic updates' time from due to made, and `delayMs` all messages' time from event to sending. */
  readonly timing: {
    readonly periodicUpdates: number;
    readonly latenessMs: number;
    readonly delayMs: number;
  };
  /** The first 100. */
  readonly warnings: readonly string[];
  /** One for each second of the duration, or fewer to stay within 1,000. */
  readonly series: readonly Sample[];
  /** The first 10,000, without data of more than 2,000 characters. Absent where there were none. */
  readonly actions?: readonly Action[];
  readonly subscriptions: readonly SubscriptionRecord[];
  readonly publishers: readonly PublisherRecord[];
}

/** A call through the console that changed something, at a time counted from `start`. */
export interface Action {
  readonly timeMs: number;
  readonly method: string;
  readonly params: object;
}

export interface SubscriptionRecord {
  readonly device: string;
  readonly subscription: number;
  readonly receiver: string;
  /** Absent for a dynamic subscription. */
  readonly publisherId?: number;
  readonly generated: number;
  readonly sent: number;
  readonly bytes: number;
  readonly dropped: Readonly<Partial<Record<DropCause, number>>>;
  readonly suspensions: number;
  readonly faults: Readonly<Partial<Record<FaultKind, number>>>;
}

/** `unsent` is for a message that had its ID when the socket refused it. */
export type Mishap = FaultKind | 'unsent';

/** One device's messages to one receiver instance. */
export interface PublisherRecord {
  readonly publisherId: number;
  readonly device: string;
  readonly address?: string;
  readonly to: string;
  readonly firstMessageId: number;
  readonly lastMessageId: number;
  /** How often its channel was opened. With 1, the envelope's sequence numbers count its messages from 1. */
  readonly connections: number;
  readonly clockSkewMs?: number;
  /** The Message IDs that each fault hit, or that were not sent. */
  readonly mishaps: Readonly<Partial<Record<Mishap, readonly number[]>>>;
}

/** What `yangcast listen` heard. */
export interface ReceiverReport {
  readonly format: 'yangcast-receiver-report';
  readonly version: typeof REPORT_VERSION;
  readonly received: Traffic;
  readonly sources: number;
  readonly missing: number;
  readonly duplicates: number;
  readonly reordered: number;
  readonly incomplete: number;
  readonly malformed: number;
  readonly restarts: number;
  /** Null where the system does not tell. */
  readonly socketDrops: number | null;
  readonly publishers: readonly {
    readonly publisherId: number;
    readonly address: string;
    /** The complete messages, as ranges with both ends included. */
    readonly messageIds: readonly (readonly [number, number])[];
  }[];
}

export function sumOf(counts: Readonly<Partial<Record<string, number>>>): number {
  return Object.values(counts).reduce<number>((sum, count = 0) => sum + count, 0);
}

export function addCounts<Counts extends Readonly<Partial<Record<string, number>>>>(
  a: Counts,
  b: Counts,
): Counts {
  const sum = new Map<string, number | undefined>(Object.entries(a));
  for (const [name, count = 0] of Object.entries(b)) sum.set(name, (sum.get(name) ?? 0) + count);
  return Object.fromEntries(sum) as Counts;
}

/** The first row, with the counts of both. */
export function addRows(a: SubscriptionRecord, b: SubscriptionRecord): SubscriptionRecord {
  return {
    ...a,
    generated: a.generated + b.generated,
    sent: a.sent + b.sent,
    bytes: a.bytes + b.bytes,
    dropped: addCounts(a.dropped, b.dropped),
    suspensions: a.suspensions + b.suspensions,
    faults: addCounts(a.faults, b.faults),
  };
}
