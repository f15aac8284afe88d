import { RangeSet, type Range } from '@yangcast/transport-udp';
import { ScenarioError } from '../errors.js';
import type { Mishap, PublisherRecord } from './report.js';

/** Those that keep a message from arriving whole. */
const FATAL_MISHAPS = ['loss', 'missingSegment', 'unsent'] as const satisfies Mishap[];

/** Message IDs by Publisher ID, as ranges in any order. */
export type Received = ReadonlyMap<number, readonly Readonly<Range>[]>;

/** Consecutive messages of one publisher. */
export interface Finding {
  readonly device: string | undefined;
  readonly publisherId: number;
  readonly firstMessageId: number;
  readonly lastMessageId: number;
  readonly cause: (typeof FATAL_MISHAPS)[number] | 'unexplained' | 'never-sent';
}

export interface Reconciliation {
  /** Whether exactly those messages are missing that the ledger says were lost. */
  readonly agrees: boolean;
  readonly counts: {
    /** Messages that were given a Message ID. */
    readonly issued: number;
    readonly received: number;
    readonly explained: number;
    readonly unexplained: number;
    readonly unexpected: number;
  };
  readonly missing: readonly Finding[];
  /** Received, although the ledger has no such message or says that it was lost. */
  readonly unexpected: readonly Finding[];
}

/** Holds what a receiver has against the ledger, message by message. */
export function reconcile(publishers: readonly PublisherRecord[], received: Received): Reconciliation {
  const known = new Set(publishers.map(({ publisherId }) => publisherId));
  const compared = publishers.map((publisher) =>
    compare(publisher, union(received.get(publisher.publisherId) ?? [])),
  );
  const strangers = [...received]
    .filter(([publisherId]) => !known.has(publisherId))
    .flatMap(([publisherId, ranges]) => findings({ publisherId }, union(ranges), 'never-sent'));
  const missing = compared.flatMap((each) => each.missing);
  const unexpected = [...compared.flatMap((each) => each.unexpected), ...strangers];
  const issued = sizeOf(publishers);
  const unexplained = sizeOf(missing.filter(({ cause }) => cause === 'unexplained'));
  const counts = {
    issued,
    received: issued - sizeOf(missing),
    explained: sizeOf(missing) - unexplained,
    unexplained,
    unexpected: sizeOf(unexpected),
  };
  return { agrees: unexplained === 0 && unexpected.length === 0, counts, missing, unexpected };
}

function compare(publisher: PublisherRecord, received: Range[]): Record<'missing' | 'unexpected', Finding[]> {
  const { firstMessageId: first, lastMessageId: last, mishaps } = publisher;
  const issued: Range[] =
    first <= last
      ? [[first, last]]
      : [
          [0, last],
          [first, 2 ** 32 - 1],
        ];
  let absent = subtract(issued, received);
  const missing: Finding[][] = [];
  const unexpected = [findings(publisher, subtract(received, issued), 'never-sent')];
  for (const cause of FATAL_MISHAPS) {
    const lost = union((mishaps[cause] ?? []).map((id) => [id, id]));
    const rest = subtract(absent, lost);
    missing.push(findings(publisher, subtract(absent, rest), cause));
    unexpected.push(findings(publisher, subtract(lost, subtract(lost, received)), cause));
    absent = rest;
  }
  missing.push(findings(publisher, absent, 'unexplained'));
  return {
    missing: missing.flat().sort((a, b) => a.firstMessageId - b.firstMessageId),
    unexpected: unexpected.flat(),
  };
}

function findings(
  { device, publisherId }: { readonly device?: string; readonly publisherId: number },
  ranges: readonly Range[],
  cause: Finding['cause'],
): Finding[] {
  return ranges.map(([firstMessageId, lastMessageId]) => ({
    device,
    publisherId,
    firstMessageId,
    lastMessageId,
    cause,
  }));
}

function sizeOf(runs: readonly Pick<Finding, 'firstMessageId' | 'lastMessageId'>[]): number {
  return runs.reduce((sum, run) => sum + ((run.lastMessageId - run.firstMessageId) >>> 0) + 1, 0);
}

/** Sorted, and with no two touching. */
function union(ranges: readonly Readonly<Range>[]): Range[] {
  const all = new RangeSet();
  let covered = -1;
  for (const [first, last] of ranges.toSorted((a, b) => a[0] - b[0])) {
    if (last < first)
      throw new ScenarioError(`the range of Message IDs from ${first} to ${last} runs backwards`);
    if (last > covered) all.add(Math.max(first, covered + 1), last);
    covered = Math.max(covered, last);
  }
  return all.ranges;
}

/** Both must be sorted, and without overlaps. */
function subtract(from: readonly Range[], holes: readonly Range[]): Range[] {
  const rest: Range[] = [];
  let next = 0;
  for (const [first, last] of from) {
    let start = first;
    for (let hole = holes[next]; hole && hole[0] <= last; hole = holes[++next]) {
      if (hole[0] > start) rest.push([start, hole[0] - 1]);
      start = Math.max(start, hole[1] + 1);
      if (hole[1] > last) break;
    }
    if (start <= last) rest.push([start, last]);
  }
  return rest;
}
