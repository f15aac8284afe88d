const SLAB_BYTES = 1 << 20;
/** A batch's serial as a double, and its length. */
const HEADER_BYTES = 12;

interface Slab {
  readonly bytes: Buffer;
  used: number;
  lastSerial: number;
}

/**
 * Batches back to back in a few large buffers, which are used again. Keeping each batch's own buffer would make
 * V8 collect fully every few seconds, and that shows in the latency of changes.
 */
export class BatchLog {
  private slabs: Slab[] = [];
  private spares: Buffer[] = [];
  private firstSerial = 0;
  private forgottenBytes = 0;
  private writtenBytes = 0;

  get bytes(): number {
    return this.writtenBytes - this.forgottenBytes;
  }

  append(serial: number, batch: Uint8Array): void {
    const size = HEADER_BYTES + batch.length;
    const slab = this.slabWithRoom(size);
    slab.bytes.writeDoubleLE(serial, slab.used);
    slab.bytes.writeUInt32LE(batch.length, slab.used + 8);
    slab.bytes.set(batch, slab.used + HEADER_BYTES);
    slab.used += size;
    slab.lastSerial = serial;
    this.writtenBytes += size;
  }

  forgetBefore(serial: number): void {
    const freed = this.slabs.filter(({ lastSerial }) => lastSerial < serial);
    this.slabs = this.slabs.slice(freed.length);
    this.spares = freed.map(({ bytes }) => bytes).filter(({ length }) => length === SLAB_BYTES);
    this.firstSerial = serial;
    this.forgottenBytes = this.writtenBytes;
    for (const { length } of this.batches()) this.forgottenBytes -= HEADER_BYTES + length;
  }

  /** Views, which hold until the log is next changed. */
  *batches(): Generator<Uint8Array> {
    for (const { bytes, used } of this.slabs) {
      for (let at = 0; at < used;) {
        const end = at + HEADER_BYTES + bytes.readUInt32LE(at + 8);
        if (bytes.readDoubleLE(at) >= this.firstSerial) yield bytes.subarray(at + HEADER_BYTES, end);
        at = end;
      }
    }
  }

  private slabWithRoom(size: number): Slab {
    const last = this.slabs.at(-1);
    if (last && last.used + size <= last.bytes.length) return last;
    const bytes =
      size > SLAB_BYTES
        ? Buffer.allocUnsafeSlow(size)
        : (this.spares.pop() ?? Buffer.allocUnsafeSlow(SLAB_BYTES));
    const slab = { bytes, used: 0, lastSerial: 0 };
    this.slabs.push(slab);
    return slab;
  }
}
