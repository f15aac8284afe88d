import { availableParallelism } from 'node:os';
import { parseDuration } from '@yangcast/engine';
import { resolveSettings } from '@yangcast/engine/settings';
import { scenarioOf, type ScenarioFlags } from '@yangcast/simulator';
import { probe } from './harness/probe.js';
import { endProgress, showProgress } from './output/progress.js';
import { variantsTable } from './output/tables.js';
import { tableText } from './output/text.js';
import { configurationOf, findBest, TRIAL_METRICS } from './tune/search.js';

export interface TuneFlags extends ScenarioFlags {
  readonly rounds?: number;
}

/** Only the configuration goes to stdout. */
export async function tune(file: string | undefined, { rounds = 3, ...flags }: TuneFlags): Promise<void> {
  const { pool, to, pcap, management = {}, faults = {}, clock } = await scenarioOf(file, flags);
  const { workers, batchSize, batchDelay } = resolveSettings({ pool }).pool;
  const durationMs = parseDuration(flags.duration ?? '3s', '--duration');
  const unused = Object.entries({
    to,
    pcap,
    ...management,
    ...faults,
    clock: clock === 'virtual' || undefined,
  })
    .filter(([, value]) => value !== undefined)
    .map(([name]) => name);
  if (unused.length > 0) {
    console.error(`Trials send in real time to a receiver of their own, and leave out: ${unused.join(', ')}`);
  }
  const best = await findBest({
    start: { workers, batchSize, batchDelay },
    cores: availableParallelism(),
    rounds,
    measure(setting, name, round) {
      showProgress(`${name}, round ${round + 1}`);
      return probe({ kind: 'trial', file, flags, setting, durationMs });
    },
    onStage(results) {
      endProgress();
      console.error(`${tableText(variantsTable(TRIAL_METRICS, results))}\n`);
    },
  }).finally(endProgress);
  process.stdout.write(configurationOf(best));
}
