import { Defragmenter } from './defragmenter.js';
import { readFrames, TruncatedCaptureError } from './frames.js';
import { isKnownLinkType, readIpPacket, UDP } from './ip-packet.js';

const UDP_HEADER_SIZE = 8;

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

export interface CaptureOptions {
  /** Hears of each thing that may have been a UDP datagram and cannot be read. Without it, the first throws. */
  onSkipped?: (reason: string) => void;
}

/** The UDP datagrams of a pcap or pcapng file. Other traffic is passed over, and checksums are not checked. */
export function* readCapture(file: Uint8Array, options: CaptureOptions = {}): Generator<CapturedDatagram> {
  const { onSkipped = fail } = options;
  const defragmenter = new Defragmenter(() => onSkipped('the capture lacks fragments of a datagram'));
  try {
    for (const { time, linkType, bytes } of readFrames(
      Buffer.from(file.buffer, file.byteOffset, file.length),
    )) {
      if (!isKnownLinkType(linkType)) onSkipped(`link type ${linkType} is not supported`);
      const packet = readIpPacket(linkType, bytes);
      if (packet?.protocol !== UDP) continue;
      if (packet.truncated) {
        onSkipped("a datagram is cut short by the capture's snapshot length");
        continue;
      }
      const udp = defragmenter.add(packet, time);
      if (!udp) continue;
      const length = udp.length < UDP_HEADER_SIZE ? 0 : udp.readUInt16BE(4);
      if (length < UDP_HEADER_SIZE || length > udp.length) {
        onSkipped('a UDP header has a wrong length');
        continue;
      }
      const { sourceAddress, destinationAddress, dscp } = packet;
      const [sourcePort, destinationPort] = [udp.readUInt16BE(0), udp.readUInt16BE(2)];
      const payload = udp.subarray(UDP_HEADER_SIZE, length);
      yield { time, sourceAddress, sourcePort, destinationAddress, destinationPort, dscp, payload };
    }
  } catch (error) {
    if (!(error instanceof TruncatedCaptureError)) throw error;
    onSkipped(error.message);
  }
  defragmenter.expire(Infinity);
}

function fail(reason: string): never {
  throw new Error(reason);
}
