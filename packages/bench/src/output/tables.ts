import type { Table } from '@yangcast/simulator';
import type { Metric } from '../harness/load.js';
import type { Report, VariantResult } from '../harness/report.js';
import { formatNumber } from './numbers.js';

export function targetsTable({ loads, failures }: Report): Table {
  const rows = [
    ...loads.flatMap(({ name, verdicts }) =>
      verdicts.map(({ target, figure, met }) => [name, target, figure, met ? 'met' : 'missed']),
    ),
    ...failures.map(({ name, error }) => [name, error, '-', 'failed']),
  ];
  return { head: ['load', 'target', 'figure', 'result'], rows, textColumns: 4 };
}

export function variantsTable(metrics: readonly Metric[], variants: readonly VariantResult[]): Table {
  const rows = variants.map(({ name, figures, rounds }) => [
    name,
    ...metrics.map(({ key }) => formatNumber(figures[key])),
    String(rounds.length),
  ]);
  return { head: ['', ...metrics.map(({ label }) => label), 'rounds'], rows, textColumns: 1 };
}

export function suitesTable({ suites }: Report): Table {
  const rows = suites.flatMap((suite) =>
    suite.cases.map(({ name, microseconds, marginPercent }) => [
      suite.name,
      name,
      formatNumber(microseconds),
      marginPercent.toFixed(1),
    ]),
  );
  return { head: ['suite', 'case', 'µs', '± %'], rows, textColumns: 2 };
}

export function conditionsOf({ machine, quick, startedAt, seconds }: Report): string[] {
  const { cpu, cores, memoryGib, system, node, loadAverage } = machine;
  return [
    `${cpu}, ${cores} cores, ${formatNumber(memoryGib)} GiB, ${system}, Node ${node}`,
    `Started ${startedAt} at load average ${loadAverage.toFixed(1)}, took ${Math.round(seconds)} s`,
    ...(quick ? ['Quick run: small sizes and short rounds. The targets are meant for a full run.'] : []),
  ];
}
