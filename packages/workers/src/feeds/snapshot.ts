import {
  splitTree,
  type CounterReader,
  type DataObject,
  type Encoder,
  type InnerNode,
  type Steps,
} from '@yangcast/yang';
import type { Role } from '../partition/role.js';
import { Body, type ReplyWriter } from '../protocol/reply.js';
import type { Runtime } from '../runtime.js';

/** An update that is known to be no larger than this is written in one go: pausing would cost more than it saves. */
const LARGEST_UNSLICED_BYTES = 2 << 20;
export const SLICE_BYTES = 64 << 10;
const MAX_PART_BYTES = 256 << 10;

export interface SnapshotOrder {
  /** The feed or request that gets the bodies. */
  readonly to: number;
  readonly encoder: Encoder;
  readonly role: Role;
  readonly root: InnerNode;
  readonly data: DataObject;
  readonly counters: CounterReader & { detach(): void };
  /** The size of the last update of the same feed. */
  readonly expectedBytes?: number;
  readonly maxMessageBytes: number;
  readonly maxUpdateBytes: number;
  /** `bytes` is the size of the whole update, or a figure above `maxUpdateBytes` if it was given up. */
  readonly onDone: (bytes: number) => void;
}

/**
 * Writes one version of a tree, in slices if it is large. The tree is immutable and the counters are copied
 * before the first pause, so edits between the slices do not show in it. Tells whether slices are left.
 */
export function writeSnapshot(runtime: Runtime, order: SnapshotOrder): boolean {
  const unfinished = runtime.outputOf(order.to).begin(snapshotJob(runtime, order));
  if (unfinished) order.counters.detach();
  return unfinished;
}

function firstSliceOf({ expectedBytes = Infinity }: SnapshotOrder): number {
  return expectedBytes <= LARGEST_UNSLICED_BYTES ? LARGEST_UNSLICED_BYTES : 2 * SLICE_BYTES;
}

export function* snapshotJob(runtime: Runtime, order: SnapshotOrder): Steps<void> {
  const { now } = runtime;
  const { reply } = runtime.outputOf(order.to);
  const { to, encoder, root, data, counters, maxMessageBytes, maxUpdateBytes } = order;
  const limit = Math.min(maxMessageBytes, maxUpdateBytes);
  const slices = order.role.slices(encoder, root, data, counters);
  let total = 0;
  for (let budget = firstSliceOf(order); ; budget = SLICE_BYTES) {
    const start = reply.bytes.length;
    const done = slices.write(reply.bytes, Math.min(budget, limit - total + 1));
    total += reply.bytes.length - start;
    if (total > limit) {
      reply.bytes.length = start;
      break;
    }
    reply.body(to, done ? Body.snapshot : Body.moreBytes, now, start);
    if (done) {
      order.onDone(total);
      return;
    }
    yield;
  }
  if (total <= maxUpdateBytes) total = yield* partsJob(reply, order, now);
  order.onDone(total);
}

/** Sends the tree as several updates, each flagged incomplete (RFC 8641 §3.11.1). Returns their size. */
function* partsJob(
  reply: ReplyWriter,
  order: SnapshotOrder,
  time: number,
): Generator<void, number, undefined> {
  const { to, encoder, root, data, counters, maxMessageBytes, maxUpdateBytes } = order;
  const parts = splitTree(encoder, root, data, counters, Math.min(maxMessageBytes, MAX_PART_BYTES))[
    Symbol.iterator
  ]();
  let total = 0;
  let pauseAt = firstSliceOf(order);
  for (let part = parts.next(); !part.done && total <= maxUpdateBytes;) {
    const first = total === 0;
    const start = reply.bytes.length;
    encoder.writeObject(reply.bytes, root, part.value, counters);
    total += reply.bytes.length - start;
    part = parts.next();
    const flags = (first ? Body.restart : 0) | (part.done ? 0 : Body.moreMessages);
    reply.body(to, first && part.done ? flags : flags | Body.incomplete, time, start);
    if (total < pauseAt || part.done) continue;
    pauseAt = total + SLICE_BYTES;
    yield;
  }
  return total;
}
