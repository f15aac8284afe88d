import type { IpPacket } from './ip-packet.js';

const MAX_PACKETS = 1024;
const MAX_FRAGMENTS = 256;
const TIMEOUT_MS = 30_000;

interface Fragments {
  readonly started: number;
  readonly byOffset: Map<number, Buffer>;
  size?: number;
}

/** Joins IP fragments. They must fit together exactly: overlapping ones never complete a packet. */
export class Defragmenter {
  private readonly packets = new Map<string, Fragments>();

  constructor(private readonly onAbandoned: () => void) {}

  /** The whole payload, once this packet completes it. */
  add({ fragment, payload, sourceAddress, destinationAddress }: IpPacket, time: number): Buffer | undefined {
    if (!fragment) return payload;
    this.expire(time);
    const key = `${sourceAddress} ${destinationAddress} ${fragment.id}`;
    const fragments: Fragments = this.packets.get(key) ?? { started: time, byOffset: new Map() };
    this.packets.set(key, fragments);
    if (payload.length > 0 && fragments.byOffset.size < MAX_FRAGMENTS) {
      fragments.byOffset.set(fragment.offset, payload);
    }
    if (!fragment.more) fragments.size = fragment.offset + payload.length;

    const pieces = [];
    let end = 0;
    for (let piece; (piece = fragments.byOffset.get(end)); end += piece.length) pieces.push(piece);
    if (end !== fragments.size) return undefined;
    this.packets.delete(key);
    return Buffer.concat(pieces);
  }

  expire(time: number): void {
    for (const [key, { started }] of this.packets) {
      if (this.packets.size <= MAX_PACKETS && time - started < TIMEOUT_MS) return;
      this.packets.delete(key);
      this.onAbandoned();
    }
  }
}
