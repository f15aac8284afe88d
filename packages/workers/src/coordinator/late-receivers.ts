import type { PublisherClock, Timer } from '@yangcast/common';

export interface LateReceiver {
  /** Whether its shard has caught up. */
  readonly hasRoom: boolean;
  endPause(): void;
}

/**
 * The receivers that were suspended because their shard was late. While it has time to spare, one of them resumes
 * each millisecond, the longest suspended first. So the load climbs back to the shard's capacity, and not far past it.
 */
export class LateReceivers {
  private readonly waiting = new Set<LateReceiver>();
  private timer: Timer | undefined = undefined;

  constructor(private readonly clock: PublisherClock) {}

  add(receiver: LateReceiver): void {
    this.waiting.add(receiver);
    this.timer ??= this.clock.after(1, this.tryNext);
  }

  delete(receiver: LateReceiver): void {
    this.waiting.delete(receiver);
  }

  private readonly tryNext = (): void => {
    const [next] = this.waiting;
    this.timer = next && this.clock.after(1, this.tryNext);
    if (!next) return;
    this.waiting.delete(next);
    // The one behind it may have another shard.
    if (next.hasRoom) next.endPause();
    else this.waiting.add(next);
  };
}
