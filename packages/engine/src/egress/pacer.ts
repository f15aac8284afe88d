/** What an idle link saves up. At 1 Gbit/s it lets an ordinary large update leave in one go. */
const IDLE_BURST_MS = 8;
/** What a sender with a backlog may make up for, after a late timer or a garbage collection. */
const CATCH_UP_MS = 100;

/** A token bucket of bytes. A send may overdraw it, and the debt is paid before the next. */
export class Pacer {
  private readonly bytesPerMs: number;
  private tokens: number;

  constructor(
    bitsPerSecond: number,
    private filledAt: number,
  ) {
    this.bytesPerMs = bitsPerSecond / 8000;
    this.tokens = this.bytesPerMs * IDLE_BURST_MS;
  }

  get available(): number {
    return this.tokens;
  }

  /** The first whole millisecond at which bytes are available again. */
  get deadline(): number {
    return Math.floor(this.filledAt + Math.max(0, -this.tokens) / this.bytesPerMs) + 1;
  }

  /** `backlogged` tells whether messages have been waiting since the last refill. */
  refill(now: number, backlogged: boolean): void {
    if (now > this.filledAt) {
      const depth = this.bytesPerMs * (backlogged ? CATCH_UP_MS : IDLE_BURST_MS);
      this.tokens = Math.min(this.tokens + (now - this.filledAt) * this.bytesPerMs, depth);
    }
    this.filledAt = now;
  }

  spend(bytes: number): void {
    this.tokens -= bytes;
  }
}
