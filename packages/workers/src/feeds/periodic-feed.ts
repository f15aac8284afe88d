import type { PeriodicTerms } from '../protocol/commands.js';
import type { Timer } from '@yangcast/common';
import { DatastoreFeed } from './datastore-feed.js';

/** Short periods catch up after a pause of this length, such as a cold start, instead of stalling. */
const CATCH_UP_MS = 1000;

/** How many updates are lost by being this late: none while the next one can still be made. */
export function missedPeriods(lateness: number, period: number): number {
  return lateness < Math.max(period, CATCH_UP_MS) ? 0 : 1 + Math.floor(lateness / period);
}

export class PeriodicFeed extends DatastoreFeed<PeriodicTerms> {
  private due = this.terms.firstDue;
  private timer: Timer | undefined = undefined;

  start(): void {
    if (this.terms.joined) return;
    if (this.terms.startsNow && this.live) this.pull();
    if (this.due <= this.host.runtime.now) this.tick();
    else this.timer = this.output.timers.set(this.due, this.tick);
  }

  override stop(): void {
    super.stop();
    this.output.timers.cancel(this.timer);
  }

  override pull(): void {
    try {
      this.sendSnapshot(this.host.rights(this.terms.reader).readable);
    } catch (error) {
      this.stallOnFilterError(error);
    }
  }

  private readonly tick = (): void => {
    const { runtime } = this.host;
    const { period } = this.terms;
    if (!this.live) return;
    const lateness = runtime.now - this.due;
    const missed = missedPeriods(lateness, period);
    if (this.writing && missed === 0) {
      this.timer = this.output.timers.set(runtime.now + 1, this.tick);
      return;
    }
    if (missed > 0) {
      const detail = this.writing
        ? 'the last update is still being made'
        : `an update is ${lateness} ms late`;
      this.stall('late', detail, missed);
      return;
    }
    runtime.totals.periodicUpdates++;
    runtime.totals.lateness += lateness;
    // RFC 8641 §4.2: periods count from the anchor, however late this update is.
    this.due += period;
    this.timer = this.output.timers.set(this.due, this.tick);
    this.pull();
  };
}
