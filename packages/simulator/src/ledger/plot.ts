import { elapsed } from './figures.js';

export interface Curve {
  readonly label: string;
  /** One value for each interval between two times. */
  readonly values: readonly number[];
}

export interface Plot {
  readonly title: string;
  readonly timesMs: readonly number[];
  readonly curves: readonly Curve[];
  readonly format: (value: number) => string;
}

const FRAME = { width: 560, height: 220, left: 78, right: 536, top: 12, bottom: 192 };
const SECOND = 1000;
const TIME_STEPS = [0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600].map(
  (step) => step * SECOND,
);
const MOST_TIME_TICKS = 6;

/** A figure with inline SVG. Its texts must be the program's own: they are not escaped. */
export function plotFigure({ title, timesMs, curves, format }: Plot): string {
  const { width, height, left, right, top, bottom } = FRAME;
  const end = Math.max(timesMs.at(-1) ?? 0, 1);
  const levels = levelsUpTo(Math.max(0, ...curves.flatMap(({ values }) => values)));
  const ceiling = levels.at(-1) ?? 1;
  const x = (time = 0): string => (left + (time / end) * (right - left)).toFixed(1);
  const y = (value: number): string => (bottom - (value / ceiling) * (bottom - top)).toFixed(1);

  const grid = levels.map(
    (level) =>
      `<path class="grid" d="M${left} ${y(level)}H${right}"/>` +
      `<text x="${left - 8}" y="${y(level)}" dy="4" text-anchor="end">${format(level)}</text>`,
  );
  const ticks = ticksUpTo(end).map(
    (time) => `<text x="${x(time)}" y="${bottom + 18}" text-anchor="middle">${elapsed(time)}</text>`,
  );
  const lines = curves.map(({ values }, index) => {
    const steps = values.map(
      (value, at) => `${at === 0 ? `M${x(timesMs[0])} ` : 'V'}${y(value)}H${x(timesMs[at + 1])}`,
    );
    return `<path class="curve c${index}" d="${steps.join('')}"/>`;
  });
  const legend = curves.map(({ label }, index) => `<span class="key c${index}">${label}</span>`);
  return `<figure><figcaption><b>${title}</b>${legend.join('')}</figcaption>
<svg viewBox="0 0 ${width} ${height}" role="img" aria-label="${title} over time">${[...grid, ...ticks, ...lines].join('')}</svg></figure>`;
}

/** Round values from 0 to at least the peak. */
function levelsUpTo(peak: number): number[] {
  const rough = (peak || 1) / 4;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  return Array.from({ length: Math.ceil((peak || 1) / step) + 1 }, (_, index) => index * step);
}

function ticksUpTo(end: number): number[] {
  const hour = 3600 * SECOND;
  const step =
    TIME_STEPS.find((each) => end / each <= MOST_TIME_TICKS) ??
    Math.ceil(end / MOST_TIME_TICKS / hour) * hour;
  return Array.from({ length: Math.floor(end / step) + 1 }, (_, index) => index * step);
}
