import { MAX_DATAGRAM_SIZE, SEGMENT_HEADER_SIZE, writeHeader, writeSegmentOption } from '../header.js';
import { HEADER_SIZE, type Encoding } from '../header.js';
import { UDP_MAX_SEGMENTS } from '../linux/constants.js';
import type { RunSink } from './flow.js';

export interface OutgoingMessage {
  readonly parts: readonly Uint8Array[];
  readonly size: number;
  readonly encoding: Encoding;
  readonly publisherId: number;
  readonly messageId: number;
  readonly dscp: number;
  readonly tag: number;
}

/** Writes a message that fits one datagram. */
export function writeWhole(sink: RunSink, message: OutgoingMessage): void {
  const run = sink.allocate(HEADER_SIZE + message.size);
  writeHeader(run.bytes, run.offset, message.encoding, run.length, message.publisherId, message.messageId);
  let at = run.offset + HEADER_SIZE;
  for (const part of message.parts) {
    run.bytes.set(part, at);
    at += part.length;
  }
  run.segmentSize = run.length;
  run.overhead = HEADER_SIZE;
  run.dscp = message.dscp;
  run.messageId = message.messageId;
  run.tag = message.tag;
  sink.submit(run);
}

export function segmentCount(messageSize: number, segmentSize: number): number {
  if (HEADER_SIZE + messageSize <= segmentSize) return 1;
  return Math.ceil(messageSize / (segmentSize - SEGMENT_HEADER_SIZE));
}

/** Cuts one message into segments (draft-ietf-netconf-udp-notif §4.1), as many at a time as it is asked to. */
export class Segmenter {
  /** Payload bytes that are still to be written. */
  remaining: number;
  private segment = 0;
  private part = 0;
  private partOffset = 0;

  constructor(
    private readonly sink: RunSink,
    private readonly message: OutgoingMessage,
    private readonly segmentSize: number,
  ) {
    this.remaining = message.size;
  }

  /** Writes segments until they hold `budget` payload bytes: always one, and never past the end. */
  write(budget: number): void {
    const capacity = this.segmentSize - SEGMENT_HEADER_SIZE;
    const perRun = Math.min(UDP_MAX_SEGMENTS, Math.floor(MAX_DATAGRAM_SIZE / this.segmentSize));
    let segments = Math.ceil(Math.min(budget >= 1 ? budget : 1, this.remaining) / capacity);
    for (; segments > 0 && this.remaining > 0; segments -= perRun) {
      this.writeRun(Math.min(segments, perRun), capacity);
    }
  }

  private writeRun(count: number, capacity: number): void {
    const { encoding, publisherId, messageId } = this.message;
    const payloadSize = Math.min(this.remaining, count * capacity);
    const final = payloadSize === this.remaining;
    this.remaining -= payloadSize;
    const run = this.sink.allocate(payloadSize + count * SEGMENT_HEADER_SIZE);
    const { bytes } = run;
    const end = run.offset + run.length;

    // Copying a slice of another array allocates a view, and moving bytes within one array does not.
    // So the payload goes to the end of the run in one piece, and each segment then moves down.
    let from = end - payloadSize;
    this.copyPayload(bytes, from, end);
    for (let at = run.offset; at < end; at += this.segmentSize, from += capacity) {
      const size = Math.min(capacity, end - from);
      bytes.copyWithin(at + SEGMENT_HEADER_SIZE, from, from + size);
      writeHeader(bytes, at, encoding, SEGMENT_HEADER_SIZE + size, publisherId, messageId);
      writeSegmentOption(bytes, at, this.segment++, final && from + size === end);
    }

    run.segmentSize = this.segmentSize;
    run.overhead = SEGMENT_HEADER_SIZE;
    run.dscp = this.message.dscp;
    run.messageId = messageId;
    run.tag = this.message.tag;
    this.sink.submit(run);
  }

  private copyPayload(bytes: Uint8Array, start: number, end: number): void {
    for (let at = start, part; at < end && (part = this.message.parts[this.part]);) {
      const size = Math.min(part.length - this.partOffset, end - at);
      bytes.set(size === part.length ? part : part.subarray(this.partOffset, this.partOffset + size), at);
      at += size;
      this.partOffset += size;
      if (this.partOffset === part.length) {
        this.part++;
        this.partOffset = 0;
      }
    }
  }
}
