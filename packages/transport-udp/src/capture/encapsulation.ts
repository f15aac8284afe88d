// Takes off, one at a time, the headers that links, tunnels and mirror sessions put around an IP packet.

/** Bytes, and the EtherType of what they start with. */
export interface Layer {
  readonly type: number;
  readonly bytes: Buffer;
}

export const IPV4 = 0x0800;
export const IPV6 = 0x86dd;
const ETHERNET = 0x6558;
const MPLS = 0x8847;
const ERSPAN_II = 0x88be;
/** IEEE 802.3 lengths lie below this. */
const FIRST_ETHER_TYPE = 0x0600;
/** ARP, wake-on-LAN, MOP, RARP, flow control, LACP, PPPoE discovery, EAPOL, LLDP, PTP, CFM and keepalives. */
const WITHOUT_IP = [
  0x0806, 0x0842, 0x6002, 0x8035, 0x8808, 0x8809, 0x8863, 0x888e, 0x88cc, 0x88f7, 0x8902, 0x9000,
];

/** Gives what is inside. It may read past the end of a frame that is cut short, which throws a RangeError. */
type Decapsulator = (bytes: Buffer) => Layer | undefined;

const layer = (type: number, bytes: Buffer, start = 0): Layer => ({ type, bytes: bytes.subarray(start) });
const typeAt =
  (at: number, size = at + 2): Decapsulator =>
  (bytes) =>
    layer(bytes.readUInt16BE(at), bytes, size);
const fixed =
  (type: number, size = 0): Decapsulator =>
  (bytes) =>
    layer(type, bytes, size);
const ipAfter =
  (size: number): Decapsulator =>
  (bytes) =>
    layer(bytes.readUInt8(size) >> 4 === 6 ? IPV6 : IPV4, bytes, size);

export const LINK_TYPES: ReadonlyMap<number, Decapsulator> = new Map([
  [0, ipAfter(4)], // BSD loopback
  [1, fixed(ETHERNET)],
  [12, ipAfter(0)], // raw IP, as some systems number it
  [101, ipAfter(0)], // raw IP
  [108, ipAfter(4)], // OpenBSD loopback
  [113, typeAt(14)], // Linux cooked
  [228, ipAfter(0)], // IPv4
  [229, ipAfter(0)], // IPv6
  [276, typeAt(0, 20)], // Linux cooked, version 2
]);

export const ETHER_TYPES: ReadonlyMap<number, Decapsulator> = new Map([
  [ETHERNET, typeAt(12)],
  [0x8100, typeAt(2)], // VLAN tags
  [0x88a8, typeAt(2)],
  [0x9100, typeAt(2)],
  [0x8926, typeAt(4)], // VN-Tag
  [0x88e7, fixed(ETHERNET, 4)], // IEEE 802.1ah
  [0x8864, (bytes) => ([0x21, 0x57].includes(bytes.readUInt16BE(6)) ? ipAfter(8)(bytes) : undefined)], // PPPoE
  [MPLS, openMpls],
  [0x8848, openMpls],
  [ERSPAN_II, fixed(ETHERNET, 8)],
  [0x22eb, openErspanIII],
]);

export const IP_PROTOCOLS: ReadonlyMap<number, Decapsulator> = new Map([
  [4, fixed(IPV4)],
  [41, fixed(IPV6)],
  [47, openGre],
  [137, fixed(MPLS)],
  [143, fixed(ETHERNET)],
]);

export const UDP_PORTS: ReadonlyMap<number, Decapsulator> = new Map([
  [4754, openGre],
  [4789, fixed(ETHERNET, 8)], // VXLAN
  [8472, fixed(ETHERNET, 8)], // VXLAN, on the port that Linux takes by default
  [6081, (bytes) => typeAt(2, 8 + (bytes.readUInt8(0) & 63) * 4)(bytes)], // Geneve
  [6635, fixed(MPLS)],
  [37_008, openTzsp],
]);

/** IP protocols that may hold datagrams, and are not decapsulated. */
export const UNREAD_PROTOCOLS: ReadonlyMap<number, string> = new Map([
  [50, 'IPsec ESP'],
  [51, 'IPsec AH'],
  [97, 'EtherIP'],
  [115, 'L2TPv3'],
]);

export function mayHoldIp(etherType: number): boolean {
  return etherType >= FIRST_ETHER_TYPE && !WITHOUT_IP.includes(etherType);
}

/** No field tells what the last label holds, so the first nibble must (RFC 4928 §2). */
function openMpls(bytes: Buffer): Layer | undefined {
  if ((bytes.readUInt8(2) & 1) === 0) return layer(MPLS, bytes, 4);
  const nibble = bytes.readUInt8(4) >> 4;
  if (nibble === 4 || nibble === 6) return ipAfter(4)(bytes);
  // A pseudowire may have a control word (RFC 4385), and a MAC address may start with 0 as that does.
  const inner = bytes.readUInt16BE(20);
  const hasControlWord = nibble === 0 && (inner === IPV4 || inner === IPV6 || ETHER_TYPES.has(inner));
  return layer(ETHERNET, bytes, hasControlWord ? 8 : 4);
}

/** RFC 2784, with the key and sequence number of RFC 2890. */
function openGre(bytes: Buffer): Layer {
  const [flags, type] = [bytes.readUInt8(0), bytes.readUInt16BE(2)];
  const size = 4 + 4 * [0x80, 0x20, 0x10].filter((bit) => flags & bit).length;
  // ERSPAN type I has no header of its own, and differs from type II by having no sequence number.
  return layer(type === ERSPAN_II && !(flags & 0x10) ? ETHERNET : type, bytes, size);
}

function openErspanIII(bytes: Buffer): Layer | undefined {
  const size = bytes.readUInt8(11) & 1 ? 20 : 12;
  const holdsIp = ((bytes.readUInt8(10) >> 2) & 31) === 2;
  return holdsIp ? ipAfter(size)(bytes) : layer(ETHERNET, bytes, size);
}

/** Tags follow the header. Tag 1 ends them, and tag 0 is one byte of padding. */
function openTzsp(bytes: Buffer): Layer {
  let at = 4;
  for (let tag; (tag = bytes.readUInt8(at)) !== 1;) at += tag === 0 ? 1 : 2 + bytes.readUInt8(at + 1);
  return layer(ETHERNET, bytes, at + 1);
}
