import { formatAddress } from '@yangcast/common';

export const UDP = 17;
export const UDP_HEADER_SIZE = 8;
const IPV6_FRAGMENT = 44;
/** Hop-by-hop options, routing, destination options. */
const IPV6_EXTENSIONS = [0, 43, 60];

export interface IpPacket {
  readonly sourceAddress: string;
  readonly destinationAddress: string;
  readonly dscp: number;
  readonly protocol: number;
  readonly payload: Buffer;
  /** The capture holds less of it than was sent. */
  readonly truncated: boolean;
  readonly fragment?: { readonly id: number; readonly offset: number; readonly more: boolean };
}

export function readIpPacket(packet: Buffer): IpPacket | undefined {
  const version = (packet[0] ?? 0) >> 4;
  if (version === 4 && packet.length >= 20) return readIpv4(packet);
  return version === 6 && packet.length >= 40 ? readIpv6(packet) : undefined;
}

function readIpv4(packet: Buffer): IpPacket {
  // A host that leaves segmentation to its interface may leave the length at 0.
  const length = packet.readUInt16BE(2) || packet.length;
  const position = packet.readUInt16BE(6) & 0x3fff;
  const fragment = { id: packet.readUInt16BE(4), offset: (position & 0x1fff) * 8, more: position > 0x1fff };
  return {
    sourceAddress: formatAddress(packet.subarray(12, 16)),
    destinationAddress: formatAddress(packet.subarray(16, 20)),
    dscp: packet.readUInt8(1) >> 2,
    protocol: packet.readUInt8(9),
    payload: packet.subarray((packet.readUInt8(0) & 15) * 4, length),
    truncated: length > packet.length,
    fragment: position === 0 ? undefined : fragment,
  };
}

function readIpv6(packet: Buffer): IpPacket {
  const length = 40 + packet.readUInt16BE(4);
  let protocol = packet.readUInt8(6);
  let start = 40;
  while (IPV6_EXTENSIONS.includes(protocol) && start + 8 <= packet.length) {
    protocol = packet.readUInt8(start);
    start += 8 + packet.readUInt8(start + 1) * 8;
  }
  let fragment;
  if (protocol === IPV6_FRAGMENT && start + 8 <= packet.length) {
    const position = packet.readUInt16BE(start + 2);
    fragment = { id: packet.readUInt32BE(start + 4), offset: position & 0xfff8, more: (position & 1) === 1 };
    protocol = packet.readUInt8(start);
    start += 8;
  }
  return {
    sourceAddress: formatAddress(packet.subarray(8, 24)),
    destinationAddress: formatAddress(packet.subarray(24, 40)),
    dscp: (packet.readUInt16BE(0) >> 6) & 63,
    protocol,
    payload: packet.subarray(start, length),
    truncated: length > packet.length,
    fragment,
  };
}
