// The two container formats: pcap and pcapng.

export interface Frame {
  /** Epoch milliseconds. */
  readonly time: number;
  readonly linkType: number;
  readonly bytes: Buffer;
}

/** The file ends in the middle of a frame, as when a capture was killed. */
export class TruncatedCaptureError extends Error {
  override readonly name = 'TruncatedCaptureError';
}

const PCAP_TICKS_PER_MS = new Map([
  [0xa1b2c3d4, 1e3],
  [0xa1b23c4d, 1e6],
]);
const SECTION_HEADER = 0x0a0d0d0a;
const BYTE_ORDER_MAGIC = 0x1a2b3c4d;
const BLOCK = { interface: 1, obsoletePacket: 2, simplePacket: 3, enhancedPacket: 6 };
const OPTION = { timeResolution: 9, timeOffset: 14 };

export function readFrames(file: Buffer): Iterable<Frame> {
  if (file.length >= 4) {
    if (file.readUInt32BE(0) === SECTION_HEADER) return readPcapng(file);
    for (const [magic, ticksPerMs] of PCAP_TICKS_PER_MS) {
      if (file.readUInt32LE(0) === magic) return readPcap(new Fields(file, true), ticksPerMs);
      if (file.readUInt32BE(0) === magic) return readPcap(new Fields(file, false), ticksPerMs);
    }
    if (file.readUInt16BE(0) === 0x1f8b)
      throw new Error('the capture is compressed with gzip; unpack it first');
  }
  throw new Error('the file is neither a pcap nor a pcapng capture');
}

/** Bounds-checked reads in the file's byte order. */
class Fields {
  constructor(
    readonly bytes: Buffer,
    readonly littleEndian: boolean,
    private readonly overrun = (): Error =>
      new TruncatedCaptureError('the capture ends in the middle of a frame'),
  ) {}

  slice(at: number, length: number): Buffer {
    if (at + length > this.bytes.length) throw this.overrun();
    return this.bytes.subarray(at, at + length);
  }

  uint(at: number, size: number): number {
    if (at + size > this.bytes.length) throw this.overrun();
    return this.littleEndian ? this.bytes.readUIntLE(at, size) : this.bytes.readUIntBE(at, size);
  }
}

function* readPcap(file: Fields, ticksPerMs: number): Generator<Frame> {
  const linkType = file.uint(20, 4) & 0xffff;
  for (let at = 24; at < file.bytes.length;) {
    const bytes = file.slice(at + 16, file.uint(at + 8, 4));
    yield { time: file.uint(at, 4) * 1000 + file.uint(at + 4, 4) / ticksPerMs, linkType, bytes };
    at += 16 + bytes.length;
  }
}

interface Interface {
  linkType: number;
  ticksPerSecond: bigint;
  offsetSeconds: number;
}

function* readPcapng(bytes: Buffer): Generator<Frame> {
  let file = new Fields(bytes, true);
  let interfaces: Interface[] = [];
  let time = 0;
  for (let at = 0, length; at < bytes.length; at += length) {
    const damaged = (): Error => new Error(`the capture has a damaged block at byte ${at}`);
    const type = file.uint(at, 4);
    if (type === SECTION_HEADER) {
      file = new Fields(bytes, file.slice(at + 8, 4).readUInt32LE(0) === BYTE_ORDER_MAGIC);
      if (file.uint(at + 8, 4) !== BYTE_ORDER_MAGIC) throw damaged();
      interfaces = [];
    }
    length = file.uint(at + 4, 4);
    if (length < 12 || file.uint(at + length - 4, 4) !== length) throw damaged();
    const body = new Fields(file.slice(at + 8, length - 12), file.littleEndian, damaged);

    if (type === BLOCK.interface) interfaces.push(readInterface(body));
    if (type === BLOCK.simplePacket) {
      // It has no time of its own, and takes that of the frame before.
      if (!interfaces[0]) throw damaged();
      yield { time, linkType: interfaces[0].linkType, bytes: body.bytes.subarray(4, 4 + body.uint(0, 4)) };
    }
    if (type === BLOCK.enhancedPacket || type === BLOCK.obsoletePacket) {
      const source = interfaces[body.uint(0, type === BLOCK.enhancedPacket ? 4 : 2)];
      if (!source) throw damaged();
      time = timeOf((BigInt(body.uint(4, 4)) << 32n) | BigInt(body.uint(8, 4)), source);
      yield { time, linkType: source.linkType, bytes: body.slice(20, body.uint(12, 4)) };
    }
  }
}

function readInterface(body: Fields): Interface {
  const result = { linkType: body.uint(0, 2), ticksPerSecond: 1_000_000n, offsetSeconds: 0 };
  for (let at = 8; at + 4 <= body.bytes.length; at += 4 + Math.ceil(body.uint(at + 2, 2) / 4) * 4) {
    const code = body.uint(at, 2);
    if (code === OPTION.timeResolution) {
      const resolution = body.uint(at + 4, 1);
      result.ticksPerSecond = (resolution & 0x80 ? 2n : 10n) ** BigInt(resolution & 0x7f);
    } else if (code === OPTION.timeOffset) {
      const value = body.slice(at + 4, 8);
      result.offsetSeconds = Number(body.littleEndian ? value.readBigInt64LE() : value.readBigInt64BE());
    }
  }
  return result;
}

function timeOf(ticks: bigint, { ticksPerSecond, offsetSeconds }: Interface): number {
  const seconds = Number(ticks / ticksPerSecond) + offsetSeconds;
  return seconds * 1000 + (Number(ticks % ticksPerSecond) * 1000) / Number(ticksPerSecond);
}
