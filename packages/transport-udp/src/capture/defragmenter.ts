import type { IpPacket } from './ip-packet.js';

const MAX_PACKETS = 1024;
const MAX_FRAGMENTS = 256;
const TIMEOUT_MS = 30_000;

interface Fragments {
  readonly started: number;
  readonly byOffset: Map<number, Buffer>;
  readonly protocol: number;
  size?: number;
  /** A joined packet is kept until it expires, to recognise the duplicates from a mirror port. */
  joined?: boolean;
}

/** Joins IP fragments. They must fit together exactly: overlapping ones never complete a packet. */
export class Defragmenter {
  private readonly packets = new Map<string, Fragments>();

  constructor(private readonly onAbandoned: (protocol: number) => void) {}

  /** The whole payload, once this packet completes it. */
  add(packet: IpPacket, time: number): Buffer | undefined {
    const { fragment, payload, protocol, sourceAddress, destinationAddress } = packet;
    if (!fragment) return payload;
    this.expire(time);
    const key = `${sourceAddress} ${destinationAddress} ${protocol} ${fragment.id}`;
    const known = this.packets.get(key);
    if (known?.joined) {
      if (known.byOffset.get(fragment.offset)?.equals(payload)) return undefined;
      this.packets.delete(key);
    }
    const fragments: Fragments = this.packets.get(key) ?? { started: time, protocol, byOffset: new Map() };
    this.packets.set(key, fragments);
    if (payload.length > 0 && fragments.byOffset.size < MAX_FRAGMENTS) {
      fragments.byOffset.set(fragment.offset, payload);
    }
    if (!fragment.more) fragments.size = fragment.offset + payload.length;

    const pieces = [];
    let end = 0;
    for (let piece; (piece = fragments.byOffset.get(end)); end += piece.length) pieces.push(piece);
    if (end !== fragments.size) return undefined;
    fragments.joined = true;
    return Buffer.concat(pieces);
  }

  expire(time: number): void {
    for (const [key, { started, protocol, joined }] of this.packets) {
      if (this.packets.size <= MAX_PACKETS && time - started < TIMEOUT_MS) return;
      this.packets.delete(key);
      if (!joined) this.onAbandoned(protocol);
    }
  }
}
