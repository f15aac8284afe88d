import { MAX_DATAGRAM_SIZE } from '../header.js';
import { Run, type FlowOwner, type Route } from '../send/flow.js';
import { UDP_MAX_SEGMENTS } from './constants.js';
import type { Libc } from './libc.js';
import type { Envelope, MessageVector } from './message-vector.js';
import type { SharedSocket } from './shared-socket.js';

/** Small enough to stay in the processor's cache between our copy and the kernel's. */
const BATCH_BYTES = 256 * 1024;
export const BATCH_RUNS = 1024;

/** The state of the egress queue towards one address. */
export interface Destination {
  /** See `behindShapers`. */
  shaped: boolean;
  /** Since when its queue has taken nothing. */
  blockedSince: number | undefined;
}

/** Where a run goes. */
export interface Target {
  readonly route: Route;
  readonly owner: FlowOwner;
  readonly socket: SharedSocket;
  readonly envelope: Envelope;
  readonly destination: Destination;
}

class TargetedRun extends Run {
  constructor(
    bytes: Uint8Array,
    public target: Target,
  ) {
    super(bytes);
  }
}

/** Runs that wait for sendmmsg, back to back in one block of memory. Blocks and run objects are reused. */
export class Batch {
  private readonly bytes: Uint8Array;
  private readonly address: number;
  private readonly runs: TargetedRun[] = [];
  /** For each slot of the last `describe`, where its data ends. */
  private readonly slotEnds = new Int32Array(BATCH_RUNS);
  private used = 0;
  private head = 0;
  private tail = 0;

  constructor(libc: Libc) {
    const memory = new ArrayBuffer(BATCH_BYTES);
    this.bytes = new Uint8Array(memory);
    this.address = libc.addressOf(memory);
  }

  /** The oldest run that is not yet sent in full. */
  get first(): TargetedRun | undefined {
    return this.at(this.head);
  }

  hasRoomFor(length: number): boolean {
    return this.used + length <= BATCH_BYTES && this.tail < BATCH_RUNS;
  }

  add(target: Target, length: number): Run {
    const run = (this.runs[this.tail++] ??= new TargetedRun(this.bytes, target));
    run.target = target;
    run.offset = this.used;
    run.length = length;
    this.used += length;
    return run;
  }

  /** Fills up to `limit` slots with the leading runs that use this socket, and returns how many. */
  describe(vector: MessageVector, socket: SharedSocket, limit: number, mayOffload: boolean): number {
    let slot = 0;
    for (let index = this.head; slot < limit;) {
      const run = this.at(index++);
      if (run?.target.socket !== socket) break;
      const { target, segmentSize, dscp } = run;
      const offload = mayOffload && !target.destination.shaped;
      let end = run.offset + run.length;
      if (offload) {
        for (let next; (next = this.at(index)) && canJoin(run, end - run.offset, next); index++) {
          end += next.length;
        }
      }
      const step = offload ? end - run.offset : segmentSize;
      for (let at = run.offset; at < end && slot < limit; at += step) {
        const length = Math.min(step, end - at);
        vector.setOutgoing(slot, target.envelope, this.address + at, length, segmentSize, dscp);
        this.slotEnds[slot++] = at + length;
      }
    }
    return slot;
  }

  /** Forgets what the first `slots` slots of the last `describe` held. */
  markSent(slots: number): void {
    const end = this.slotEnds[slots - 1] ?? 0;
    for (let run; (run = this.first) && run.offset < end; this.head++) {
      run.target.destination.blockedSince = undefined;
      if (run.offset + run.length > end) {
        run.advance(end - run.offset);
        return;
      }
    }
  }

  refuseFirst(error: Error): void {
    const run = this.first;
    this.head++;
    run?.target.owner.refused(run, error);
  }

  reset(): void {
    this.used = this.head = this.tail = 0;
  }

  private at(index: number): TargetedRun | undefined {
    return index < this.tail ? this.runs[index] : undefined;
  }
}

/** UDP_SEGMENT cuts at equal distances, so only the last datagram of a send may be shorter. */
function canJoin(first: TargetedRun, length: number, next: TargetedRun): boolean {
  const size = first.segmentSize;
  return (
    next.target === first.target &&
    next.dscp === first.dscp &&
    length % size === 0 &&
    (next.segmentSize === size || next.length <= Math.min(size, next.segmentSize)) &&
    length + next.length <= Math.min(MAX_DATAGRAM_SIZE, size * UDP_MAX_SEGMENTS)
  );
}
