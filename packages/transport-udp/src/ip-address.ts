import { isIP } from 'node:net';

export type Family = 4 | 6;

export function familyOf(address: string): Family {
  return address.includes(':') ? 6 : 4;
}

/** The one spelling of an IP address (RFC 5952; IPv4-mapped ones become IPv4), or undefined if it is none. */
export function canonicalAddress(text: string): string | undefined {
  const family = isIP(text);
  if (family !== 6) return family === 4 ? text : undefined;
  const address = formatAddress(addressBytes(text));
  const zone = zoneOf(text);
  return zone === undefined ? address : `${address}%${zone}`;
}

export function zoneOf(address: string): string | undefined {
  return address.split('%')[1];
}

/** The 4 or 16 bytes of a valid IP address. */
export function addressBytes(address: string): Uint8Array {
  if (familyOf(address) === 4) return Uint8Array.from(address.split('.'), Number);
  const [head = [], tail = []] = address.replace(/%.*/, '').split('::').map(groupBytes);
  const bytes = new Uint8Array(16);
  bytes.set(head);
  bytes.set(tail, 16 - tail.length);
  return bytes;
}

function groupBytes(groups: string): number[] {
  if (groups === '') return [];
  return groups.split(':').flatMap((group) => {
    if (group.includes('.')) return group.split('.').map(Number);
    const value = parseInt(group, 16);
    return [value >> 8, value & 0xff];
  });
}

export function formatAddress(bytes: Uint8Array): string {
  if (bytes.length === 4) return bytes.join('.');
  const view = new DataView(bytes.buffer, bytes.byteOffset, 16);
  const text = Array.from({ length: 8 }, (_, group) => view.getUint16(group * 2).toString(16)).join(':');
  if (text.startsWith('0:0:0:0:0:ffff:')) return bytes.subarray(12).join('.');
  const zeros = (text.match(/\b0(?::0)+\b/g) ?? []).reduce((a, b) => (b.length > a.length ? b : a), '');
  return zeros === '' ? text : text.replace(new RegExp(`(?:^|:)${zeros}(?::|$)`), '::');
}

export function isLoopback(address: string): boolean {
  return address.startsWith('127.') || address === '::1';
}

export function formatEndpoint(address: string, port: number): string {
  return familyOf(address) === 6 ? `[${address}]:${port}` : `${address}:${port}`;
}
