import { RangeSet, type Range } from '@yangcast/transport-udp';
import { ScenarioError } from '../errors.js';
import { addCounts, type Mishap, type PublisherRecord } from './report.js';

/** Those that keep a message from arriving whole. */
const FATAL_MISHAPS = ['loss', 'missingSegment', 'unsent'] as const satisfies Mishap[];

/** The kernel counts a batch of datagrams that it drops as one, and a batch has at most so many. */
const MOST_IN_A_DROP = 128;

/** What a receiver has. */
export interface Received {
  /** Message IDs by Publisher ID, as ranges in any order. */
  readonly byPublisher: ReadonlyMap<number, readonly Readonly<Range>[]>;
  /** Messages whose IDs cannot be told, with the publishers that may have sent them. No two share a publisher. */
  readonly counted?: readonly Counted[];
  readonly socketDrops?: number;
}

export interface Counted {
  readonly publishers: readonly PublisherRecord[];
  readonly messages: number;
}

/** Consecutive messages of one publisher. */
export interface Finding {
  readonly device: string | undefined;
  readonly publisherId: number;
  readonly firstMessageId: number;
  readonly lastMessageId: number;
  readonly cause: (typeof FATAL_MISHAPS)[number] | 'socket-drop' | 'unexplained' | 'never-sent';
}

type Counts = Readonly<Record<keyof typeof NOTHING, number>>;
/** `issued` are the messages that were given a Message ID. */
const NOTHING = { issued: 0, received: 0, explained: 0, socketDrops: 0, unexplained: 0, unexpected: 0 };

export interface DeviceCounts extends Counts {
  readonly device: string;
  /** Only the numbers of messages could be compared. */
  readonly byCount: boolean;
}

export interface Reconciliation {
  /** Whether exactly those messages are missing that the ledger says were lost. */
  readonly agrees: boolean;
  readonly counts: Counts;
  readonly missing: readonly Finding[];
  /** Received, although the ledger has no such message or says that it was lost. */
  readonly unexpected: readonly Finding[];
  readonly devices: readonly DeviceCounts[];
}

/** Compares what a receiver has with the ledger: message by message where it can, and else by counts. */
export function reconcile(publishers: readonly PublisherRecord[], received: Received): Reconciliation {
  const { byPublisher, counted = [], socketDrops = 0 } = received;
  const idsOf = ({ publisherId }: PublisherRecord): Range[] => union(byPublisher.get(publisherId) ?? []);
  const onlyCounted = new Set(counted.flatMap((each) => each.publishers));
  const compared = publishers
    .filter((publisher) => !onlyCounted.has(publisher))
    .map((publisher) => ({ publisher, ...compare(publisher, idsOf(publisher)) }));
  const known = new Set(publishers.map(({ publisherId }) => publisherId));
  const ofUnknownPublishers = [...byPublisher]
    .filter(([publisherId]) => !known.has(publisherId))
    .flatMap(([publisherId, ranges]) => findings({ publisherId }, union(ranges), 'never-sent'));

  if (
    sizeOf(compared.flatMap(({ missing }) => withCause(missing, 'unexplained'))) <=
    socketDrops * MOST_IN_A_DROP
  ) {
    for (const each of compared)
      each.missing = each.missing.map((run) =>
        run.cause === 'unexplained' ? { ...run, cause: 'socket-drop' } : run,
      );
  }
  const byDevice = new Map<string, Counts>();
  for (const { publisher, missing, unexpected } of compared) {
    const { device } = publisher;
    byDevice.set(
      device,
      addCounts(byDevice.get(device) ?? NOTHING, countsOf(publisher, missing, unexpected)),
    );
  }
  const rows = [
    ...Array.from(byDevice, ([device, counts]) => ({ device, byCount: false, counts })),
    ...counted.map(({ publishers: senders, messages }) => {
      const named = senders.flatMap(idsOf).reduce((sum, [first, last]) => sum + last - first + 1, 0);
      return { device: nameOf(senders), byCount: true, counts: compareCounts(senders, messages + named) };
    }),
  ];
  const counts = rows.reduce<Counts>((sum, row) => addCounts(sum, row.counts), {
    ...NOTHING,
    unexpected: sizeOf(ofUnknownPublishers),
  });
  return {
    agrees: counts.unexplained + counts.socketDrops + counts.unexpected === 0,
    counts,
    missing: compared.flatMap((each) => each.missing),
    unexpected: [...compared.flatMap((each) => each.unexpected), ...ofUnknownPublishers],
    devices: rows.map(({ counts: each, ...row }) => ({ ...row, ...each })),
  };
}

function countsOf(publisher: PublisherRecord, missing: Finding[], unexpected: Finding[]): Counts {
  const [issued, absent] = [sizeOf([publisher]), sizeOf(missing)];
  const socketDrops = sizeOf(withCause(missing, 'socket-drop'));
  const unexplained = sizeOf(withCause(missing, 'unexplained'));
  const explained = absent - socketDrops - unexplained;
  return {
    issued,
    received: issued - absent,
    explained,
    socketDrops,
    unexplained,
    unexpected: sizeOf(unexpected),
  };
}

/** Duplicates cannot be recognised, so the count may be too high by those that the ledger has. */
function compareCounts(publishers: readonly PublisherRecord[], messages: number): Counts {
  const hitBy = (...kinds: readonly Mishap[]): number =>
    publishers.reduce(
      (sum, { mishaps }) => sum + new Set(kinds.flatMap((kind) => mishaps[kind] ?? [])).size,
      0,
    );
  const [issued, explained] = [sizeOf(publishers), hitBy(...FATAL_MISHAPS)];
  const received = Math.min(messages, issued - explained);
  const unexpected = Math.max(messages - received - hitBy('duplication'), 0);
  return {
    issued,
    received,
    explained,
    socketDrops: 0,
    unexplained: issued - explained - received,
    unexpected,
  };
}

function nameOf(publishers: readonly PublisherRecord[]): string {
  const [first = '', ...others] = new Set(publishers.map(({ device }) => device));
  return others.length > 0 ? `${first} and ${others.length} more at its address` : first;
}

function withCause(runs: readonly Finding[], cause: Finding['cause']): Finding[] {
  return runs.filter((run) => run.cause === cause);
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
