import type { History } from '@yangcast/workers';
import { BatchLog } from './batch-log.js';

/** What brings a lost shard back: its last checkpoint, and the batches it has answered since. */
export class Journal {
  /** The memory of the counter blocks that the history binds, by block id. */
  readonly memory = new Map<number, SharedArrayBuffer>();
  private readonly log = new BatchLog();
  private releasedBytes = 0;
  /** By block id: the last request id in use when the block was released. */
  private readonly released = new Map<number, number>();
  private refused = new Set<number>();
  private checkpoint: readonly Uint8Array[] = [];
  private checkpointBytes = 0;
  private checkpointRequest = 0;

  constructor(private readonly limit: number) {}

  get bytes(): number {
    return this.log.bytes + this.releasedBytes + this.checkpointBytes;
  }

  /** Waiting for twice the last checkpoint's size keeps their cost in proportion to the edits. */
  get wantsCheckpoint(): boolean {
    return this.log.bytes + this.releasedBytes > Math.max(this.limit, 2 * this.checkpointBytes);
  }

  append(serial: number, commands: Uint8Array): void {
    this.log.append(serial, commands);
  }

  noteRefusal(request: number): void {
    this.refused.add(request);
  }

  /** The history needs a released block's last values until a checkpoint has them. */
  noteRelease(block: number, lastRequest: number): void {
    const memory = this.memory.get(block);
    if (!memory) return;
    this.memory.set(block, memory.slice(0));
    this.released.set(block, lastRequest);
    this.releasedBytes += memory.byteLength;
  }

  /** `serial` is that of the batch which held the request. */
  adoptCheckpoint(chunks: readonly Uint8Array[], request: number, serial: number): void {
    this.checkpoint = chunks;
    this.checkpointBytes = chunks.reduce((sum, chunk) => sum + chunk.length, 0);
    this.checkpointRequest = request;
    this.log.forgetBefore(serial);
    this.releasedBytes = 0;
    this.refused = new Set([...this.refused].filter((refused) => refused > request));
    for (const [block, lastRequest] of this.released) {
      if (lastRequest >= request) continue;
      this.released.delete(block);
      this.memory.delete(block);
    }
  }

  history(end: Pick<History, 'answeredUpTo' | 'now' | 'wallOffset' | 'status'>): History {
    const { checkpoint, checkpointRequest, refused: refusedRequests, memory } = this;
    const journal = [...this.log.batches()];
    return { checkpoint, journal, checkpointRequest, refusedRequests, memory, ...end };
  }
}
