import type { PeriodicTerms } from '../protocol/commands.js';
import type { Timer } from '../timers.js';
import { DatastoreFeed } from './datastore-feed.js';

/** Short periods catch up after a pause of this length, such as a garbage collection, instead of stalling. */
const CATCH_UP_MS = 250;

export class PeriodicFeed extends DatastoreFeed<PeriodicTerms> {
  private due = this.terms.firstDue;
  private timer: Timer | undefined = undefined;

  start(): void {
    if (this.due <= this.host.runtime.now) this.tick();
    else this.timer = this.host.runtime.timers.set(this.due, this.tick);
  }

  override stop(): void {
    super.stop();
    this.host.runtime.timers.cancel(this.timer);
  }

  private readonly tick = (): void => {
    const { runtime } = this.host;
    const { period, reader } = this.terms;
    if (!this.live) return;
    const lateness = runtime.now - this.due;
    if (this.writing || lateness >= Math.max(period, CATCH_UP_MS)) {
      const detail = this.writing
        ? 'the last update is still being made'
        : `an update is ${lateness} ms late`;
      this.stall('late', detail, 1 + Math.floor(lateness / period));
      return;
    }
    runtime.totals.periodicUpdates++;
    runtime.totals.lateness += lateness;
    // RFC 8641 §4.2: periods count from the anchor, however late this update is.
    this.due += period;
    this.timer = runtime.timers.set(this.due, this.tick);
    try {
      this.sendSnapshot(this.host.rights(reader).readable);
    } catch (error) {
      this.stallOnFilterError(error);
    }
  };
}
