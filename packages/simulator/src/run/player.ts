import type { Publisher } from '@yangcast/engine';
import { messageOf } from '../errors.js';
import type { Fleet, Member } from '../fleet/fleet.js';
import type { Step } from '../fleet/timeline.js';
import type { Sample } from '../ledger/sample.js';
import { sampleOf, type Series } from '../ledger/series.js';
import type { RunClock } from './run-clock.js';

interface PlayerOptions {
  readonly publisher: Publisher;
  readonly fleet: Fleet;
  readonly clock: RunClock;
  readonly series: Series;
  /** The time on the clock from which the timeline counts. */
  readonly start: number;
  readonly duration: number;
  readonly signal: AbortSignal;
  readonly warn: (message: string) => void;
}

/** Takes the timeline's steps and the samples in turn. Its times count from the start. */
export class Player {
  /** Sorted by falling time, so that `pop` gives the next. */
  private steps: Step[] = [];
  private onAdded: (() => void) | undefined = undefined;
  private turn: Promise<unknown> = Promise.resolve();

  constructor(private readonly options: PlayerOptions) {}

  get elapsed(): number {
    return this.options.clock.now() - this.options.start;
  }

  get samples(): readonly Sample[] {
    return this.options.series.samples;
  }

  get nextStepTime(): number {
    return this.steps.at(-1)?.time ?? Infinity;
  }

  /** New steps come after existing ones of the same time. */
  add(steps: readonly Step[]): void {
    this.steps = [...steps.toReversed(), ...this.steps].sort((a, b) => b.time - a.time);
    this.onAdded?.();
  }

  /** Resolves to whether the run is over. */
  async playUntil(time: number): Promise<boolean> {
    const { clock, start, duration, signal, publisher, series } = this.options;
    // The end itself is left out, so ten seconds hold exactly ten periods of one.
    const last = Math.min(time, duration - (clock.virtual ? 1 : 0));
    for (;;) {
      const next = Math.min(this.nextStepTime, series.due);
      const due = clock.waitUntil(start + Math.min(next, last));
      const added = new Promise<boolean>((resolve) => (this.onAdded = () => resolve(true)));
      // A step added meanwhile may be due sooner. A virtual wait moves the clock, so it must not be abandoned.
      if (await (clock.virtual ? due : Promise.race([due, added]))) continue;
      if (signal.aborted || next > last || next === duration) return signal.aborted || time >= duration;
      if (next === series.due) series.add(sampleOf(publisher.stats(), this.elapsed));
      else if (this.nextStepTime <= next) await this.takeNext();
    }
  }

  /** Steps never overlap, since two of them could boot the same device. */
  take({ action, members }: Step, onFailure: (member: Member, error: unknown) => void): Promise<void> {
    const { fleet, signal } = this.options;
    const act = (member: Member): Promise<void> =>
      action.act(member, fleet).catch((error: unknown) => onFailure(member, error));
    const done = this.turn.then(() => fleet.inBatches(members, act, signal));
    this.turn = done.catch(() => undefined);
    return done;
  }

  /** Resolves when no step is under way. */
  async idle(): Promise<void> {
    await this.turn;
  }

  private async takeNext(): Promise<void> {
    const step = this.steps.pop();
    if (!step) return;
    const { event } = step.action;
    const name = event < 0 ? 'an action' : `event ${event + 1} of the timeline`;
    await this.take(step, (member, error) =>
      this.options.warn(`${name} failed on ${member.name}: ${messageOf(error)}`),
    );
  }
}
