export type Range = [first: number, last: number];

/** A set of integers, kept as sorted ranges. It is quick where changes come near the end. */
export class RangeSet {
  readonly ranges: Range[] = [];

  has(value: number): boolean {
    return (this.ranges[this.indexFor(value)]?.[0] ?? Infinity) <= value;
  }

  /** None of the values may be in the set already. */
  add(first: number, last: number): void {
    let index = this.indexFor(first);
    let replaced = 0;
    const range: Range = [first, last];
    const before = this.ranges[index - 1];
    const after = this.ranges[index];
    if (before?.[1] === first - 1) [range[0], index, replaced] = [before[0], index - 1, 1];
    if (after?.[0] === last + 1) [range[1], replaced] = [after[1], replaced + 1];
    this.ranges.splice(index, replaced, range);
  }

  delete(value: number): boolean {
    const index = this.indexFor(value);
    const [first, last] = this.ranges[index] ?? [Infinity, Infinity];
    if (value < first) return false;
    const rest: Range[] = [];
    if (first < value) rest.push([first, value - 1]);
    if (value < last) rest.push([value + 1, last]);
    this.ranges.splice(index, 1, ...rest);
    return true;
  }

  /** The first range that ends at or after the value. */
  private indexFor(value: number): number {
    let low = 0;
    for (let high = this.ranges.length; low < high;) {
      const middle = (low + high) >>> 1;
      if ((this.ranges[middle]?.[1] ?? 0) < value) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
