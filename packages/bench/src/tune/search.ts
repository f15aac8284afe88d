import type { Metric, Sample } from '../harness/load.js';
import type { VariantResult } from '../harness/report.js';
import { interleave } from '../harness/rounds.js';

/** The pool options that are tried. The delay is in milliseconds. */
export interface Setting {
  readonly workers: number;
  readonly batchSize: number;
  readonly batchDelay: number;
}

export const TRIAL_METRICS: readonly Metric[] = [
  { key: 'perSecond', label: 'messages a second' },
  { key: 'cpuUs', label: 'CPU µs per message' },
  { key: 'delayMs', label: 'mean delay ms' },
  { key: 'residentMib', label: 'peak MiB' },
  { key: 'dropped', label: 'not sent', fault: true },
  { key: 'lost', label: 'lost at the receiver', fault: true },
];

/** Smaller differences are taken for noise. */
const MARGIN = 1.1;

/** Fewer drops first, then more messages, then less CPU as long as that does not buy it with delay. */
export function beats(challenger: Sample, holder: Sample): boolean {
  const exceeds = (a: Sample, b: Sample, key: string): boolean => (a[key] ?? 0) > (b[key] ?? 0) * MARGIN;
  if (exceeds(holder, challenger, 'dropped')) return true;
  if (exceeds(challenger, holder, 'dropped')) return false;
  if (exceeds(challenger, holder, 'perSecond')) return true;
  if (exceeds(holder, challenger, 'perSecond')) return false;
  const prompt = (challenger.delayMs ?? 0) <= 2 * (holder.delayMs ?? 0) + 1;
  return prompt && exceeds(holder, challenger, 'cpuUs');
}

export interface Search {
  readonly start: Setting;
  readonly cores: number;
  readonly rounds: number;
  readonly measure: (setting: Setting, name: string, round: number) => Promise<Sample>;
  readonly onStage: (results: readonly VariantResult[]) => void;
}

/** Tries the number of workers, and then with the best of those the batches. The holder runs again in each stage. */
export async function findBest(search: Search): Promise<Setting> {
  const counts = [0, 1, 2, 4, 8, 16].filter((workers) => workers <= search.cores);
  const best = await stage(
    search,
    search.start,
    counts.map((workers) => ({ workers })),
  );
  return stage(search, best, [{ batchSize: 64 }, { batchSize: 4096 }, { batchDelay: 2 }]);
}

async function stage(
  search: Search,
  holder: Setting,
  changes: readonly Partial<Setting>[],
): Promise<Setting> {
  const byName = new Map([holder, ...changes.map((change) => ({ ...holder, ...change }))].map(named));
  const contenders = [...byName].map(([name, setting]) => ({ name, setting }));
  const results = await interleave(contenders, search.rounds, TRIAL_METRICS, ({ name, setting }, round) =>
    search.measure(setting, name, round),
  );
  search.onStage(results);
  const winner = results.reduce((best, next) => (beats(next.figures, best.figures) ? next : best));
  return byName.get(winner.name) ?? holder;
}

function named(setting: Setting): [string, Setting] {
  const { workers, batchSize, batchDelay } = setting;
  return [`workers ${workers}, batchSize ${batchSize}, batchDelay ${batchDelay}ms`, setting];
}

/** As a scenario's YAML. */
export function configurationOf({ workers, batchSize, batchDelay }: Setting): string {
  return `pool:\n  workers: ${workers}\n  batchSize: ${batchSize}\n  batchDelay: ${batchDelay}ms\n`;
}
