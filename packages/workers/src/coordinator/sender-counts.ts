import { readCell, writeCell, type Row } from '@yangcast/common';
import type { SenderStats } from '@yangcast/transport-udp';
import { CoordinatorCell } from './cells.js';

const TOTALS = ['messages', 'datagrams', 'bytes', 'lostMessages', 'errors', 'unreachable'] as const;
const FAULTS = ['loss', 'missingSegment', 'duplication', 'reordering'] as const;

/** Writes a sender's counts to its coordinator's row, on top of those of the workers before it. */
export function writeSenderCounts(row: Row, stats: SenderStats, earlier: readonly number[]): void {
  let cell: number = CoordinatorCell.firstSenderCount;
  for (const name of TOTALS) writeCell(row, cell, stats[name] + (earlier[cell++] ?? 0));
  for (const name of FAULTS) writeCell(row, cell, stats.faults[name] + (earlier[cell++] ?? 0));
}

/** Adds the counts in the workers' rows to `stats`. */
export function addSenderCounts(stats: SenderStats, rows: readonly Row[]): SenderStats {
  for (const row of rows) {
    let cell: number = CoordinatorCell.firstSenderCount;
    for (const name of TOTALS) stats[name] += readCell(row, cell++);
    for (const name of FAULTS) stats.faults[name] += readCell(row, cell++);
  }
  return stats;
}
