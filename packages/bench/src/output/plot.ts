import { escapeXml } from '@yangcast/yang';
import type { Metric } from '../harness/load.js';
import type { VariantResult } from '../harness/report.js';
import { formatNumber } from './numbers.js';

const WIDTH = 300;
const BAR_WIDTH = 220;
const ROW_HEIGHT = 38;

/** A bar from zero to each variant's median, and a dot for each of its rounds. */
export function barPlot({ key, label }: Metric, variants: readonly VariantResult[]): string {
  const valuesOf = ({ rounds }: VariantResult): number[] => rounds.flatMap((round) => round[key] ?? []);
  const shown = variants.filter(({ figures }) => Number.isFinite(figures[key]));
  const largest = Math.max(...shown.flatMap(valuesOf));
  const x = (value: number): number =>
    largest > 0 ? Math.round((value / largest) * BAR_WIDTH * 10) / 10 : 0;
  const rows = shown.map((variant, row) => {
    const figure = variant.figures[key] ?? 0;
    const values = valuesOf(variant);
    const dots = values.map((value) => `<circle cx="${x(value)}" cy="23" r="2.5"/>`);
    return `<g transform="translate(3 ${row * ROW_HEIGHT})">
<text y="12">${escapeXml(variant.name)}</text>
<rect class="series-${variants.indexOf(variant) % 4}" y="16" width="${x(figure)}" height="14"/>${dots.join('')}
<text class="value" x="${x(Math.max(...values)) + 7}" y="27">${formatNumber(figure)}</text></g>`;
  });
  return `<figure><figcaption>${escapeXml(label)}</figcaption>
<svg role="img" viewBox="0 0 ${WIDTH} ${shown.length * ROW_HEIGHT}">${rows.join('')}</svg></figure>`;
}
