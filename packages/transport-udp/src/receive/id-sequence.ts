import { RangeSet, type Range } from './range-set.js';

// A Message ID further off than this is taken for a publisher that has started again.
const MAX_JUMP = 1 << 22;
const MAX_JUMP_FROM_NEW_PORT = 1 << 12;
const MAX_BEFORE_FIRST = 1 << 10;
const WRAP = 2 ** 32;

/** How the first datagram of a message fits in. 'late' is for a message that was given up. */
type Arrival = 'next' | 'reordered' | 'duplicate' | 'late' | 'restart';

/** Which Message IDs of one publisher have come. A position is an ID extended beyond 32 bits, so it never wraps. */
export class IdSequence {
  /** Messages that never began to arrive, or never finished. */
  missing = 0;
  private lowest: number;
  private highest: number;
  /** The range of recent positions. A silence or a change of port clears it. */
  private recentLow = Infinity;
  private recentHigh = -Infinity;
  /** Where that span will start when it next ages. */
  private nextRecentLow = Infinity;
  private readonly unseen = new RangeSet();
  private readonly abandoned = new RangeSet();

  constructor(firstId: number) {
    this.lowest = firstId;
    this.highest = firstId - 1;
  }

  get rangeCount(): number {
    return this.unseen.ranges.length + this.abandoned.ranges.length;
  }

  /** Enters the ID of a message that is not under way. */
  arrive(id: number, segment: number, newPort: boolean): Arrival {
    const position = this.positionOf(id);
    const tooFar = position - this.highest > (newPort ? MAX_JUMP_FROM_NEW_PORT : MAX_JUMP);
    if (tooFar || position < this.lowest - MAX_BEFORE_FIRST) return 'restart';
    if (position > this.highest) {
      this.skip(this.highest + 1, position - 1);
      this.highest = position;
      return 'next';
    }
    if (position < this.lowest) {
      this.skip(position + 1, this.lowest - 1);
      this.lowest = position;
      return 'reordered';
    }
    if (this.unseen.delete(position)) {
      this.missing--;
      return 'reordered';
    }
    // A copy follows its original closely. Routers also use IDs again, for other messages.
    const recent = position >= this.recentLow && position <= this.recentHigh;
    if (!newPort && this.abandoned.has(position) && (recent || segment > 0)) return 'late';
    return recent ? 'duplicate' : 'restart';
  }

  markRecent(id: number): void {
    const position = this.positionOf(id);
    this.recentLow = Math.min(this.recentLow, position);
    this.recentHigh = Math.max(this.recentHigh, position);
    this.nextRecentLow = Math.min(this.nextRecentLow, position);
  }

  /** What came before the previous call is no longer recent. */
  ageRecent(): void {
    this.recentLow = this.nextRecentLow;
    this.nextRecentLow = Infinity;
  }

  clearRecent(): void {
    this.recentLow = this.nextRecentLow = Infinity;
    this.recentHigh = -Infinity;
  }

  /** Starts a new count at this ID, which has arrived. The gaps so far stay on record. */
  restartAt(id: number): void {
    this.lowest = this.highest = (Math.floor(this.highest / WRAP) + 2) * WRAP + id;
    this.clearRecent();
  }

  /** The message began to arrive and will not be completed. */
  abandon(id: number): void {
    const position = this.positionOf(id);
    this.abandoned.add(position, position);
    this.missing++;
  }

  /** Frees memory at the price of no longer naming the older gaps. */
  forgetOlderGaps(): void {
    for (const { ranges } of [this.unseen, this.abandoned]) ranges.splice(0, Math.ceil(ranges.length / 2));
  }

  /** The missing IDs, oldest first. */
  gaps(): Range[] {
    const all = new RangeSet();
    const sorted = [...this.unseen.ranges, ...this.abandoned.ranges].sort((a, b) => a[0] - b[0]);
    for (const [first, last] of sorted) all.add(first, last);
    return all.ranges.flatMap(([first, last]): Range[] => {
      const [from, to] = [first >>> 0, last >>> 0];
      const beforeWrap: Range = [from, from <= to ? to : WRAP - 1];
      return from <= to ? [beforeWrap] : [beforeWrap, [0, to]];
    });
  }

  private positionOf(id: number): number {
    return this.highest + ((id - this.highest) | 0);
  }

  private skip(first: number, last: number): void {
    if (first > last) return;
    this.unseen.add(first, last);
    this.missing += last - first + 1;
  }
}
