// The canonical forms that ietf-inet-types gives its addresses and prefixes (RFC 9911 §4).
import { formatIpv4, formatIpv6, parseIpv6, withoutZone } from './ip-address.js';

const [DOT, SLASH, ZERO] = [0x2e, 0x2f, 0x30];
/** The usual shape of an address, which is canonical: a few groups that are not zero, around one `::`. */
const PLAIN_ADDRESS = /^(?!(?:[^:]*:){7})(?:[1-9a-f][\da-f]*:)+(?::|(?::[1-9a-f][\da-f]*)+)$/;

/** Allocates nothing for a prefix that is canonical, as nearly all of a routing table's are. */
export function canonicalIpv4Prefix(text: string): string {
  let address = 0;
  let number = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === DOT || code === SLASH) {
      address = (address << 8) | number;
      number = 0;
    } else {
      number = number * 10 + code - ZERO;
    }
  }
  const network = number === 0 ? 0 : address & (-1 << (32 - number));
  return network === address ? text : `${formatIpv4(network)}/${number}`;
}

export function canonicalIpv6Address(text: string): string {
  if (PLAIN_ADDRESS.test(text)) return text;
  const address = withoutZone(text);
  const groups = parseIpv6(address);
  return groups ? formatIpv6(groups) + text.slice(address.length) : text;
}

export function canonicalIpv6Prefix(text: string, clearsHostBits: boolean): string {
  const slash = text.indexOf('/');
  const address = text.slice(0, slash);
  const length = Number(text.slice(slash + 1));
  const endsInZeros = address.endsWith('::') && (address.split(':').length - 2) * 16 <= length;
  if (endsInZeros && PLAIN_ADDRESS.test(address)) return text;
  const groups = parseIpv6(address);
  if (!groups) return text;
  const mask = (index: number): number => 0xffff0000 >>> Math.max(0, Math.min(16, length - 16 * index));
  return `${formatIpv6(clearsHostBits ? groups.map((group, index) => group & mask(index)) : groups)}/${length}`;
}
