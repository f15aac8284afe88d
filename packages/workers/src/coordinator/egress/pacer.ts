/** What an idle link saves up. At 1 Gbit/s it lets an ordinary large update leave in one go. */
const IDLE_BURST_MS = 8;
/** What a sender with a backlog may make up for, after a late timer or a garbage collection. */
const CATCH_UP_MS = 100;
/** Bytes that have lain unused this long are another coordinator's share that it cannot use. */
const SURPLUS_MS = 20;
/** How long a share is trusted, since the others' backlogs come and go. */
const SHARE_MS = 5;

/**
 * A token bucket of bytes. A send may overdraw it, and the debt is paid before the next.
 *
 * Each coordinator of a publisher keeps its own copy of the one bucket, and takes out what the others have spent.
 * A second bucket fills at its share of the rate, so that none of them wins by being quicker.
 */
export class Pacer {
  private readonly bytesPerMs: number;
  private tokens: number;
  private ownTokens: number;
  private share = 1;

  constructor(
    bitsPerSecond: number,
    private filledAt: number,
  ) {
    this.bytesPerMs = bitsPerSecond / 8000;
    this.tokens = this.ownTokens = this.bytesPerMs * IDLE_BURST_MS;
  }

  get available(): number {
    return Math.min(this.tokens, this.ownTokens);
  }

  /** The first whole millisecond at which bytes may be available again. */
  get deadline(): number {
    const forShare = Math.min(-this.ownTokens / (this.bytesPerMs * this.share), SHARE_MS);
    return Math.floor(this.filledAt + Math.max(0, -this.tokens / this.bytesPerMs, forShare)) + 1;
  }

  /** `backlogged` tells whether messages have been waiting since the last refill, and `spentElsewhere` is since then too. */
  refill(now: number, backlogged: boolean, spentElsewhere = 0, share = 1): void {
    this.tokens -= spentElsewhere;
    this.share = share;
    if (now > this.filledAt) {
      const earned = (now - this.filledAt) * this.bytesPerMs;
      const depth = this.bytesPerMs * (backlogged ? CATCH_UP_MS : IDLE_BURST_MS);
      this.tokens = Math.min(this.tokens + earned, depth);
      this.ownTokens = Math.min(this.ownTokens + earned * share, depth);
    }
    if (share === 1) this.ownTokens = this.tokens;
    else if (this.tokens > this.bytesPerMs * SURPLUS_MS)
      this.ownTokens = Math.max(this.ownTokens, this.tokens - this.bytesPerMs * SURPLUS_MS);
    this.filledAt = now;
  }

  spend(bytes: number): void {
    this.tokens -= bytes;
    this.ownTokens -= bytes;
  }
}
