/** Timers are a millisecond coarse and often late, so the bucket holds a few. */
const BURST_MS = 4;

/** A token bucket of bytes. A send may overdraw it, and the debt is paid before the next. */
export class Pacer {
  private readonly bytesPerMs: number;
  private tokens: number;

  constructor(
    bitsPerSecond: number,
    private filledAt: number,
  ) {
    this.bytesPerMs = bitsPerSecond / 8000;
    this.tokens = this.bytesPerMs * BURST_MS;
  }

  get available(): number {
    return this.tokens;
  }

  /** The first whole millisecond at which bytes are available again. */
  get deadline(): number {
    return Math.floor(this.filledAt + Math.max(0, -this.tokens) / this.bytesPerMs) + 1;
  }

  refill(now: number): void {
    if (now > this.filledAt) {
      this.tokens = Math.min(
        this.tokens + (now - this.filledAt) * this.bytesPerMs,
        this.bytesPerMs * BURST_MS,
      );
    }
    this.filledAt = now;
  }

  spend(bytes: number): void {
    this.tokens -= bytes;
  }
}
