import { Body, type OnChangeTerms, type Report } from '@yangcast/workers';
import { JoinedFeed } from './joined-feed.js';

/** Without dampening the members send each commit's changes at once. With it, they hold them until pulled. */
export class JoinedOnChange extends JoinedFeed<OnChangeTerms> {
  private quietUntil = -Infinity;
  private incomplete = this.terms.interrupted && !this.terms.sync;
  private wanted = false;
  private pulling = false;

  start(): this {
    const step = this.startMembers({ ...this.terms, interrupted: false });
    if (this.terms.sync) {
      this.expectSnapshot(step);
      this.quietUntil = this.context.clock.now + this.terms.dampening;
    }
    return this;
  }

  protected override report(report: Report): void {
    if (report.type !== 'holding') return super.report(report);
    this.wanted = true;
    this.pullWhenQuiet();
  }

  protected override patchFlags(time: number): number {
    const { incomplete } = this;
    this.incomplete = false;
    this.quietUntil = time + this.terms.dampening;
    return incomplete ? Body.incomplete : 0;
  }

  private pullWhenQuiet(): void {
    const { clock } = this.context;
    if (this.halted || this.pulling || !this.wanted) return;
    clock.cancel(this.timer);
    if (clock.now < this.quietUntil) {
      this.timer = clock.at(this.quietUntil, () => this.pullWhenQuiet());
      return;
    }
    this.wanted = false;
    this.pulling = true;
    this.toMembers('pull-feed', () => {
      this.pulling = false;
      this.pullWhenQuiet();
    });
  }
}
