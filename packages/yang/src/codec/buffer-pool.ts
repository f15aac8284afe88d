const LARGEST_KEPT_BYTES = 4 << 20;

/** Transferable buffers, not zero-filled, whose sizes are powers of two so that one can stand in for another. */
export class BufferPool {
  private readonly bySize = new Map<number, ArrayBuffer[]>();
  private keptBytes = 0;

  constructor(private readonly mostKeptBytes = 16 << 20) {}

  take(atLeast: number): ArrayBuffer {
    const size = atLeast > LARGEST_KEPT_BYTES ? atLeast : 2 ** (32 - Math.clz32(Math.max(atLeast, 2) - 1));
    const kept = this.bySize.get(size)?.pop();
    if (kept) this.keptBytes -= size;
    return kept ?? Buffer.allocUnsafeSlow(size).buffer;
  }

  put(buffer: ArrayBuffer): void {
    const size = buffer.byteLength;
    if (size > LARGEST_KEPT_BYTES || this.keptBytes + size > this.mostKeptBytes) return;
    const kept = this.bySize.get(size);
    if (kept) kept.push(buffer);
    else this.bySize.set(size, [buffer]);
    this.keptBytes += size;
  }
}
