// The canonical forms that ietf-inet-types gives its addresses and prefixes (RFC 9911 §4).

const [DOT, SLASH, ZERO] = [0x2e, 0x2f, 0x30];
const GROUPS = 8;
/** The usual shape of an address, which is canonical: a few groups that are not zero, around one `::`. */
const PLAIN_ADDRESS = /^(?!(?:[^:]*:){7})(?:[1-9a-f][\da-f]*:)+(?::|(?::[1-9a-f][\da-f]*)+)$/;

/** Allocates nothing for a prefix that is canonical, as nearly all of a routing table's are. */
export function ipv4Prefix(text: string): string {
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
  return network === address ? text : `${dotted(network)}/${number}`;
}

function dotted(address: number): string {
  return [24, 16, 8, 0].map((shift) => (address >>> shift) & 0xff).join('.');
}

export function ipv6Address(text: string): string {
  if (PLAIN_ADDRESS.test(text)) return text;
  const percent = text.indexOf('%');
  const end = percent < 0 ? text.length : percent;
  const groups = parseGroups(text.slice(0, end));
  return groups ? formatGroups(groups) + text.slice(end) : text;
}

export function ipv6Prefix(text: string, clearsHostBits: boolean): string {
  const slash = text.indexOf('/');
  const address = text.slice(0, slash);
  const length = Number(text.slice(slash + 1));
  const endsInZeros = address.endsWith('::') && (address.split(':').length - 2) * 16 <= length;
  if (endsInZeros && PLAIN_ADDRESS.test(address)) return text;
  const groups = parseGroups(address);
  if (!groups) return text;
  const mask = (index: number): number => 0xffff0000 >>> Math.max(0, Math.min(16, length - 16 * index));
  return `${formatGroups(clearsHostBits ? groups.map((group, index) => group & mask(index)) : groups)}/${length}`;
}

/** Undefined for the few texts that the module's patterns let through and that are no address. */
function parseGroups(address: string): number[] | undefined {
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
function formatGroups(groups: readonly number[]): string {
  let [start, length, run] = [0, 0, 0];
  groups.forEach((group, index) => {
    run = group === 0 ? run + 1 : 0;
    if (run > length) [start, length] = [index + 1 - run, run];
  });
  const [marker, high = 0, low = 0] = groups.slice(5);
  if (start === 0 && length === 5 && marker === 0xffff) return `::ffff:${dotted((high << 16) | low)}`;
  const hex = groups.map((group) => group.toString(16));
  return length < 2
    ? hex.join(':')
    : `${hex.slice(0, start).join(':')}::${hex.slice(start + length).join(':')}`;
}
