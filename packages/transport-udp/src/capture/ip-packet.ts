import { formatAddress } from '../ip-address.js';

export const UDP = 17;
const IPV4 = 0x0800;
const IPV6 = 0x86dd;
const VLAN_TAGS = [0x8100, 0x88a8, 0x9100];
const IPV6_FRAGMENT = 44;
/** Hop-by-hop options, routing, destination options. */
const IPV6_EXTENSIONS = [0, 43, 60];

/** For each link type: its header's size, and where that holds an EtherType. */
const LINK_TYPES = new Map<number, { size: number; etherType?: number }>([
  [0, { size: 4 }], // BSD loopback
  [1, { size: 14, etherType: 12 }], // Ethernet
  [12, { size: 0 }], // raw IP, as some systems number it
  [101, { size: 0 }], // raw IP
  [108, { size: 4 }], // OpenBSD loopback
  [113, { size: 16, etherType: 14 }], // Linux cooked
  [228, { size: 0 }], // IPv4
  [229, { size: 0 }], // IPv6
  [276, { size: 20, etherType: 0 }], // Linux cooked, version 2
]);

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

export function isKnownLinkType(linkType: number): boolean {
  return LINK_TYPES.has(linkType);
}

/** The IP packet in a frame, if it holds one. */
export function readIpPacket(linkType: number, frame: Buffer): IpPacket | undefined {
  const link = LINK_TYPES.get(linkType);
  if (!link || frame.length < link.size) return undefined;
  let start = link.size;
  if (link.etherType !== undefined) {
    let etherType = frame.readUInt16BE(link.etherType);
    for (; VLAN_TAGS.includes(etherType) && start + 4 <= frame.length; start += 4) {
      etherType = frame.readUInt16BE(start + 2);
    }
    if (etherType !== IPV4 && etherType !== IPV6) return undefined;
  }
  const packet = frame.subarray(start);
  const version = (packet[0] ?? 0) >> 4;
  if (version === 4 && packet.length >= 20) return readIpv4(packet);
  return version === 6 && packet.length >= 40 ? readIpv6(packet) : undefined;
}

function readIpv4(packet: Buffer): IpPacket {
  const length = packet.readUInt16BE(2);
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
