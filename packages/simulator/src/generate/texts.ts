import type { LeafType } from '@yangcast/yang';
import { asNumber, ipv4Address, ipv4Prefix, ipv6Address, ipv6Prefix, macAddress } from './addresses.js';
import { matchingText } from './matching-text.js';
import { BARE_TIMES, DATES, TIMES } from './times.js';
import { ownerOf, type Wish } from './wish.js';

type StringType = LeafType & { readonly base: 'string' };
type Maker = (wish: Wish) => string;

const byIndex =
  (make: (index: number) => string): Maker =>
  ({ index }) =>
    make(index);

const ipv4 = byIndex(ipv4Address);
const ipv6 = byIndex(ipv6Address);
const ipv4Net = byIndex(ipv4Prefix);
const ipv6Net = byIndex(ipv6Prefix);
const mac = byIndex(macAddress);
const dottedMac = byIndex((index) =>
  macAddress(index)
    .replace(/(..):(..)/g, '$1$2')
    .replaceAll(':', '.'),
);
const dashedMac: Maker = (wish) => dottedMac(wish).replaceAll('.', '-');
/** RFC 6676 and RFC 3849. */
const multicast = [
  byIndex((index) => `233.252.0.${index % 256}`),
  byIndex((index) => `ff0e::db8:0:${((index % 0xffff) + 1).toString(16)}`),
];
const host = byIndex((index) => `host${index + 1}.example.net`);
const community = byIndex((index) => `${asNumber(0)}:${index + 1}`);
/** Each in turn, for a pattern that wants a vendor's own names. */
const ports = [
  byIndex((index) => `eth${index}`),
  ...['ethernet-1/', 'Ethernet1/', 'eth1/', 'GigabitEthernet0/0/0/', 'xe-0/0/'].map((stem) =>
    byIndex((index) => `${stem}${index + 1}`),
  ),
];
const label: Maker = ({ leaf, index }) =>
  `${/^(?:name|id|key)$/.test(leaf.name) ? ownerOf(leaf) : leaf.name.replace(/-(?:name|id)$/, '')}-${index + 1}`;
const uuid: Maker = ({ dice }) =>
  'xxxxxxxx-xxxx-4xxx-8xxx-xxxxxxxxxxxx'.replace(/x/g, () => dice.integer(0, 15).toString(16));

/** Matched against `owner/leaf typedefs`. Each that fits offers its values, in this order. */
const RULES: readonly (readonly [about: RegExp, ...makers: Maker[]])[] = [
  [
    /:date-and-time|\/\S*(?:time|timestamp|time-stamp|last-clear(?:ed)?|last-change) /,
    ...TIMES,
    ...BARE_TIMES,
  ],
  [/[:/-]date\b/, ...DATES, ...BARE_TIMES],
  [/mac-addr|phys-address|\/(?:\S+-)?mac /, mac, dashedMac, dottedMac],
  [/multicast\S*(?:group|address)|group-address/, ...multicast],
  [/:ip(?:v[46])?-prefix/, ipv4Net, ipv6Net],
  [/\/\S*(?:netmask|mask) /, () => '255.255.255.0'],
  [/\/\S*(?:ipv6|v6)\S*(?:addr|address)(?:e?s)? /, ipv6],
  [/:ip(?:v[46])?-address|:dotted-quad|\/\S*(?:router-id|addr|address|ip) /, ipv4, ipv6],
  [/\/\S*prefix /, ipv4Net, ipv6Net],
  [/:(?:domain-name|host)|\/\S*(?:host-?name|domain)/, host],
  [/:uri|\/\S*ur[il] /, byIndex((index) => `https://example.net/${index + 1}`)],
  [/email|\/contact /, byIndex((index) => `noc${index + 1}@example.net`)],
  [/:uuid/, uuid],
  [/:xpath/, ({ leaf }) => `/${leaf.lineage[0]?.member ?? ''}`],
  // RFC 5612's enterprise number.
  [/:object-identifier/, byIndex((index) => `1.3.6.1.4.1.32473.${index + 1}`)],
  [/community|route-distinguisher|route-target/, community],
  [/^interface\/(?:name|id) |\/(?:\S+-)?(?:interface|if)(?:-?name|-id)? |:interface-name/, ...ports],
  [/(?:bgp|peer|session|connection)\S*[/-]state /, () => 'Established'],
  [/[/-](?:state|status) /, () => 'up'],
  [
    /\/\S*(?:description|descr|text) /,
    ({ leaf, index }) => `Simulated ${ownerOf(leaf)} ${index + 1}`.replace('  ', ' '),
  ],
  [/\/\S*(?:version|-rev|revision) /, ({ dice }) => `${dice.integer(1, 9)}.${dice.integer(0, 9)}.0`],
  [/\/\S*serial/, ({ dice }) => `SN${dice.integer(10_000_000, 99_999_999)}`],
  [/\/(?:mfg-name|vendor|manufacturer)/, () => 'Example'],
];

/** For types that say nothing by their names. Addresses are here so that a pattern never makes up a real one. */
const FALLBACKS = [
  label,
  ipv4,
  ipv6,
  ipv4Net,
  ipv6Net,
  ...multicast,
  mac,
  dashedMac,
  dottedMac,
  community,
  byIndex((index) => `0/0/${index + 1}`),
  ...TIMES,
  ...DATES,
];
const MADE_UP = 3;

/** Every second entry takes one of the `prefixes`. */
export function* textCandidates(
  wish: Wish,
  type: StringType,
  prefixes: readonly string[] = [],
): Generator<string> {
  const prefix = wish.index % 2 === 0 ? prefixes[(wish.index / 2) % prefixes.length] : undefined;
  const prefixed = prefix === undefined ? [] : [byIndex((index) => `${prefix}${index + 1}`)];
  const about = `${wish.subject} ${type.typedefs.join(' ')}`.toLowerCase();
  const makers = RULES.flatMap(([pattern, ...each]) => (pattern.test(about) ? each : []));
  let found = false;
  for (const make of [...prefixed, ...makers, ...FALLBACKS]) {
    const text = make(wish);
    if (!fits(text, type)) continue;
    found = true;
    yield text;
  }
  for (let count = 0; count < MADE_UP && !found; count++) {
    const text = matchingText(type, wish.dice, wish.failures);
    if (text === undefined) return;
    yield text;
  }
}

function fits(text: string, { lengths, patterns }: StringType): boolean {
  return (
    lengths.some(({ min, max }) => text.length >= min && text.length <= max) &&
    patterns.every((pattern) => pattern.accepts(text))
  );
}
