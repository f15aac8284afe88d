import { BufferPool } from '@yangcast/yang';
import type { Message } from './message.js';

/** Smaller bodies are cheaper to allocate than to pool. */
const SMALLEST_POOLED_BYTES = 4096;
/** Enough for the backlog that a pause of a second leaves at the default pace. */
const MOST_POOLED_BYTES = 128 << 20;
/** What a body has beyond this goes into chunks of shared memory. */
const LONG_BODY_BYTES = 2 << 20;
const CHUNK_BYTES = 1 << 20;

/**
 * Most bodies leave straight from the shard's reply. Those that must wait are copied, so that the reply's buffer
 * can be written again: V8 starts a full collection for each 64 MB of new buffers, which a large fleet cannot afford.
 */
export class BodyStore {
  private readonly pool = new BufferPool(MOST_POOLED_BYTES);
  private borrowed: Message[] = [];
  private pinned = false;
  /** Held weakly, so that the next full collection gives the memory back. */
  private spareChunks = new WeakRef<SharedArrayBuffer[]>([]);

  /** V8 leaves shared memory out of those 64 MB. Only our own sender is known to take it. */
  constructor(private readonly sharesLongBodies = false) {}

  borrow(message: Message): void {
    this.borrowed.push(message);
  }

  /** Copies the bodies that still lie in a reply, and tells whether the reply's buffer is now free. */
  releaseReply(): boolean {
    if (this.borrowed.length === 0) return true;
    for (const message of this.borrowed) this.copy(message);
    const free = !this.pinned;
    this.borrowed = [];
    this.pinned = false;
    return free;
  }

  copy(message: Message): void {
    const [bytes] = message.body;
    if (!message.borrowed || !bytes) return;
    message.borrowed = false;
    if (bytes.length >= SMALLEST_POOLED_BYTES) message.buffer = this.pool.take(bytes.length);
    const copy = message.buffer
      ? new Uint8Array(message.buffer, 0, bytes.length)
      : Buffer.allocUnsafe(bytes.length);
    copy.set(bytes);
    message.body = [copy];
  }

  /** Copies the next slice of a body, which will wait far longer than the reply that brings it. */
  append({ body, size }: Message, bytes: Uint8Array): void {
    if (!this.sharesLongBodies || size < LONG_BODY_BYTES) return void body.push(bytes.slice());
    for (let rest = bytes; rest.length > 0;) {
      const last = body.at(-1);
      const used = last?.buffer instanceof SharedArrayBuffer ? last.length % CHUNK_BYTES : 0;
      const chunk = used > 0 ? body.pop()?.buffer : this.spareChunks.deref()?.pop();
      const piece = rest.subarray(0, CHUNK_BYTES - used);
      const filled = new Uint8Array(chunk ?? new SharedArrayBuffer(CHUNK_BYTES), 0, used + piece.length);
      filled.set(piece, used);
      body.push(filled);
      rest = rest.subarray(piece.length);
    }
  }

  /** A transport has kept the message, though its budget was enough to send it. */
  pin(message: Message): void {
    this.pinned ||= message.borrowed;
    message.borrowed = false;
  }

  release(message: Message): void {
    message.borrowed = false;
    if (message.buffer) this.pool.put(message.buffer);
    message.buffer = undefined;
    if (message.size < LONG_BODY_BYTES) return;
    const spare = this.spareChunks.deref() ?? [];
    for (const { buffer } of message.body.splice(0))
      if (buffer instanceof SharedArrayBuffer) spare.push(buffer);
    this.spareChunks = new WeakRef(spare);
  }
}
