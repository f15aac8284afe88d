import { isIP } from 'node:net';

const GROUPS = 8;

export type Family = 4 | 6;

export interface Endpoint {
  readonly host: string;
  readonly port: number;
}

export function familyOf(address: string): Family {
  return address.includes(':') ? 6 : 4;
}

/** The RFC 5952 form, with an IPv4-mapped address as IPv4. Undefined if the text is not an IP address. */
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

export function withoutZone(address: string): string {
  return address.replace(/%.*/s, '');
}

/** The IPv4 address that a dual-stack socket reports as `::ffff:a.b.c.d`. Any other stays as it is. */
export function unmappedAddress(address: string): string {
  return address.replace(/^::ffff:(?=.*\.)/, '');
}

/** The 4 or 16 bytes of a valid IP address. */
export function addressBytes(address: string): Uint8Array {
  if (familyOf(address) === 4) return Uint8Array.from(address.split('.'), Number);
  const groups = parseIpv6(withoutZone(address)) ?? [];
  return Uint8Array.from(groups.flatMap((group) => [group >> 8, group]));
}

/** An IPv4-mapped address becomes IPv4. */
export function formatAddress(bytes: Uint8Array): string {
  if (bytes.length === 4) return bytes.join('.');
  const view = new DataView(bytes.buffer, bytes.byteOffset, 16);
  return unmappedAddress(formatIpv6(Array.from({ length: GROUPS }, (_, group) => view.getUint16(group * 2))));
}

export function formatIpv4(address: number): string {
  return [24, 16, 8, 0].map((shift) => (address >>> shift) & 0xff).join('.');
}

/** The eight groups. Undefined for the few texts that YANG's patterns let through and that are no address. */
export function parseIpv6(address: string): number[] | undefined {
  const [head = [], tail] = address.split('::').map(parsePart);
  const missing = GROUPS - head.length - (tail?.length ?? 0);
  if (tail ? missing < 1 : missing !== 0) return undefined;
  const groups = head.concat(new Array<number>(missing).fill(0), tail ?? []);
  return groups.some(Number.isNaN) ? undefined : groups;
}

function parsePart(part: string): number[] {
  const groups: number[] = [];
  for (const group of part === '' ? [] : part.split(':')) {
    if (group.includes('.')) {
      const address = group.split('.').reduce((sum, octet) => sum * 256 + Number(octet), 0);
      groups.push(address >>> 16, address & 0xffff);
    } else {
      groups.push(parseInt(group, 16));
    }
  }
  return groups;
}

/** RFC 5952 §4, but for an IPv4-mapped address, which keeps its dots (§5). */
export function formatIpv6(groups: readonly number[]): string {
  let [start, length, run] = [0, 0, 0];
  groups.forEach((group, index) => {
    run = group === 0 ? run + 1 : 0;
    if (run > length) [start, length] = [index + 1 - run, run];
  });
  const [marker, high = 0, low = 0] = groups.slice(5);
  if (start === 0 && length === 5 && marker === 0xffff) return `::ffff:${formatIpv4((high << 16) | low)}`;
  const hex = groups.map((group) => group.toString(16));
  return length < 2
    ? hex.join(':')
    : `${hex.slice(0, start).join(':')}::${hex.slice(start + length).join(':')}`;
}

/** Takes a canonical address. */
export function isUnspecified(address: string): boolean {
  return address === '0.0.0.0' || address === '::';
}

export function isLoopback(address: string): boolean {
  return address.startsWith('127.') || address === '::1';
}

/** `HOST:PORT`, with an IPv6 address in brackets. Undefined for any other text. */
export function splitEndpoint(text: string): Endpoint | undefined {
  const [, bracketed, plain, digits] = /^(?:\[(.+)\]|([\w.-]+)):(\d+)$/.exec(text) ?? [];
  const [host = '', port] = [bracketed ?? plain, Number(digits)];
  // A resolver would read 127.1 as an address that the user did not mean.
  const isName = plain !== undefined && /[^\d.]/.test(plain);
  return (isName || isIP(host)) && port >= 1 && port <= 65_535 ? { host, port } : undefined;
}

export function formatEndpoint(address: string, port: number): string {
  return familyOf(address) === 6 ? `[${address}]:${port}` : `${address}:${port}`;
}
