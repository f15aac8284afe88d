import type { Timer } from '@yangcast/common';
import type { StallCause } from '../protocol/reply.js';
import type { CoordinatorContext } from './context.js';
import type { LateReceiver } from './late-receivers.js';
import type { ReceiverEvent } from './machines.js';
import type { FeedSource } from './source.js';
import { SN, YP, type Terms } from './terms.js';

const FIRST_PAUSE_MS = 1000;
const LONGEST_PAUSE_MS = 30_000;

export type SuspensionCause = StallCause | 'queue-full' | 'shard-lost';

export function suspensionReason(cause: SuspensionCause, { trigger }: Terms): string {
  if (cause === 'queue-full') return `${SN}unsupportable-volume`;
  if (cause !== 'too-big' && cause !== 'patch-too-big') return `${SN}insufficient-resources`;
  return `${YP}${cause === 'too-big' && trigger.kind === 'on-change' ? 'sync' : 'update'}-too-big`;
}

interface Suspended {
  readonly context: CoordinatorContext;
  readonly source: FeedSource;
  readonly queue: { readonly bytes: number };
  handle(event: ReceiverEvent, reason?: string): void;
}

/** Decides when a suspended receiver is tried again, and when it has been suspended for too long. */
export class Suspension implements LateReceiver {
  private pause = 0;
  private endedAt = -Infinity;
  private resumeAtBytes = -1;
  private pauseTimer: Timer | undefined = undefined;
  private timeoutTimer: Timer | undefined = undefined;

  constructor(private readonly receiver: Suspended) {}

  get hasRoom(): boolean {
    return this.receiver.source.idle;
  }

  /**
   * Relief comes when half of the backlog has left; waiting for all of it would cost the receiver its share of
   * a busy link. Any cause but the backlog also gets a pause, which doubles while the cause keeps coming back.
   * On a shard that stays overloaded, the pauses make the receivers take turns.
   */
  begin(cause: SuspensionCause): void {
    const { receiver } = this;
    const { clock, settings, late } = receiver.context;
    this.resumeAtBytes = receiver.queue.bytes / 2;
    this.timeoutTimer = clock.after(settings.suspensionTimeout, () => {
      receiver.handle('timeout', `${SN}suspension-timeout`);
    });
    if (cause === 'queue-full') return;
    const recurring = clock.now - this.endedAt < LONGEST_PAUSE_MS;
    this.pause = recurring
      ? Math.min(Math.max(2 * this.pause, FIRST_PAUSE_MS), LONGEST_PAUSE_MS)
      : FIRST_PAUSE_MS;
    this.pauseTimer = clock.after(this.pause, () => this.endPause());
    if (cause === 'late') late.add(this);
  }

  endPause(): void {
    this.receiver.context.clock.cancel(this.pauseTimer);
    this.pauseTimer = undefined;
    this.check();
  }

  check(): void {
    if (!this.pauseTimer && this.receiver.queue.bytes <= this.resumeAtBytes) this.receiver.handle('relief');
  }

  end(): void {
    if (this.resumeAtBytes < 0) return;
    const { clock, late } = this.receiver.context;
    late.delete(this);
    clock.cancel(this.pauseTimer);
    clock.cancel(this.timeoutTimer);
    this.pauseTimer = this.timeoutTimer = undefined;
    this.resumeAtBytes = -1;
    this.endedAt = clock.now;
  }
}
