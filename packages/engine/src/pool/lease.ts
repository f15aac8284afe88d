const MOST_SPARES = 32;

const leases = new WeakMap<ArrayBufferLike, Lease>();

/**
 * Counts the readers of one reply, so that its buffer can go back to the shard after the last of them. V8 starts
 * a full collection for each 64 MB of new buffers, which with a large fleet's heap would cost more than the sending.
 */
export class Lease {
  private holders = 1;

  constructor(
    private readonly buffer: ArrayBuffer,
    private readonly spares: ArrayBuffer[],
  ) {
    leases.set(buffer, this);
  }

  /** Keeps the bytes valid until `release`. Undefined if nothing would reuse them anyway. */
  static hold(bytes: Uint8Array | undefined): Lease | undefined {
    const lease = bytes && leases.get(bytes.buffer);
    if (lease) lease.holders++;
    return lease;
  }

  /** Bytes that stay valid for good, and keep no reply from being used again. */
  static detach(bytes: Uint8Array): Uint8Array {
    return leases.has(bytes.buffer) ? bytes.slice() : bytes;
  }

  release(): void {
    if (--this.holders === 0 && this.spares.length < MOST_SPARES) this.spares.push(this.buffer);
  }
}
