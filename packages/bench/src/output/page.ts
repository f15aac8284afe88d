import { barPlot, element, htmlPage, plotGrid, tableHtml } from '@yangcast/simulator';
import type { Metric } from '../harness/load.js';
import type { LoadResult, Report, VariantResult } from '../harness/report.js';
import { formatNumber } from './numbers.js';
import { conditionsOf, suitesTable, targetsTable, variantsTable } from './tables.js';

function metricPlot({ key, label }: Metric, variants: readonly VariantResult[]): string {
  const bars = variants.map(({ name, figures, rounds }, colour) => ({
    label: name,
    value: figures[key] ?? NaN,
    dots: rounds.flatMap((round) => round[key] ?? []),
    colour,
  }));
  const measured = bars.filter(({ value }) => Number.isFinite(value));
  return barPlot(label, measured, formatNumber);
}

function loadParts({ name, workload, metrics, variants }: LoadResult): string[] {
  return [
    element('h2', name),
    element('p', workload),
    tableHtml(variantsTable(metrics, variants)),
    plotGrid(metrics.filter(({ fault }) => !fault).map((metric) => metricPlot(metric, variants))),
  ];
}

export function reportHtml(report: Report): string {
  const notes = [...conditionsOf(report), 'Bars are medians, and dots are single rounds.'];
  return htmlPage('yangcast benchmarks', [
    ...notes.map((note) => element('p', note)),
    tableHtml(targetsTable(report)),
    ...report.loads.flatMap(loadParts),
    report.suites.length > 0 ? element('h2', 'Single steps') : '',
    tableHtml(suitesTable(report)),
  ]);
}
