import { BufferPool } from './buffer-pool.js';

/** Word-wise writes may run this far past the bytes that they mean. */
const SLACK = 8;
/** After a take, a writer starts with no more room than this, however large the last message was. */
const MAX_KEPT_CAPACITY = 4 << 20;

const utf8Encoder = new TextEncoder();

/** Fixed bytes, held as words so that writing them takes a few stores and no call into the runtime. */
export class Token {
  static readonly EMPTY = Token.of();

  readonly length: number;
  /** Eight bytes each, as doubles, which V8 stores flat. None if one would be a NaN, whose bits do not survive. */
  readonly words: readonly number[] | undefined;

  private constructor(readonly bytes: Uint8Array) {
    this.length = bytes.length;
    const padded = Buffer.concat([bytes, new Uint8Array(SLACK)]);
    // Starting from a fraction gives every token the same kind of array, an empty one too.
    const words = [0.5].slice(1);
    for (let at = 0; at < bytes.length; at += 8) words.push(padded.readDoubleLE(at));
    this.words = words.some(Number.isNaN) ? undefined : words;
  }

  /** Joins text (as UTF-8), single bytes and other tokens. */
  static of(...parts: readonly (string | number | Token)[]): Token {
    const chunks = parts.map((part) => {
      if (typeof part === 'string') return Buffer.from(part);
      return typeof part === 'number' ? Uint8Array.of(part) : part.bytes;
    });
    return new Token(new Uint8Array(Buffer.concat(chunks)));
  }

  /** The bytes that a function writes. */
  static written(write: (out: ByteWriter) => void): Token {
    const out = new ByteWriter(64);
    write(out);
    return new Token(out.bytes.slice(0, out.length));
  }
}

/** A growing buffer. What lies past `length` is arbitrary, since memory is never cleared. */
export class ByteWriter {
  length = 0;
  /** Replaced when the writer grows or is taken from, as is `words`. */
  bytes: Uint8Array<ArrayBuffer>;
  words: DataView;
  private capacity: number;
  private readonly pool = new BufferPool();

  constructor(capacity = 4096) {
    const buffer = Buffer.allocUnsafeSlow(capacity + SLACK).buffer;
    this.bytes = new Uint8Array(buffer);
    this.words = new DataView(buffer);
    this.capacity = capacity;
  }

  /** Makes room for `count` more bytes, and for a last word that overshoots them. */
  reserve(count: number): void {
    if (this.length + count > this.capacity) this.grow(this.length + count);
  }

  byte(value: number): void {
    this.reserve(1);
    this.bytes[this.length++] = value;
  }

  token({ words, length, bytes }: Token): void {
    if (!words) return this.raw(bytes);
    this.reserve(length);
    const target = this.words;
    const start = this.length;
    for (let at = 0; at < length; at += 8) target.setFloat64(start + at, words[at >> 3] ?? 0, true);
    this.length = start + length;
  }

  raw(bytes: Uint8Array): void {
    this.reserve(bytes.length);
    this.bytes.set(bytes, this.length);
    this.length += bytes.length;
  }

  /** The text must be ASCII. */
  ascii(text: string): void {
    this.reserve(text.length);
    const { bytes, length } = this;
    for (let at = 0; at < text.length; at++) bytes[length + at] = text.charCodeAt(at);
    this.length += text.length;
  }

  /** Writes the text if `allowed` has a 1 for each of its characters; else writes nothing and returns false. */
  asciiIf(allowed: Uint8Array, text: string): boolean {
    const count = text.length;
    this.reserve(count);
    const { bytes, length } = this;
    for (let at = 0; at < count; at++) {
      const code = text.charCodeAt(at);
      if (code > 0x7f || allowed[code] !== 1) return false;
      bytes[length + at] = code;
    }
    this.length = length + count;
    return true;
  }

  utf8(text: string): void {
    this.reserve(Buffer.byteLength(text));
    this.length += utf8Encoder.encodeInto(text, this.bytes.subarray(this.length)).written;
  }

  /** Not a copy: it holds until these places are written again or the writer is taken from. */
  view(start = 0, end = this.length): Uint8Array<ArrayBuffer> {
    return this.bytes.subarray(start, end);
  }

  /**
   * Gives away what was written, at the start of an ArrayBuffer that nothing else uses, and starts afresh.
   * A well-filled buffer goes as it is; a few bytes are copied, so that they do not pin a large one.
   */
  take(): Uint8Array<ArrayBuffer> {
    const written = this.view();
    this.length = 0;
    if (written.length < this.capacity / 4) {
      const copy = new Uint8Array(this.pool.take(written.length), 0, written.length);
      copy.set(written);
      return copy;
    }
    this.adopt(this.pool.take(Math.min(this.capacity + SLACK, MAX_KEPT_CAPACITY)));
    return written;
  }

  /** Hands back a taken buffer that nothing reads any more, which saves a later take its allocation. */
  recycle(buffer: ArrayBuffer): void {
    this.pool.put(buffer);
  }

  private grow(needed: number): void {
    const written = this.view();
    this.adopt(this.pool.take(Math.max(needed + SLACK, 2 * this.capacity)));
    this.bytes.set(written);
  }

  private adopt(buffer: ArrayBuffer): void {
    this.bytes = new Uint8Array(buffer);
    this.words = new DataView(buffer);
    this.capacity = buffer.byteLength - SLACK;
  }
}

/** A table for `asciiIf`. */
export function asciiTable(allowed: RegExp): Uint8Array {
  return Uint8Array.from({ length: 0x80 }, (_, code) => Number(allowed.test(String.fromCharCode(code))));
}
