import type { CaseResult, SuiteName } from '../suites/suite.js';
import type { Trial } from '../tune/trial.js';
import { Child } from './child.js';
import type { Conditions, Sample } from './load.js';

interface Jobs {
  variant: {
    readonly load: string;
    readonly variant: string;
    readonly conditions: Conditions;
    readonly changesPerSecond: number;
  };
  suite: { readonly suite: SuiteName; readonly conditions: Conditions };
  trial: Trial;
}

interface Results {
  variant: Sample;
  suite: CaseResult[];
  trial: Sample;
}

export type Job = { [Kind in keyof Jobs]: { readonly kind: Kind } & Jobs[Kind] }[keyof Jobs];

export type Probe = <Given extends Job>(
  job: Given,
  profileFolder?: string,
) => Promise<Results[Given['kind']]>;

/** Does one job in a fresh process. */
export const probe: Probe = async <Given extends Job>(job: Given, profileFolder?: string) => {
  const child = new Child<Given, Results[Given['kind']]>('probe', profileFolder);
  try {
    return await child.ask(job);
  } finally {
    await child.close();
  }
};

/** The probe's side. It loads only what the job needs, since its memory is measured. */
export async function doJob(job: Job): Promise<Results[keyof Results]> {
  if (job.kind === 'suite')
    return (await import('../suites/run-suite.js')).runSuite(job.suite, job.conditions);
  if (job.kind === 'trial') return (await import('../tune/trial.js')).runTrial(job);
  const { allLoads } = await import('../loads/index.js');
  const load = allLoads(job.conditions).find(({ name }) => name === job.load);
  const variant = load?.variants.find(({ name }) => name === job.variant);
  if (!variant) throw new Error(`the load ${job.load} has no variant ${job.variant}`);
  return variant.measure(job.changesPerSecond);
}
