import type { Clock } from './clock.js';

/** One timer of a clock whose time can be changed. */
export class Alarm {
  private at = Infinity;
  private cancel: (() => void) | undefined = undefined;

  constructor(
    private readonly clock: Clock,
    private readonly action: () => void,
  ) {}

  /** Infinity turns it off. */
  set(at: number): void {
    if (at === this.at) return;
    this.cancel?.();
    this.at = at;
    this.cancel = at === Infinity ? undefined : this.clock.setTimer(at, this.ring);
  }

  private readonly ring = (): void => {
    this.at = Infinity;
    this.cancel = undefined;
    this.action();
  };
}
