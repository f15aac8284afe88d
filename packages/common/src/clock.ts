export interface Clock {
  /** Milliseconds since the epoch, on a timeline that never jumps. Every schedule follows it. */
  now(): number;
  /** How far the wall clock has moved away from that timeline. Only time stamps follow it. */
  wallOffset?(): number;
  /** Calls back once, at or after the time. Returns a function that cancels the call. */
  setTimer(at: number, callback: () => void): () => void;
  /**
   * Present on a clock that stands still while there is work to do: it awaits `settle` before each step.
   * Returns a function that detaches again.
   */
  attach?(settle: () => Promise<void>): () => void;
}

/** Smaller differences are jitter between two reads, and following them would let time stamps run backwards. */
const SMALLEST_JUMP_MS = 100;
const LONGEST_READ_MS = 2;
const LONGEST_TIMEOUT_MS = 2 ** 31 - 1;
const MOST_ORIGIN_READS = 20_000;

/**
 * The wall time at which `performance.now` began. `Date.now` rounds down, so one reading is up to a millisecond
 * early, which would stamp an event before a time that the host read ahead of it. The reading at a tick is exact.
 */
function readOrigin(): number {
  const end = performance.now() + LONGEST_READ_MS;
  let origin = -Infinity;
  for (let reads = 0, now = 0; now < end && reads < MOST_ORIGIN_READS; reads++) {
    const wallTime = Date.now();
    now = performance.now();
    origin = Math.max(origin, wallTime - now);
  }
  return origin;
}

/** How far `performance.now`, which is each thread's own, is behind the time that all threads share. */
function threadOffset(): number {
  const samples = Array.from({ length: 5 }, () => Number(process.hrtime.bigint()) / 1e6 - performance.now());
  return Math.max(...samples);
}

export class SystemClock implements Clock {
  private readonly origin: number;
  private offset = 0;

  /** With the `epoch` of another thread's clock, both show the same time. */
  constructor(epoch?: number) {
    this.origin = epoch === undefined ? readOrigin() : epoch + threadOffset();
  }

  get epoch(): number {
    return this.origin - threadOffset();
  }

  now(): number {
    return this.origin + performance.now();
  }

  wallOffset(): number {
    const before = this.now();
    const offset = Math.round(Date.now() - before);
    if (Math.abs(offset - this.offset) < SMALLEST_JUMP_MS) return this.offset;
    // A thread that is preempted between the two reads sees a false jump.
    if (this.now() - before < LONGEST_READ_MS) this.offset = offset;
    return this.offset;
  }

  setTimer(at: number, callback: () => void): () => void {
    let timeout: NodeJS.Timeout;
    const arm = (): void => {
      const delay = Math.min(Math.max(1, Math.ceil(at - this.now())), LONGEST_TIMEOUT_MS);
      // Node's timers count from the start of the loop's turn, and so may fire early.
      timeout = setTimeout(() => (this.now() < at ? arm() : callback()), delay);
    };
    arm();
    return () => clearTimeout(timeout);
  }
}
