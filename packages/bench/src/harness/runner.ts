import { resolve } from 'node:path';
import { OptionError } from '@yangcast/engine';
import { allLoads } from '../loads/index.js';
import { onChangeLoad } from '../loads/on-change.js';
import { SUITE_NAMES, type SuiteName } from '../suites/suite.js';
import { PRODUCT, type Conditions, type Load, type Variant } from './load.js';
import type { Probe } from './probe.js';
import { FORMAT_VERSION, thisMachine } from './report.js';
import type { Failure, LoadResult, Report, SuiteResult, VariantResult } from './report.js';
import { interleave } from './rounds.js';

export interface RunOptions {
  readonly conditions: Conditions;
  readonly rounds: number;
  /** Where CPU profiles go. They are taken in a further round, which does not count. */
  readonly profile: string | undefined;
  readonly probe: Probe;
  readonly onProgress: (step: string) => void;
}

/** Runs the suites and loads of these names, or all. One that fails does not stop the others. */
export async function runBench(names: readonly string[], options: RunOptions): Promise<Report> {
  const loads = allLoads(options.conditions);
  const known = [...SUITE_NAMES, ...loads.map(({ name }) => name)];
  const unknown = names.find((name) => !known.includes(name));
  if (unknown !== undefined) {
    throw new OptionError(`there is no load or suite named '${unknown}'; choose from ${known.join(', ')}`);
  }
  const chosen = (name: string): boolean => names.length === 0 || names.includes(name);
  const start = new Date();
  const machine = thisMachine();
  const runner = new Runner(options);
  for (const name of SUITE_NAMES) if (chosen(name)) await runner.attempt(name, () => runner.suite(name));
  for (const load of loads) if (chosen(load.name)) await runner.attempt(load.name, () => runner.load(load));
  return {
    formatVersion: FORMAT_VERSION,
    startedAt: start.toISOString(),
    seconds: (Date.now() - start.getTime()) / 1000,
    quick: options.conditions.quick,
    machine,
    ...runner.results,
  };
}

class Runner {
  readonly results = { suites: [] as SuiteResult[], loads: [] as LoadResult[], failures: [] as Failure[] };
  private highestRate: number | undefined;

  constructor(private readonly options: RunOptions) {}

  async attempt(name: string, run: () => Promise<void>): Promise<void> {
    try {
      await run();
    } catch (error) {
      this.results.failures.push({ name, error: error instanceof Error ? error.message : String(error) });
    }
  }

  async suite(name: SuiteName): Promise<void> {
    const { conditions, probe, profile, onProgress } = this.options;
    const job = { kind: 'suite', suite: name, conditions } as const;
    onProgress(name);
    this.results.suites.push({ name, cases: await probe(job) });
    if (profile !== undefined) await probe(job, resolve(profile, name));
  }

  async load(load: Load): Promise<void> {
    const { name, workload, metrics } = load;
    const rate = load.atHalfRate ? Math.round((await this.findHighestRate()) / 2) : 0;
    const variants = await this.measure(load, load.variants, rate);
    const verdicts = load.judge((variant, metric) => figureOf(variants, variant, metric));
    this.results.loads.push({ name, workload, metrics, variants, verdicts });
    await this.profile(load, rate);
  }

  private measure(load: Load, variants: readonly Variant[], rate: number): Promise<VariantResult[]> {
    const { rounds, probe, conditions, onProgress } = this.options;
    return interleave(variants, rounds, load.metrics, ({ name }, round) => {
      onProgress(`${load.name}: ${name}, round ${round + 1}`);
      return probe({ kind: 'variant', load: load.name, variant: name, conditions, changesPerSecond: rate });
    });
  }

  private async profile(load: Load, changesPerSecond: number): Promise<void> {
    const { profile, probe, conditions, onProgress } = this.options;
    if (profile === undefined) return;
    for (const { name } of load.variants) {
      onProgress(`${load.name}: ${name}, profile`);
      const folder = resolve(profile, load.name, name.replaceAll(',', '').replaceAll(' ', '-'));
      await probe({ kind: 'variant', load: load.name, variant: name, conditions, changesPerSecond }, folder);
    }
  }

  /** From the on-change load, whose product variant is run for the purpose where it was not chosen. */
  private async findHighestRate(): Promise<number> {
    if (this.highestRate !== undefined) return this.highestRate;
    const load = onChangeLoad(this.options.conditions);
    const product = load.variants.filter(({ name }) => name === PRODUCT);
    const earlier = this.results.loads.find(({ name }) => name === load.name);
    const variants = earlier?.variants ?? (await this.measure(load, product, 0));
    return (this.highestRate = figureOf(variants, PRODUCT, 'perSecond'));
  }
}

function figureOf(variants: readonly VariantResult[], variant: string, metric: string): number {
  return variants.find(({ name }) => name === variant)?.figures[metric] ?? NaN;
}
