import { closeSync, openSync, writeFileSync } from 'node:fs';
import { messageOf, ScenarioError, systemCause } from '../errors.js';
import type { RunReport } from './report.js';

const CHUNK_LENGTH = 1 << 16;

/** JSON, or a page where the name ends in .html. The others are still written if one fails. */
export async function writeReports(report: RunReport, files: readonly string[]): Promise<void> {
  const failures: string[] = [];
  for (const file of files) {
    try {
      if (isPage(file)) writePieces(file, [(await import('./report-page.js')).reportPage(report)]);
      else writeJsonReport(report, file);
    } catch (error) {
      failures.push(messageOf(error));
    }
  }
  if (failures.length > 0) throw new ScenarioError(failures.join('; '));
}

export function isPage(file: string): boolean {
  return /\.html?$/i.test(file);
}

export function writeJsonReport(report: object, file: string): void {
  writePieces(file, jsonLines(report));
}

/** A line for each member and for each row of a table, which suits grep and diff and needs no large string. */
function* jsonLines(report: object): Generator<string> {
  let separator = '{';
  for (const [name, value] of Object.entries(report)) {
    yield `${separator}\n  ${JSON.stringify(name)}: `;
    separator = ',';
    if (!Array.isArray(value) || value.length === 0) {
      yield JSON.stringify(value);
      continue;
    }
    for (const [index, row] of value.entries())
      yield `${index === 0 ? '[' : ','}\n    ${JSON.stringify(row)}`;
    yield '\n  ]';
  }
  yield '\n}\n';
}

export function writePieces(file: string, pieces: Iterable<string>): void {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(file, 'w');
    let chunk = '';
    for (const piece of pieces) {
      chunk += piece;
      if (chunk.length < CHUNK_LENGTH) continue;
      writeFileSync(descriptor, chunk);
      chunk = '';
    }
    writeFileSync(descriptor, chunk);
  } catch (error) {
    throw new ScenarioError(`cannot write ${file}: ${systemCause(error)}`);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}
