import { ByteWriter, DataError, FilterError, type DataErrorFacts, type DataErrorTag } from '@yangcast/yang';
import { pack, unpack } from './packing.js';

/** What a body is, and how it joins the bodies around it. */
export const Body = {
  snapshot: 0,
  changes: 1,
  event: 2,
  kindMask: 3,
  /** The update is known to lack something. */
  incomplete: 4,
  /** More bytes of the same message follow. */
  moreBytes: 8,
  /** Another message of the same update follows. */
  moreMessages: 16,
  /** The bytes sent so far are void, and the update starts again. */
  restart: 32,
  /** The bytes are not part of a reply, and stay valid. */
  kept: 64,
  /** Times the number of the Publisher Agent that sends it. */
  agent: 128,
} as const;

export type StallCause = 'late' | 'too-big' | 'patch-too-big' | 'filter';

export type Report =
  | { readonly type: 'answer'; readonly value: unknown }
  | { readonly type: 'refusal'; readonly failure: Failure }
  /** The feed has stopped itself, and `missed` updates were not made. */
  | { readonly type: 'stalled'; readonly cause: StallCause; readonly missed: number; readonly detail: string }
  | { readonly type: 'replayed' }
  /** A joined feed has changes, and waits to be pulled. */
  | { readonly type: 'holding' }
  | { readonly type: 'excluded'; readonly count: number }
  /** The keys of the wired ports that are down for a cause of their own. */
  | { readonly type: 'links'; readonly down: readonly string[]; readonly time: number }
  /** Something failed that nobody waits for. */
  | { readonly type: 'problem'; readonly message: string };

export interface Failure extends DataErrorFacts {
  readonly kind: DataErrorTag | 'filter';
  readonly detail: string;
  readonly path: string | undefined;
}

export interface EditVerdict {
  /** The paths of the nodes whose `when` the edit makes false. */
  readonly removed: readonly string[];
  /** The constraints that it breaks. */
  readonly failures: readonly Failure[];
}

/** Undefined for an error that bad input does not explain. */
export function toFailure(error: unknown): Failure | undefined {
  if (error instanceof DataError)
    return {
      kind: error.tag,
      detail: error.detail,
      path: error.path,
      appTag: error.appTag,
      info: error.info,
    };
  return error instanceof FilterError
    ? { kind: 'filter', detail: error.message, path: undefined }
    : undefined;
}

export function fromFailure({ kind, detail, path, ...facts }: Failure): Error {
  return kind === 'filter' ? new FilterError(detail) : new DataError(kind, detail, path, facts);
}

export interface ShardStatus {
  /** When the shard next wants a batch, even an empty one. */
  readonly deadline: number;
  readonly commits: number;
  readonly periodicUpdates: number;
  /** The sum, over the periodic updates, of how long after its time each was made. */
  readonly lateness: number;
}

export interface ReplyHandler {
  /** The step that caused the bodies and reports that follow. */
  reached?(step: number): void;
  /** `to` is a feed or a request. `serial` counts the events of a stream; of changes, it is their age in milliseconds. */
  body(to: number, flags: number, time: number, serial: number, bytes: Uint8Array): void;
  report(to: number, report: Report): void;
}

interface WrittenBody {
  readonly inputs: readonly unknown[];
  readonly start: number;
  readonly end: number;
}

const REPORT = -1;
const STEP = -2;
const REMEMBERED_PER_OWNER = 8;
const LARGEST_REUSED_BYTES = 16 << 20;

/** Builds a reply in one buffer: the bodies, the packed records that point into them, and the records' length. */
export class ReplyWriter {
  bytes = new ByteWriter();
  step = 0;
  private markedStep = 0;
  private records: unknown[] = [];
  private readonly remembered = new Map<object, WrittenBody[]>();

  get pending(): boolean {
    return this.records.length > 0;
  }

  /** Sends `bytes` from `start` to `end`. Several records may name the same bytes. */
  body(to: number, flags: number, time: number, start: number, end = this.bytes.length, serial = 0): void {
    this.markStep();
    this.records.push(to, flags, time, serial, start, end);
  }

  /** Notes that the bytes from `start` on were made from these inputs, for as long as this reply is being built. */
  remember(owner: object, inputs: readonly unknown[], start: number): void {
    const earlier = this.remembered.get(owner)?.slice(0, REMEMBERED_PER_OWNER - 1) ?? [];
    this.remembered.set(owner, [{ inputs, start, end: this.bytes.length }, ...earlier]);
  }

  recall(owner: object, inputs: readonly unknown[]): WrittenBody | undefined {
    return this.remembered.get(owner)?.find((body) => body.inputs.every((input, at) => input === inputs[at]));
  }

  report(to: number, report: Report): void {
    this.markStep();
    this.records.push(to, REPORT, report);
  }

  take({ deadline, commits, periodicUpdates, lateness }: ShardStatus): Uint8Array<ArrayBuffer> {
    this.records.push(deadline, commits, periodicUpdates, lateness);
    const records = pack(this.records);
    this.bytes.raw(records);
    this.bytes.reserve(4);
    this.bytes.words.setUint32(this.bytes.length, records.length);
    this.bytes.length += 4;
    const reply = this.bytes.take();
    this.discard();
    return reply;
  }

  /** For a reader on the same thread. The bodies hold until `discard`. */
  deliver(handler: ReplyHandler): void {
    const { records } = this;
    this.records = [];
    readRecords(records, records.length, this.bytes.bytes, handler);
  }

  /** Unless it is `reusable`, the buffer is left to whoever still reads it. */
  discard(reusable = true): void {
    if (!reusable || this.bytes.length > LARGEST_REUSED_BYTES) this.bytes = new ByteWriter();
    this.bytes.length = 0;
    if (this.pending) this.records = [];
    this.markedStep = 0;
    if (this.remembered.size > 0) this.remembered.clear();
  }

  private markStep(): void {
    if (this.step !== this.markedStep) this.records.push(0, STEP, (this.markedStep = this.step));
  }
}

export function readReply(reply: Uint8Array, handler: ReplyHandler): ShardStatus {
  const end = reply.length - 4;
  const length = new DataView(reply.buffer).getUint32(reply.byteOffset + end);
  const records = unpack(reply.subarray(end - length, end)) as unknown[];
  readRecords(records, records.length - 4, reply, handler);
  const [deadline, commits, periodicUpdates, lateness] = records.slice(-4) as [
    number,
    number,
    number,
    number,
  ];
  return { deadline, commits, periodicUpdates, lateness };
}

function readRecords(records: unknown[], end: number, bodies: Uint8Array, handler: ReplyHandler): void {
  const { buffer, byteOffset } = bodies;
  const number = (at: number): number => records[at] as number;
  for (let at = 0; at < end;) {
    if (records[at + 1] === STEP) {
      handler.reached?.(number(at + 2));
      at += 3;
    } else if (records[at + 1] === REPORT) {
      handler.report(number(at), records[at + 2] as Report);
      at += 3;
    } else {
      const bytes = new Uint8Array(buffer, byteOffset + number(at + 4), number(at + 5) - number(at + 4));
      handler.body(number(at), number(at + 1), number(at + 2), number(at + 3), bytes);
      at += 6;
    }
  }
}
