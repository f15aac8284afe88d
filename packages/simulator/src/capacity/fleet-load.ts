import { VirtualClock, type Publisher } from '@yangcast/engine';
import { ScenarioError } from '../errors.js';
import { periodsOf } from '../fleet/configuration.js';
import { planRun } from '../run/plan.js';
import { createRunClock } from '../run/run-clock.js';
import { runOnClock, type RunOptions } from '../run/run-scenario.js';
import type { Scenario } from '../scenario/scenario.js';
import type { Load, Traffic } from './trials.js';

/** Reports a step's end time from its start, so that all that is due within it goes in one batch. */
class JumpingClock extends VirtualClock {
  private target = super.now();

  override now(): number {
    return this.target;
  }

  override advanceTo(time: number): Promise<void> {
    return super.advanceTo((this.target = time));
  }
}

export interface FleetLoad extends Load {
  readonly devices: number;
  /** Messages a second at the scenario's own pace, by what has been sent so far. */
  readonly ownRate: () => number;
}

/**
 * Brings a fleet up on a clock that moves only to send. Any load then has the scenario's own mix of messages, and
 * neither a new load nor silence takes a state notification.
 */
export async function withFleetLoad<Result>(
  scenario: Scenario,
  options: RunOptions,
  use: (load: FleetLoad) => Promise<Result>,
): Promise<Result> {
  const { groups } = await planRun(scenario, { checkOnly: true });
  const timers = groups.flatMap(({ config, initial }) =>
    periodsOf(config).map((period) => ({ period, initial })),
  );
  const perMs = timers.reduce((sum, { period, initial }) => sum + initial / period, 0);
  if (perMs === 0) throw new ScenarioError('the search needs a device with a periodic subscription');
  // A longer step would skip updates.
  const longestStep = Math.min(...timers.map(({ period }) => period)) / 2;

  const clock = new JumpingClock(Date.now());
  const loadOf = (publisher: Publisher): FleetLoad => {
    const sent = (): Traffic => publisher.stats().udp ?? { messages: 0, bytes: 0 };
    const [start, atStart] = [clock.now(), sent().messages];
    return {
      devices: publisher.stats().devices,
      ownRate: () => (1000 * (sent().messages - atStart)) / (clock.now() - start),
      sent,
      send: (messages) =>
        clock.advance(publisher.stats().queuedMessages > 0 ? 0 : Math.min(messages / perMs, longestStep)),
      flush: () => publisher.flush(),
    };
  };
  const done = new AbortController();
  let work: Promise<Result> | undefined;
  await runOnClock(
    scenario,
    {
      ...options,
      signal: AbortSignal.any([done.signal, options.signal ?? []].flat()),
      onStart: (publisher) => {
        const end = (): void => done.abort();
        work = publisher.flush().then(() => use(loadOf(publisher)));
        work.then(end, end);
      },
    },
    (settings, signal) => ({
      ...createRunClock(settings, signal),
      publisherClock: clock,
    }),
  );
  if (!work) throw new Error('the fleet did not start');
  return work;
}
