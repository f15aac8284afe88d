import { escapeXml } from '@yangcast/yang';
import { element } from './page.js';

type Format = (value: number) => string;

export interface Curve {
  readonly label: string;
  readonly points: readonly (readonly [x: number, y: number])[];
  /** Marks each point, as for single measurements. */
  readonly dotted?: boolean;
}

interface LinePlot {
  readonly title: string;
  readonly curves: readonly Curve[];
  readonly formatX: Format;
  readonly formatY: Format;
  /** The steps that the x axis may have, rising. By default they are decimal. */
  readonly stepsX?: readonly number[];
}

interface Bar {
  readonly label: string;
  readonly value: number;
  /** The measurements behind the value. */
  readonly dots: readonly number[];
  readonly colour: number;
}

const FRAME = { width: 560, height: 220, left: 78, right: 536, top: 12, bottom: 192 };
const BARS = { width: 300, longest: 220, row: 38 };

/** Curves over two axes that start at 0. */
export function linePlot({ title, curves, formatX, formatY, stepsX }: LinePlot): string {
  const { width, height, left, right, top, bottom } = FRAME;
  const all = curves.flatMap(({ points }) => points);
  const [end, peak] = [Math.max(0, ...all.map(([x]) => x)) || 1, Math.max(0, ...all.map(([, y]) => y)) || 1];
  const [stepX, stepY] = [stepsX?.find((step) => step >= end / 6) ?? roundUp(end / 6), roundUp(peak / 4)];
  const ceiling = Math.ceil(peak / stepY) * stepY;
  const x = (value: number): number => tenths(left + (value / end) * (right - left));
  const y = (value: number): number => tenths(bottom - (value / ceiling) * (bottom - top));
  const shapes = [
    ...multiples(stepY, ceiling).flatMap((level) => [
      `<path class="grid" d="M${left} ${y(level)}H${right}"/>`,
      text(left - 8, y(level) + 4, formatY(level), 'end'),
    ]),
    ...multiples(stepX, end).map((tick) => text(x(tick), bottom + 18, formatX(tick), 'middle')),
    ...curves.map(({ points, dotted }, index) => {
      const path = points.map((point, at) => `${at ? 'L' : 'M'}${x(point[0])} ${y(point[1])}`);
      const dots = dotted ? points.map((point) => dot(x(point[0]), y(point[1]))) : [];
      return `<g class="c${index}"><path class="curve" d="${path.join('')}"/>${dots.join('')}</g>`;
    }),
  ];
  const legend = curves.map(({ label }, index) => element('span', label, `key c${index}`));
  return figure(title, legend, width, height, shapes);
}

/** A bar from zero to each value, and a dot for each measurement. */
export function barPlot(title: string, bars: readonly Bar[], format: Format): string {
  const largest = Math.max(0, ...bars.flatMap(({ dots }) => dots)) || 1;
  const x = (value: number): number => tenths((value / largest) * BARS.longest);
  const rows = bars.map(
    ({ label, value, dots, colour }, row) =>
      `<g transform="translate(3 ${row * BARS.row})">${text(0, 12, label)}` +
      `<rect class="c${colour % 4}" y="16" width="${x(value)}" height="14"/>` +
      `${dots.map((each) => dot(x(each), 23)).join('')}${text(x(Math.max(...dots)) + 7, 27, format(value))}</g>`,
  );
  return figure(title, [], BARS.width, bars.length * BARS.row, rows);
}

export function plotGrid(figures: readonly string[]): string {
  return `<div class="plots">${figures.join('\n')}</div>`;
}

function figure(title: string, legend: string[], width: number, height: number, shapes: string[]): string {
  return `<figure><figcaption>${element('b', title)}${legend.join('')}</figcaption>
<svg width="${width}" viewBox="0 0 ${width} ${height}" role="img" aria-label="${escapeXml(title)}">${shapes.join('')}</svg></figure>`;
}

function text(x: number, y: number, words: string, anchor = 'start'): string {
  return `<text x="${x}" y="${y}" text-anchor="${anchor}">${escapeXml(words)}</text>`;
}

const dot = (x: number, y: number): string => `<circle cx="${x}" cy="${y}" r="2.5"/>`;
const tenths = (value: number): number => Math.round(value * 10) / 10;

/** To 1, 2 or 5 times a power of ten. */
function roundUp(rough: number): number {
  const power = 10 ** Math.floor(Math.log10(rough));
  return power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
}

function multiples(step: number, end: number): number[] {
  return Array.from({ length: Math.floor(end / step + 1e-9) + 1 }, (_, index) => index * step);
}
