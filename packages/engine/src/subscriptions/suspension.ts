import type { StallCause, Timer } from '@yangcast/workers';
import { SN, YP } from './names.js';
import type { Receiver } from './receiver.js';
import type { Terms } from './terms.js';

const FIRST_PAUSE_MS = 1000;
const LONGEST_PAUSE_MS = 30_000;

export function suspensionReason(cause: StallCause, { trigger }: Terms): string {
  if (cause === 'late' || cause === 'filter') return `${SN}insufficient-resources`;
  return `${YP}${cause === 'too-big' && trigger.kind === 'on-change' ? 'sync' : 'update'}-too-big`;
}

/** Decides when a suspended receiver is tried again, and when it has been suspended for too long. */
export class Suspension {
  private pause = 0;
  private endedAt = -Infinity;
  private resumeAtBytes = -1;
  private pauseTimer: Timer | undefined = undefined;
  private timeoutTimer: Timer | undefined = undefined;

  constructor(private readonly receiver: Receiver) {}

  /**
   * Relief comes when half of the backlog has left; waiting for all of it would cost the receiver its share of
   * a busy link. Any cause but the backlog also gets a pause, which doubles while the cause keeps coming back.
   */
  begin(backlogged: boolean): void {
    const { receiver } = this;
    const { agenda, settings } = receiver.device.services;
    this.resumeAtBytes = receiver.flow.bytes / 2;
    this.timeoutTimer = agenda.after(settings.limits.suspensionTimeout, () => {
      receiver.handle('timeout', `${SN}suspension-timeout`);
    });
    if (backlogged) return;
    const recurring = agenda.now - this.endedAt < LONGEST_PAUSE_MS;
    this.pause = recurring
      ? Math.min(Math.max(2 * this.pause, FIRST_PAUSE_MS), LONGEST_PAUSE_MS)
      : FIRST_PAUSE_MS;
    this.pauseTimer = agenda.after(this.pause, () => {
      this.pauseTimer = undefined;
      this.check();
    });
  }

  check(): void {
    if (!this.pauseTimer && this.receiver.flow.bytes <= this.resumeAtBytes) this.receiver.handle('relief');
  }

  end(): void {
    if (this.resumeAtBytes < 0) return;
    const { agenda } = this.receiver.device.services;
    agenda.cancel(this.pauseTimer);
    agenda.cancel(this.timeoutTimer);
    this.pauseTimer = this.timeoutTimer = undefined;
    this.resumeAtBytes = -1;
    this.endedAt = agenda.now;
  }
}
