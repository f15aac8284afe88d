import { readHeader } from '../header.js';
import { Defragmenter } from './defragmenter.js';
import {
  UNREAD_PROTOCOLS,
  ETHER_TYPES,
  IP_PROTOCOLS,
  IPV4,
  IPV6,
  LINK_TYPES,
  mayHoldIp,
  UDP_PORTS,
  type Layer,
} from './encapsulation.js';
import { readFrames, TruncatedCaptureError, type Frame } from './frames.js';
import { readIpPacket, UDP, UDP_HEADER_SIZE, type IpPacket } from './ip-packet.js';

export interface CapturedDatagram {
  /** Epoch milliseconds, with a fraction. */
  readonly time: number;
  readonly sourceAddress: string;
  readonly sourcePort: number;
  readonly destinationAddress: string;
  readonly destinationPort: number;
  readonly dscp: number;
  /** Usually a view of the capture's bytes. */
  readonly payload: Buffer;
}

interface CaptureOptions {
  /** Hears of each thing that may have been a UDP datagram and cannot be read. Without it, a damaged one throws. */
  onSkipped?: (reason: string) => void;
}

/** The UDP datagrams of a pcap or pcapng file. Other traffic is passed over, and checksums are not checked. */
export function* readCapture(file: Uint8Array, options: CaptureOptions = {}): Generator<CapturedDatagram> {
  const reader = new FrameReader(options);
  try {
    for (const frame of readFrames(Buffer.from(file.buffer, file.byteOffset, file.length))) {
      const datagram = reader.read(frame);
      if (datagram) yield datagram;
    }
  } catch (error) {
    if (!(error instanceof TruncatedCaptureError)) throw error;
    reader.damaged(error.message);
  }
  reader.defragmenter.expire(Infinity);
}

/** Follows each frame through its encapsulations to the innermost UDP datagram. */
class FrameReader {
  readonly damaged: (reason: string) => void;
  readonly defragmenter = new Defragmenter((protocol) => {
    if (protocol === UDP) this.damaged('the capture lacks fragments of a datagram');
    else this.options.onSkipped?.("the capture lacks fragments of a tunnel's packet");
  });

  constructor(private readonly options: CaptureOptions) {
    this.damaged = options.onSkipped ?? fail;
  }

  read({ time, linkType, bytes }: Frame): CapturedDatagram | undefined {
    const openLink = LINK_TYPES.get(linkType);
    if (!openLink) this.damaged(`link type ${linkType} is not supported`);
    try {
      let found: Layer | CapturedDatagram | undefined = openLink?.(bytes);
      while (found && 'type' in found) found = this.open(found, time);
      return found;
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      this.options.onSkipped?.('a frame ends within its encapsulation');
      return undefined;
    }
  }

  private open({ type, bytes }: Layer, time: number): Layer | CapturedDatagram | undefined {
    if (type !== IPV4 && type !== IPV6) {
      const open = ETHER_TYPES.get(type);
      if (!open && mayHoldIp(type)) this.skip(`EtherType 0x${type.toString(16).padStart(4, '0')}`);
      return open?.(bytes);
    }
    const packet = readIpPacket(bytes);
    if (!packet) return undefined;
    if (packet.protocol === UDP) return this.openUdp(packet, time);
    const unread = UNREAD_PROTOCOLS.get(packet.protocol);
    if (unread !== undefined) this.skip(unread);
    const openTunnel = IP_PROTOCOLS.get(packet.protocol);
    const payload = openTunnel && this.defragmenter.add(packet, time);
    return payload && openTunnel(payload);
  }

  private openUdp(packet: IpPacket, time: number): Layer | CapturedDatagram | undefined {
    if (packet.truncated) {
      this.damaged("a datagram is cut short by the capture's snapshot length");
      return undefined;
    }
    const udp = this.defragmenter.add(packet, time);
    if (!udp) return undefined;
    const length = udp.length < UDP_HEADER_SIZE ? 0 : udp.readUInt16BE(4);
    if (length < UDP_HEADER_SIZE || length > udp.length) {
      this.damaged('a UDP header has a wrong length');
      return undefined;
    }
    const { sourceAddress, destinationAddress, dscp } = packet;
    const [sourcePort, destinationPort] = [udp.readUInt16BE(0), udp.readUInt16BE(2)];
    const payload = udp.subarray(UDP_HEADER_SIZE, length);
    const openTunnel = UDP_PORTS.get(destinationPort);
    // A collector may listen on any port, a tunnel's too.
    if (openTunnel && typeof readHeader(payload) === 'string') return openTunnel(payload);
    return { time, sourceAddress, sourcePort, destinationAddress, destinationPort, dscp, payload };
  }

  private skip(encapsulation: string): void {
    this.options.onSkipped?.(`what is encapsulated in ${encapsulation} is not read`);
  }
}

function fail(reason: string): never {
  throw new Error(reason);
}
