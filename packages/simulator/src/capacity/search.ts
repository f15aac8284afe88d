import { ScenarioError } from '../errors.js';
import { counted } from '../ledger/figures.js';
import type { Trial } from './trials.js';

export const FIRST_RATE = 200;
const LEAST_RATE = 10;
const GROWTH = 4;
/** The search ends when a load that passed and one that failed are this close. */
const RESOLUTION = 1.05;
/** A sender that reaches less of its target than this is at its own limit. */
const REACHED = 0.9;

/** What ended the search. Unless it is the collector, that may take more. */
export type Limit = 'collector' | 'sender' | 'rate';

/** The fastest trial that passed. */
export function bestOf(trials: readonly Trial[]): Trial | undefined {
  const passed = trials.filter(({ verdict }) => verdict === 'passed');
  return passed.sort((a, b) => b.messagesPerSecond - a.messagesPerSecond)[0];
}

/** RFC 2544 §26.1: raises the load until a trial fails, and then halves the interval. */
export async function search(run: (rate: number) => Promise<Trial>, ceiling: () => number): Promise<Limit> {
  let [rate, passed] = [Math.min(FIRST_RATE, ceiling()), 0];
  let trial = await run(rate);
  // A collector may still be busy with the start-up, fetching modules for example, though its count stands still.
  if (trial.verdict !== 'passed' && trial.received > 0) trial = await run(rate);
  while (trial.verdict === 'passed') {
    const reached = trial.messagesPerSecond;
    const isShort = reached < rate * REACHED;
    if (isShort && reached * REACHED < passed) return 'sender';
    if (!isShort && rate * RESOLUTION >= ceiling()) return 'rate';
    [passed, rate] = [reached, Math.min(reached * GROWTH, ceiling())];
    trial = await run(rate);
  }
  if (passed === 0 && trial.received === 0) {
    throw new ScenarioError(
      `the count stood still during a trial of ${counted(trial.sent, 'message')}; check --to and what is counted, or raise --settle`,
    );
  }
  let failed = Math.min(rate, trial.messagesPerSecond);
  while (failed > Math.max(passed * RESOLUTION, LEAST_RATE)) {
    rate = passed > 0 ? Math.sqrt(passed * failed) : failed / GROWTH;
    if ((await run(rate)).verdict === 'passed') passed = rate;
    else failed = rate;
  }
  return 'collector';
}
