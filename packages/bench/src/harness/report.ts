import { arch, availableParallelism, cpus, loadavg, release, totalmem, type } from 'node:os';
import type { CaseResult } from '../suites/suite.js';
import type { Metric, Sample, Verdict } from './load.js';

/** Rises when a member of the report goes away or changes its meaning. */
export const FORMAT_VERSION = 1;

export interface Machine {
  readonly cpu: string;
  readonly cores: number;
  readonly memoryGib: number;
  readonly system: string;
  readonly node: string;
  /** Over the minute before the run: how busy the machine was with other work. */
  readonly loadAverage: number;
}

export interface VariantResult {
  readonly name: string;
  /** The median of each metric, or the sum where it counts faults. */
  readonly figures: Sample;
  readonly rounds: readonly Sample[];
}

export interface LoadResult {
  readonly name: string;
  readonly workload: string;
  readonly metrics: readonly Metric[];
  readonly variants: readonly VariantResult[];
  readonly verdicts: readonly Verdict[];
}

export interface SuiteResult {
  readonly name: string;
  readonly cases: readonly CaseResult[];
}

/** A load or a suite that could not be measured. */
export interface Failure {
  readonly name: string;
  readonly error: string;
}

export interface Report {
  readonly formatVersion: typeof FORMAT_VERSION;
  readonly startedAt: string;
  readonly seconds: number;
  readonly quick: boolean;
  readonly machine: Machine;
  readonly suites: readonly SuiteResult[];
  readonly loads: readonly LoadResult[];
  readonly failures: readonly Failure[];
}

export function thisMachine(): Machine {
  return {
    cpu: cpus()[0]?.model ?? 'unknown',
    cores: availableParallelism(),
    memoryGib: totalmem() / 2 ** 30,
    system: `${type()} ${release()} ${arch()}`,
    node: process.version,
    loadAverage: loadavg()[0] ?? 0,
  };
}
