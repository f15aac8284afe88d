import type { InstancePath, Scalar } from '@yangcast/yang';
import type { CoordinatorCommand, WorkerNotice } from '../coordinator/commands.js';
import type { CommandHandler, ShardCommand } from './commands.js';
import { pack, unpack } from './packing.js';

/** One message from the host to a shard. Each gets exactly one reply. */
export interface Batch {
  readonly commands: Uint8Array;
  /** The memory of the counter blocks that the commands bind, by block id. */
  readonly memory?: ReadonlyMap<number, SharedArrayBuffer> | undefined;
  /** For the worker's own coordinator. They refer to shared memory, so the packed commands only mark their places. */
  readonly coordinator?: readonly CoordinatorCommand[] | undefined;
  /** Other batches are waiting, so long work should give way. */
  readonly pressed?: boolean;
  /** The buffers of earlier replies, to be used again. */
  readonly spare?: readonly ArrayBuffer[] | undefined;
}

export interface WorkerMessage {
  /** To the oldest batch that has none yet. */
  readonly reply?: Uint8Array<ArrayBuffer>;
  readonly notices?: readonly WorkerNotice[];
}

const TIME = 0;
const SET = 1;
const COMMAND = 2;
const STEP = 3;
const COORDINATOR = 4;

/** Gathers commands in one flat array, which msgpackr packs far faster than an object for each. */
export class BatchWriter {
  /** The number of commands since the last `take`. */
  count = 0;
  private items: unknown[] = [];

  /** Sets the time of the commands that follow. */
  time(now: number, wallOffset: number): void {
    this.items.push(TIME, now, wallOffset);
  }

  step(step: number): void {
    this.items.push(STEP, step);
  }

  set(device: number, { node, keys }: InstancePath, value: Scalar): void {
    this.items.push(SET, device, node.id, value, keys.length);
    for (const key of keys) this.items.push(key);
    this.count++;
  }

  command(device: number, request: number, command: ShardCommand): void {
    this.items.push(COMMAND, device, request, command);
    this.count++;
  }

  coordinatorCommand(): void {
    this.items.push(COORDINATOR, 0, 0);
    this.count++;
  }

  take(): Uint8Array<ArrayBuffer> {
    // The packer's buffer is large and shared, and posting a view would copy all of it.
    const packed = new Uint8Array(pack(this.items));
    this.items = [];
    this.count = 0;
    return packed;
  }
}

export function readBatch(
  commands: Uint8Array,
  handler: CommandHandler,
  coordinatorCommand?: () => void,
): void {
  const items = unpack(commands) as unknown[];
  for (let at = 0; at < items.length;) {
    const code = items[at];
    const first = items[at + 1] as number;
    const second = items[at + 2] as number;
    if (code === TIME) {
      handler.time(first, second);
      at += 3;
    } else if (code === STEP) {
      handler.step(first);
      at += 2;
    } else if (code === COORDINATOR) {
      coordinatorCommand?.();
      at += 3;
    } else if (code === SET) {
      const end = at + 5 + (items[at + 4] as number);
      handler.set(first, second, items.slice(at + 5, end) as string[], items[at + 3] as Scalar);
      at = end;
    } else {
      handler.command(first, second, items[at + 3] as ShardCommand);
      at += 4;
    }
  }
}
