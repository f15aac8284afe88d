import { element, headline, htmlPage, tableHtml } from '../page/page.js';
import { linePlot, plotGrid, type Curve } from '../page/plot.js';
import { breakdown, count, counted, elapsed, scaled } from './figures.js';
import type { Reconciliation } from './reconcile.js';
import { addRows, sumOf, type RunReport, type SubscriptionRecord } from './report.js';
import type { Sample } from './sample.js';

const MOST_ROWS = 50;
/** A rate over a shorter interval than this says more about where the interval fell than about the run. */
const SHORTEST_INTERVAL_MS = 500;
const TIME_STEPS_MS = [
  0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 10_800, 21_600, 86_400,
].map((seconds) => seconds * 1000);

/** What a run sent, and beside it what a receiver has, if that is known. */
export function reportPage(report: RunReport, received?: Reconciliation): string {
  const { devices, durationMs, clock, start, seed, slices, warnings, actions = [] } = report;
  const rows = actions.map(({ timeMs, method, params }) => [elapsed(timeMs), method, JSON.stringify(params)]);
  const share =
    slices.indexes.length < slices.count ? `, slice ${slices.indexes.join(', ')} of ${slices.count}` : '';
  const about = `${counted(devices, 'device')} for ${elapsed(durationMs)} of ${clock} time from ${start}, seed ${seed}${share}`;
  return htmlPage('yangcast report', [
    element('p', about),
    senderFigures(report),
    ...(received ? receiverParts(received) : []),
    plotGrid(plotsOf(report.series)),
    tables(report.subscriptions),
    rows.length > 0
      ? `<h2>Actions</h2>${tableHtml({ head: ['Time', 'Method', 'Parameters'], rows, textColumns: 3 })}`
      : '',
    warnings.length > 0
      ? `<h2>Warnings</h2><ul>${warnings.map((each) => element('li', each)).join('')}</ul>`
      : '',
  ]);
}

function senderFigures({ sent, generated, dropped, faults, timing, transmitted }: RunReport): string {
  return headline({
    [transmitted ? 'Messages sent' : 'Messages recorded']: count(sent.messages),
    Datagrams: count(sent.datagrams),
    Payload: scaled(sent.bytes, 'B'),
    'Dropped by the publisher': count(sumOf(dropped)),
    'Lost to injected faults': count(faults.loss + faults.missingSegment),
    'Mean delay until sent': milliseconds(timing.delayMs / Math.max(generated - sumOf(dropped), 1)),
  });
}

function receiverParts({ agrees, counts, devices }: Reconciliation): string[] {
  const columns = [
    ['Received', 'received'],
    ['Missing as the ledger says', 'explained'],
    ["Dropped at the receiver's socket", 'socketDrops'],
    ['Unexplained', 'unexplained'],
    ['Unexpected', 'unexpected'],
  ] as const;
  const troubleOf = (row: typeof counts): number => row.issued - row.received + row.unexpected;
  const rows = devices
    .toSorted((a, b) => troubleOf(b) - troubleOf(a))
    .map((row) => [
      row.byCount ? `${row.device} (by count)` : row.device,
      ...[row.issued, ...columns.map(([, name]) => row[name])].map(count),
    ]);
  return [
    headline({
      ...Object.fromEntries(columns.map(([title, name]) => [title, count(counts[name])])),
      'Agrees with the ledger': agrees ? 'yes' : 'no',
    }),
    table('Sent and received, worst first', ['Device', 'Sent', ...columns.map(([title]) => title)], rows),
  ];
}

function milliseconds(value: number): string {
  return value < 1000 ? `${Number(value.toPrecision(3))} ms` : elapsed(value);
}

function plotsOf(series: readonly Sample[]): string[] {
  const samples: Sample[] = [];
  for (const sample of series) {
    const previous = samples.at(-1);
    if (!previous || sample.timeMs - previous.timeMs >= SHORTEST_INTERVAL_MS) samples.push(sample);
    else if (samples.length > 1) samples[samples.length - 1] = sample;
  }
  const rises = (name: keyof Sample): number[] =>
    samples.slice(1).map((sample, at) => sample[name] - (samples[at]?.[name] ?? 0));
  const ratio = (name: keyof Sample, per: keyof Sample, factor = 1): Curve['points'] => {
    const divisors = rises(per);
    return rises(name).flatMap((rise, at) => {
      const level = Math.max(0, (rise * factor) / Math.max(divisors[at] ?? 0, 1));
      return samples.slice(at, at + 2).map(({ timeMs }) => [timeMs, level] as const);
    });
  };
  const perSecond = (value: number): string => `${scaled(value, '')}/s`;
  return [
    {
      title: 'Message rate',
      formatY: perSecond,
      curves: [{ label: 'sent', points: ratio('messages', 'timeMs', 1000) }],
    },
    {
      title: 'Bit rate',
      formatY: (value: number) => scaled(value, 'bit/s'),
      curves: [{ label: 'payload', points: ratio('bytes', 'timeMs', 8000) }],
    },
    {
      title: 'Mean lateness',
      formatY: milliseconds,
      curves: [
        { label: 'due until made', points: ratio('latenessMs', 'periodicUpdates') },
        { label: 'event time until sent', points: ratio('delayMs', 'messages') },
      ],
    },
    {
      title: 'Loss',
      formatY: perSecond,
      curves: [
        { label: 'dropped by the publisher', points: ratio('dropped', 'timeMs', 1000) },
        { label: 'injected', points: ratio('lost', 'timeMs', 1000) },
      ],
    },
  ].map((plot) => linePlot({ ...plot, formatX: elapsed, stepsX: TIME_STEPS_MS }));
}

function tables(rows: readonly SubscriptionRecord[]): string {
  const troubleOf = (row: SubscriptionRecord): number => sumOf(row.dropped) + sumOf(row.faults);
  const subscriptions = totalsBy(rows, (row) =>
    row.publisherId === undefined ? 'dynamic' : String(row.subscription),
  );
  const devices = totalsBy(rows, (row) => row.device).sort(([, a], [, b]) => troubleOf(b) - troubleOf(a));
  const head = ['Generated', 'Sent', 'Payload', 'Suspensions', 'Dropped', 'Injected faults'];
  const cellsOf = ([name, row]: [string, SubscriptionRecord]): string[] => [
    ...[name, count(row.generated), count(row.sent), scaled(row.bytes, 'B'), count(row.suspensions)],
    ...[breakdown(row.dropped) || '0', breakdown(row.faults) || '0'],
  ];
  return (
    table('By subscription', ['Subscription', ...head], subscriptions.map(cellsOf)) +
    table('By device, worst first', ['Device', ...head], devices.map(cellsOf))
  );
}

function totalsBy(
  rows: readonly SubscriptionRecord[],
  nameOf: (row: SubscriptionRecord) => string,
): [string, SubscriptionRecord][] {
  const totals = new Map<string, SubscriptionRecord>();
  for (const row of rows) {
    const earlier = totals.get(nameOf(row));
    totals.set(nameOf(row), earlier ? addRows(earlier, row) : row);
  }
  return [...totals];
}

function table(title: string, head: readonly string[], rows: readonly string[][]): string {
  const rest =
    rows.length > MOST_ROWS ? element('p', `${count(rows.length - MOST_ROWS)} more are in the JSON.`) : '';
  return element('h2', title) + tableHtml({ head, rows: rows.slice(0, MOST_ROWS), textColumns: 1 }) + rest;
}
