const IN_HUGE = -1;
const MAX_UINT64 = 2n ** 64n - 1n;

/**
 * Counter values in memory that the host and a shard share, so a write needs no message. Each value is one
 * aligned 8-byte store, which a reader in another thread never sees half done.
 */
export class CounterBlock {
  readonly length: number;
  private readonly exact: Float64Array;
  private readonly huge: BigUint64Array;

  constructor(readonly memory: SharedArrayBuffer) {
    this.length = memory.byteLength / 16;
    this.exact = new Float64Array(memory, 0, this.length);
    this.huge = new BigUint64Array(memory, 8 * this.length, this.length);
  }

  static allocate(length: number): CounterBlock {
    return new CounterBlock(new SharedArrayBuffer(16 * length));
  }

  get(index: number): number | bigint {
    const value = this.exact[index];
    if (value === undefined) throw this.noSuchCounter(index);
    return value === IN_HUGE ? (this.huge[index] ?? 0) : value;
  }

  set(index: number, value: number | bigint): void {
    if (this.exact[index] === undefined) throw this.noSuchCounter(index);
    if (
      typeof value === 'number' ? !Number.isSafeInteger(value) || value < 0 : value < 0n || value > MAX_UINT64
    ) {
      throw new RangeError(
        `a counter is a whole number from 0 to 2^64−1, a bigint above 2^53−1; got ${String(value)}`,
      );
    }
    if (value <= Number.MAX_SAFE_INTEGER) {
      this.exact[index] = Number(value);
    } else {
      this.huge[index] = BigInt(value);
      this.exact[index] = IN_HUGE;
    }
  }

  /** Wraps at 2^64; a 32-bit counter is published modulo 2^32. */
  add(index: number, amount: number | bigint): void {
    const value = this.get(index);
    const sum = typeof value === 'number' && typeof amount === 'number' ? value + amount : Infinity;
    this.set(
      index,
      sum <= Number.MAX_SAFE_INTEGER ? sum : BigInt.asUintN(64, BigInt(value) + BigInt(amount)),
    );
  }

  private noSuchCounter(index: number): RangeError {
    return new RangeError(`there is no counter ${index} among these ${this.length}`);
  }
}
