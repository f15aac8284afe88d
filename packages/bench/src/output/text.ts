import type { Table } from '@yangcast/simulator';
import type { Report } from '../harness/report.js';
import { conditionsOf, suitesTable, targetsTable, variantsTable } from './tables.js';

export function tableText({ head, rows, textColumns }: Table): string {
  const lines = [head, ...rows];
  const widths = head.map((_, column) => Math.max(...lines.map((cells) => cells[column]?.length ?? 0)));
  const pad = (cell: string, column: number): string =>
    column < textColumns ? cell.padEnd(widths[column] ?? 0) : cell.padStart(widths[column] ?? 0);
  return lines.map((cells) => cells.map(pad).join('  ').trimEnd()).join('\n');
}

/** The targets come last, where a terminal leaves them in view. */
export function reportText(report: Report): string {
  const unlessEmpty = (table: Table): string[] => (table.rows.length > 0 ? [tableText(table)] : []);
  const sections = [
    conditionsOf(report).join('\n'),
    ...unlessEmpty(suitesTable(report)),
    ...report.loads.map(
      ({ name, workload, metrics, variants }) =>
        `${name}: ${workload}\n${tableText(variantsTable(metrics, variants))}`,
    ),
    ...unlessEmpty(targetsTable(report)),
  ];
  return `${sections.join('\n\n')}\n`;
}
