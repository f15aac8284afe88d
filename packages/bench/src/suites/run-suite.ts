import Benchmark from 'benchmark';
import type { Conditions } from '../harness/load.js';
import { CASES } from './cases.js';
import type { CaseResult, SuiteName } from './suite.js';

/** In seconds. */
const QUICK = { warmUp: 0.08, minTime: 0.01, maxTime: 0.03 };
const FULL = { warmUp: 0.3, minTime: 0.05, maxTime: 0.7 };

export async function runSuite(suiteName: SuiteName, conditions: Conditions): Promise<CaseResult[]> {
  const { warmUp, ...times } = conditions.quick ? QUICK : FULL;
  const suite = new Benchmark.Suite(suiteName);
  for (const { name, run } of await CASES[suiteName](conditions)) {
    for (const end = performance.now() + warmUp * 1000; performance.now() < end;) run();
    suite.add(name, run, times);
  }
  suite.run();
  return suite.map(({ name = '', error, stats }: Benchmark): CaseResult => {
    // Whatever its declared type says, it is unset where all went well.
    if ((error as unknown) instanceof Error) throw error;
    return { name, microseconds: stats.mean * 1e6, marginPercent: stats.rme, samples: stats.sample.length };
  }) as CaseResult[];
}
