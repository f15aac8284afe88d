import type { Header } from '../header.js';

/** What the bookkeeping is taken to cost, so that empty segments cannot use memory for free. */
const MESSAGE_OVERHEAD = 512;
const SEGMENT_OVERHEAD = 48;

/** The segments of one message so far, stored in the order of their arrival. */
export class Assembly {
  /** Payload bytes. */
  size = 0;
  private store: Buffer;
  /** Where each segment ends in the store. */
  private readonly ends: number[] = [];
  /** The place in `ends` of each segment number. It is not needed until one comes out of order. */
  private places: Map<number, number> | undefined;
  private highest = -1;
  private total: number | undefined;

  constructor(
    readonly first: Header,
    expectedSize: number,
  ) {
    this.store = Buffer.allocUnsafeSlow(expectedSize);
  }

  get segments(): number {
    return this.ends.length;
  }

  get complete(): boolean {
    return this.segments === this.total;
  }

  get memory(): number {
    return MESSAGE_OVERHEAD + this.store.length + this.segments * SEGMENT_OVERHEAD;
  }

  has(segment: number): boolean {
    return this.places?.has(segment) ?? segment < this.segments;
  }

  /** Says how a segment contradicts the earlier ones, if it does. */
  conflict({ segment, last, encoding }: Header): string | undefined {
    if (encoding !== this.first.encoding) return 'segments of one message differ in media type';
    const beyondLast = last && segment < this.highest;
    if (beyondLast || segment >= (this.total ?? Infinity)) return 'a segment is numbered after the last one';
    return undefined;
  }

  add({ segment, last }: Header, payload: Uint8Array): void {
    if (segment !== this.segments) this.places ??= new Map(this.ends.map((_, index) => [index, index]));
    this.places?.set(segment, this.segments);
    if (this.size + payload.length > this.store.length) {
      const larger = Buffer.allocUnsafeSlow(Math.max(this.size + payload.length, this.store.length * 2));
      this.store.copy(larger, 0, 0, this.size);
      this.store = larger;
    }
    this.store.set(payload, this.size);
    this.size += payload.length;
    this.ends.push(this.size);
    this.highest = Math.max(this.highest, segment);
    if (last) this.total = segment + 1;
  }

  /** The payload of a complete message. */
  join(): Buffer {
    const { places, ends, store } = this;
    if (!places) return store.subarray(0, this.size);
    return Buffer.concat(
      ends.map((_, segment) => {
        const place = places.get(segment) ?? 0;
        return store.subarray(ends[place - 1] ?? 0, ends[place]);
      }),
    );
  }
}
