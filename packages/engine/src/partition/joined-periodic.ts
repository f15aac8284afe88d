import { missedPeriods, type PeriodicTerms } from '@yangcast/workers';
import { JoinedFeed } from './joined-feed.js';

export class JoinedPeriodic extends JoinedFeed<PeriodicTerms> {
  private due = this.terms.firstDue;

  start(): this {
    this.startMembers(this.terms);
    if (this.terms.startsNow) this.expectSnapshot(this.toMembers('pull-feed'));
    else this.next();
    return this;
  }

  /** An update waits for the last one to be gathered. */
  protected override snapshotDelivered(): void {
    this.next();
  }

  private next(): void {
    const { clock, rounds } = this.context;
    const { period, stopAt } = this.terms;
    const { now } = clock;
    if (this.halted || now > stopAt) return;
    if (now < this.due) {
      this.timer = clock.at(this.due, () => this.next());
      return;
    }
    const missed = missedPeriods(now - this.due, period);
    if (missed > 0) {
      const detail = `an update is ${now - this.due} ms late`;
      return rounds.hold(rounds.begin(), () =>
        this.report({ type: 'stalled', cause: 'late', missed, detail }),
      );
    }
    this.due += period;
    this.expectSnapshot(this.toMembers('pull-feed'));
  }
}
