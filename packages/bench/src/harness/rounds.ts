import type { Metric, Sample } from './load.js';
import { median, sum } from './meters.js';
import type { VariantResult } from './report.js';

export interface Contender {
  readonly name: string;
  readonly maxRounds?: number;
}

/** Measures each in turn, and starts each round one further on, so that a machine's slow spells hit all alike. */
export async function interleave<Each extends Contender>(
  contenders: readonly Each[],
  rounds: number,
  metrics: readonly Metric[],
  measure: (contender: Each, round: number) => Promise<Sample>,
): Promise<VariantResult[]> {
  const all = contenders.map((contender) => ({ contender, samples: [] as Sample[] }));
  for (let round = 0; round < rounds; round++) {
    const first = round % all.length;
    for (const { contender, samples } of [...all.slice(first), ...all.slice(0, first)]) {
      if (round < (contender.maxRounds ?? Infinity)) samples.push(await measure(contender, round));
    }
  }
  return all.map(({ contender, samples }) => ({
    name: contender.name,
    figures: summarise(samples, metrics),
    rounds: samples,
  }));
}

function summarise(samples: readonly Sample[], metrics: readonly Metric[]): Sample {
  const figures: Record<string, number> = {};
  for (const { key, fault } of metrics) {
    const values = samples.flatMap((sample) => sample[key] ?? []);
    if (values.length > 0) figures[key] = fault ? sum(values) : median(values);
  }
  return figures;
}
