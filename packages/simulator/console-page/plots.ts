import uPlot from 'uplot';
import type { StatusView } from '../src/control/views.js';
import { count, counted, elapsed, scaled } from '../src/ledger/figures.js';
import type { Sample } from '../src/ledger/sample.js';
import { fill, find, write } from './dom.js';

const MOST_SAMPLES = 300;
/** A rate is taken over this many samples, so that it does not jump with the period. */
const WINDOW = 2;
const COLOURS = ['#2f81e0', '#e07b1a'];
const AXIS = { stroke: '#7d8896', font: '11px system-ui, sans-serif', ticks: { show: false }, gap: 4 };

/** The rise of one total for each unit of another. */
type Ratio = (name: keyof Sample, per: keyof Sample) => number;

interface Figure {
  readonly id: string;
  readonly unit: string;
  readonly curves: (ratio: Ratio) => number[];
  /** The large figure and the words beside it. */
  readonly words: (values: number[], ratio: Ratio) => [string, string];
}

const milliseconds = (value: number): string => (value < 1000 ? `${value.toFixed(1)} ms` : elapsed(value));

const FIGURES: readonly Figure[] = [
  {
    id: '#rate',
    unit: '',
    curves: (ratio) => [1000 * ratio('messages', 'timeMs')],
    words: ([rate = 0], ratio) => [`${count(rate)} msg/s`, scaled(8000 * ratio('bytes', 'timeMs'), 'bit/s')],
  },
  {
    id: '#lateness',
    unit: 'ms',
    curves: (ratio) => [ratio('latenessMs', 'periodicUpdates'), ratio('delayMs', 'messages')],
    words: ([made = 0, sent = 0]) => [milliseconds(made), `queued ${milliseconds(sent)}`],
  },
  {
    id: '#loss',
    unit: '',
    curves: (ratio) => [1000 * ratio('lost', 'timeMs'), 1000 * ratio('dropped', 'timeMs')],
    words: ([lost = 0, dropped = 0]) => [`${count(lost)} msg/s`, `dropped ${count(dropped)}/s`],
  },
];

let samples: Sample[] = [];
const recent: StatusView[] = [];
const plots = FIGURES.map((figure) => ({ figure, plot: createPlot(figure) }));

export function addHistory(series: readonly Sample[]): void {
  samples = series.slice(-MOST_SAMPLES, -1);
}

export function showFigures(status: StatusView): void {
  if (status.sample.timeMs > (samples.at(-1)?.timeMs ?? -1))
    samples = [...samples, status.sample].slice(-MOST_SAMPLES);
  const times = samples.slice(1).map(({ timeMs }) => timeMs / 1000);
  for (const { figure, plot } of plots) {
    const points = times.map((_, at) => figure.curves(ratioAt(at + 1)));
    const curves = plot.series.slice(1).map((_, curve) => points.map((values) => values[curve] ?? 0));
    plot.setData([times, ...curves]);
    showWords(figure, plot);
  }
  showWorkers(status);
}

function ratioAt(index: number): Ratio {
  const [before, now] = [samples[Math.max(index - WINDOW, 0)], samples[index]];
  const rise = (name: keyof Sample): number => Math.max((now?.[name] ?? 0) - (before?.[name] ?? 0), 0);
  return (name, per) => rise(name) / Math.max(rise(per), 1);
}

/** Shows the values under the pointer, or else the latest. */
function showWords({ id, curves, words }: Figure, { cursor }: uPlot): void {
  const ratio = ratioAt((cursor.idx ?? samples.length - 2) + 1);
  const [large, small] = words(curves(ratio), ratio);
  write(find(`${id} b`), large);
  write(find(`${id} .now span`), small);
}

function createPlot(figure: Figure): uPlot {
  const box = find(`${figure.id} .plot`);
  const curves = figure.curves(() => 0);
  const label = (value: number): string =>
    figure.unit ? `${count(value)} ${figure.unit}` : scaled(value, '');
  const options: uPlot.Options = {
    width: box.clientWidth,
    height: box.clientHeight,
    padding: [8, 14, 0, 0],
    legend: { show: false },
    cursor: { y: false, drag: { x: false }, sync: { key: 'time' } },
    hooks: { setCursor: [(plot) => showWords(figure, plot)] },
    scales: { x: { time: false }, y: { range: (_, __, most) => [0, Math.max(most * 1.15, 2)] } },
    axes: [
      {
        ...AXIS,
        size: 20,
        space: 64,
        incrs: [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1800, 3600, 21_600, 86_400, 864_000],
        grid: { show: false },
        values: (_, ticks) => ticks.map((seconds) => elapsed(seconds * 1000)),
      },
      {
        ...AXIS,
        size: figure.unit ? 60 : 44,
        space: 26,
        grid: { stroke: '#7d889630', width: 1 },
        values: (_, ticks) => ticks.map(label),
      },
    ],
    series: [
      {},
      ...curves.map((_, at) => ({
        stroke: COLOURS[at],
        fill: at === 0 ? '#2f81e020' : undefined,
        width: 1.6,
        points: { show: false },
      })),
    ],
  };
  // The words take the colours of their curves, in place of a legend.
  if (curves.length > 1) find(`${figure.id} .now span`).style.color = 'var(--warn)';
  const plot = new uPlot(options, [[], ...curves.map(() => [])], box);
  new ResizeObserver(() => plot.setSize({ width: box.clientWidth, height: box.clientHeight })).observe(box);
  return plot;
}

function showWorkers(status: StatusView): void {
  const before = recent[0];
  if (recent.push(status) > WINDOW) recent.shift();
  fill('#workers', status.workers, (row, { state, devices, busyMs }, index) => {
    const share =
      (busyMs - (before?.workers[index]?.busyMs ?? 0)) / (status.uptimeMs - (before?.uptimeMs ?? 0));
    const load = Math.min(Math.max(share, 0), 1);
    write(find('.name', row), `${index + 1}: ${state === 'running' ? counted(devices, 'device') : state}`);
    write(find('.share', row), `${Math.round(load * 100)} %`);
    find('progress', row).setAttribute('value', String(load));
  });
}
