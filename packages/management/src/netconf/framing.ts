import { DataError } from '@yangcast/yang';

const END_OF_MESSAGE = Buffer.from(']]>]]>');
const END_OF_CHUNKS = Buffer.from('\n##\n');
const LONGEST_CHUNK_HEADER = '\n#4294967295\n'.length;
const NOTHING = Buffer.alloc(0);

/** RFC 6242 §4.3 and §4.2. */
export type Framing = 'end-of-message' | 'chunked';

export function frame(framing: Framing, parts: readonly Uint8Array[]): Buffer {
  if (framing === 'end-of-message') return Buffer.concat([...parts, END_OF_MESSAGE]);
  const size = parts.reduce((sum, { length }) => sum + length, 0);
  return Buffer.concat([Buffer.from(`\n#${size}\n`), ...parts, END_OF_CHUNKS]);
}

/** Cuts a stream of bytes into messages, in time and memory that are linear in their size. */
export class Deframer {
  /** May change between messages, even with more bytes already pushed. */
  framing: Framing = 'end-of-message';
  private unread: Buffer = NOTHING;
  private message: Buffer = NOTHING;
  private size = 0;
  private leftInChunk = 0;

  constructor(private readonly maxMessageBytes: number) {}

  push(bytes: Buffer): void {
    this.unread = this.unread.length === 0 ? bytes : Buffer.concat([this.unread, bytes]);
  }

  /** The next whole message, if there is one. After it has thrown, the stream is beyond repair. */
  next(): Buffer | undefined {
    if (!(this.framing === 'chunked' ? this.readChunks() : this.readToMarker())) return undefined;
    const message = this.message.subarray(0, this.size);
    this.message = NOTHING;
    this.size = 0;
    return message;
  }

  private readToMarker(): boolean {
    const end = this.unread.indexOf(END_OF_MESSAGE);
    // The last bytes may be the start of a marker.
    this.take(end < 0 ? Math.max(0, this.unread.length - END_OF_MESSAGE.length + 1) : end);
    if (end >= 0) this.skip(END_OF_MESSAGE.length);
    return end >= 0;
  }

  private readChunks(): boolean {
    for (;;) {
      const available = Math.min(this.leftInChunk, this.unread.length);
      this.take(available);
      this.leftInChunk -= available;
      if (this.size === 0) this.skipBlankLines();

      const start = this.unread.toString('latin1', 0, LONGEST_CHUNK_HEADER);
      const [header, size] = /^\n#(#|[1-9]\d{0,9})\n/.exec(start) ?? [];
      if (header === undefined) {
        if (/^(\n(#(#|[1-9]\d{0,9})?)?)?$/.test(start)) return false;
        throw new DataError('malformed-message', `expected a chunk header, found ${JSON.stringify(start)}`);
      }
      this.skip(header.length);
      if (size === '#' && this.size === 0) throw new DataError('malformed-message', 'a message has no chunk');
      if (size === '#') return true;
      this.leftInChunk = Number(size);
      this.checkRoom(this.leftInChunk);
    }
  }

  /** A person at `ssh -s` ends the hello with a line break. */
  private skipBlankLines(): void {
    let blank = 0;
    while (this.unread[blank] === 0x0a && this.unread[blank + 1] === 0x0a) blank++;
    this.skip(blank);
  }

  private take(count: number): void {
    const size = this.size + count;
    this.checkRoom(count);
    if (size > this.message.length) {
      const larger = Buffer.allocUnsafe(Math.min(Math.max(size, 2 * this.size), this.maxMessageBytes));
      this.message.copy(larger, 0, 0, this.size);
      this.message = larger;
    }
    this.unread.copy(this.message, this.size, 0, count);
    this.size = size;
    this.skip(count);
  }

  private skip(count: number): void {
    this.unread = this.unread.subarray(count);
  }

  private checkRoom(count: number): void {
    if (this.size + count > this.maxMessageBytes)
      throw new DataError('too-big', `the message is longer than ${this.maxMessageBytes} bytes`);
  }
}
