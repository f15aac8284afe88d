import { escapeXml } from '@yangcast/yang';
import { breakdown, count, counted, elapsed, scaled } from './figures.js';
import { plotFigure, type Plot } from './plot.js';
import { addRows, sumOf, type RunReport, type Sample, type SubscriptionRecord } from './report.js';

const MOST_ROWS = 50;
/** A rate over a shorter interval than this says more about where the interval fell than about the run. */
const SHORTEST_INTERVAL_MS = 500;

const STYLE = `
:root { color-scheme: light dark; --ink: #1c2430; --soft: #5b6675; --rule: #dde2e9; --page: #fff; --a: #1565c0; --b: #c85200 }
@media (prefers-color-scheme: dark) { :root { --ink: #e4e8ee; --soft: #9aa5b4; --rule: #333c48; --page: #14181e; --a: #6cb2ff; --b: #ffa057 } }
body { font: 15px/1.45 system-ui, sans-serif; color: var(--ink); background: var(--page); max-width: 1160px; margin: 0 auto; padding: 24px }
h1 { margin: 0 } h2 { font-size: 18px; margin: 32px 0 8px } p, dt, th { color: var(--soft) } p { margin: 4px 0 }
dl { display: flex; flex-wrap: wrap; gap: 12px 44px; margin: 24px 0 } dd { margin: 0; font-size: 22px; font-weight: 600 }
.plots { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(440px, 100%), 1fr)); gap: 20px 32px }
figure { margin: 0 } svg text { font-size: 12px; fill: var(--soft) } .grid { stroke: var(--rule) }
.c0 { color: var(--a) } .c1 { color: var(--b); stroke-dasharray: 5 3 } .key { margin-left: 14px; font-size: 13px }
.curve { fill: none; stroke: currentColor; stroke-width: 1.8 }
.table { overflow-x: auto } table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums }
th, td { padding: 5px 12px; border-bottom: 1px solid var(--rule); text-align: right } th:first-child, td:first-child { text-align: left }
li { overflow-wrap: anywhere }`;

/** One page with no script and nothing to fetch. */
export function reportPage(report: RunReport): string {
  const { devices, durationMs, clock, start, seed, slices, warnings } = report;
  const share =
    slices.indexes.length < slices.count ? `, slice ${slices.indexes.join(', ')} of ${slices.count}` : '';
  const about = `${counted(devices, 'device')} for ${elapsed(durationMs)} of ${clock} time from ${start}, seed ${seed}${share}`;
  return `<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>yangcast report</title><style>${STYLE}</style></head><body>
<h1>yangcast report</h1><p>${escapeXml(about)}</p>
<dl>${headline(report)}</dl>
<div class="plots">${plotsOf(report.series).map(plotFigure).join('\n')}</div>
${tables(report.subscriptions)}
${warnings.length > 0 ? `<h2>Warnings</h2><ul>${warnings.map((each) => `<li>${escapeXml(each)}</li>`).join('')}</ul>` : ''}
</body></html>
`;
}

function headline({ sent, generated, dropped, faults, timing, transmitted }: RunReport): string {
  const figures = {
    [transmitted ? 'Messages sent' : 'Messages recorded']: count(sent.messages),
    Datagrams: count(sent.datagrams),
    Payload: scaled(sent.bytes, 'B'),
    'Dropped by the publisher': count(sumOf(dropped)),
    'Lost to injected faults': count(faults.loss + faults.missingSegment),
    'Mean delay until sent': milliseconds(timing.delayMs / Math.max(generated - sumOf(dropped), 1)),
  };
  return Object.entries(figures)
    .map(([name, value]) => `<div><dt>${name}</dt><dd>${value}</dd></div>`)
    .join('');
}

function milliseconds(value: number): string {
  return value < 1000 ? `${Number(value.toPrecision(3))} ms` : elapsed(value);
}

function plotsOf(series: readonly Sample[]): Plot[] {
  const samples: Sample[] = [];
  for (const sample of series) {
    const previous = samples.at(-1);
    if (!previous || sample.timeMs - previous.timeMs >= SHORTEST_INTERVAL_MS) samples.push(sample);
    else if (samples.length > 1) samples[samples.length - 1] = sample;
  }
  const timesMs = samples.map(({ timeMs }) => timeMs);
  const rises = (name: keyof Sample): number[] =>
    samples.slice(1).map((sample, at) => sample[name] - (samples[at]?.[name] ?? 0));
  const ratio = (name: keyof Sample, per: keyof Sample, factor = 1): number[] => {
    const divisors = rises(per);
    return rises(name).map((rise, at) => Math.max(0, (rise * factor) / Math.max(divisors[at] ?? 0, 1)));
  };
  const perSecond = (value: number): string => `${scaled(value, '')}/s`;
  return [
    {
      title: 'Message rate',
      format: perSecond,
      curves: [{ label: 'sent', values: ratio('messages', 'timeMs', 1000) }],
    },
    {
      title: 'Bit rate',
      format: (value: number) => scaled(value, 'bit/s'),
      curves: [{ label: 'payload', values: ratio('bytes', 'timeMs', 8000) }],
    },
    {
      title: 'Mean lateness',
      format: milliseconds,
      curves: [
        { label: 'due until made', values: ratio('latenessMs', 'periodicUpdates') },
        { label: 'event time until sent', values: ratio('delayMs', 'messages') },
      ],
    },
    {
      title: 'Loss',
      format: perSecond,
      curves: [
        { label: 'dropped by the publisher', values: ratio('dropped', 'timeMs', 1000) },
        { label: 'injected', values: ratio('lost', 'timeMs', 1000) },
      ],
    },
  ].map((plot) => ({ ...plot, timesMs }));
}

function tables(rows: readonly SubscriptionRecord[]): string {
  const troubleOf = (row: SubscriptionRecord): number => sumOf(row.dropped) + sumOf(row.faults);
  const subscriptions = totalsBy(rows, (row) =>
    row.publisherId === undefined ? 'dynamic' : String(row.subscription),
  );
  const devices = totalsBy(rows, (row) => row.device).sort(([, a], [, b]) => troubleOf(b) - troubleOf(a));
  return (
    table('By subscription', 'Subscription', subscriptions) +
    table('By device, worst first', 'Device', devices)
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

function table(title: string, subject: string, rows: readonly [string, SubscriptionRecord][]): string {
  const line = (tag: string, cells: string[]): string =>
    `<tr>${cells.map((cell) => `<${tag}>${escapeXml(cell)}</${tag}>`).join('')}</tr>`;
  const head = line('th', [
    subject,
    'Generated',
    'Sent',
    'Payload',
    'Suspensions',
    'Dropped',
    'Injected faults',
  ]);
  const body = rows.slice(0, MOST_ROWS).map(([name, row]) => {
    const figures = [count(row.generated), count(row.sent), scaled(row.bytes, 'B'), count(row.suspensions)];
    return line('td', [name, ...figures, breakdown(row.dropped) || '0', breakdown(row.faults) || '0']);
  });
  const rest =
    rows.length > MOST_ROWS ? `<p>${count(rows.length - MOST_ROWS)} more are in the JSON report.</p>` : '';
  return `<h2>${title}</h2><div class="table"><table>${head}\n${body.join('\n')}</table></div>${rest}\n`;
}
