import type { Interval, LeafType } from '@yangcast/yang';
import { asNumber } from './addresses.js';
import { LINK_SPEED } from './counters.js';
import type { Wish } from './wish.js';

type NumberType = Extract<LeafType, { readonly ranges: readonly Interval[] }>;
type Rule = readonly [about: RegExp, value: (wish: Wish, about: string) => number];

const between =
  (low: number, high: number) =>
  ({ dice }: Wish): number =>
    dice.between(low, high);

function speedIn(about: string): number {
  if (/\bm(?:bit|bps|b\/s|ega)/.test(about)) return LINK_SPEED / 1e6;
  return /\bk(?:bit|bps|b\/s|ilo)/.test(about) ? LINK_SPEED / 1e3 : LINK_SPEED;
}

/** Matched against `owner/leaf typedefs units`; the first that fits gives the value. */
const RULES: readonly Rule[] = [
  [/:as-number|\/(?:\S+-)?asn?(?:-number)? /, ({ index }) => asNumber(index)],
  [
    /:timeticks64|(?:timestamp|last-\S+) .*nanosec/,
    ({ now, dice }) => (now - dice.integer(60, 3600) * 1000) * 1e6,
  ],
  [/\/\S*vlan(?:-id)? |:vlan-id/, ({ index }) => 100 + index],
  [/:port-number/, ({ index }) => 49_152 + index],
  [/\/\S*label |:mpls-label/, ({ index }) => 16_000 + index],
  [/\/(?:\S+-)?(?:id|index|ifindex|number|sequence) /, ({ index }) => index + 1],
  [/\/\S*mtu /, () => 1500],
  [/\/\S*(?:prefix|mask)-?len/, () => 24],
  [/\/\S*(?:ttl|hop-limit) /, () => 64],
  [/\/(?:\S+-)?(?:speed|bandwidth) /, (_, about) => speedIn(about)],
  [/\/(?:\S+-)?min(?:imum)?[ -]/, between(10, 25)],
  [/\/(?:\S+-)?max(?:imum)?[ -]/, between(65, 90)],
  [/\/(?:instant|avg|value) |temperature|percent|usage|utili[sz]ation/, between(30, 60)],
  [/memory\S*\/\S*(?:total|physical)|\/\S*(?:total|ram)-memory/, () => 2 ** 31],
  [/memory.*\b(?:bytes?|free|used|available)|(?:free|used)\S*memory/, between(2 ** 29, 2 ** 30)],
  [/\/\S*(?:interval|timeout|timer|hold-?time|delay)/, ({ dice }) => 10 * dice.integer(1, 9)],
];

/** As RFC 7951 writes them: the believable value, or the nearest one in range, and then others. */
export function* numberCandidates(wish: Wish, type: NumberType): Generator<number | string> {
  const { leaf, subject, index, distinct, dice } = wish;
  const about = `${subject} ${type.typedefs.join(' ')} ${leaf.units ?? ''}`.toLowerCase();
  const digits = type.base === 'decimal64' ? type.fractionDigits : 0;
  const scaled = (value: number): bigint => (BigInt(Math.floor(value * 100)) * 10n ** BigInt(digits)) / 100n;
  const rule = RULES.find(([pattern]) => pattern.test(about))?.[1];
  // A rule that ignores the index would give a key only one value.
  const usual = distinct
    ? (rule?.({ ...wish, index: 0 }, about) ?? 1)
    : (rule ?? between(1, 100))(wish, about);
  const first = distinct ? nth(type.ranges, scaled(Math.floor(usual)), scaled(index)) : scaled(usual);
  const others = [0, 1, dice.integer(2, 20), dice.integer(100, 1000), 10_000, 2 ** 64].map(scaled);
  for (const value of [first, ...others]) {
    const allowed = nearest(type.ranges, value);
    if (digits > 0) yield decimal(allowed, digits);
    else yield type.base.endsWith('64') ? String(allowed) : Number(allowed);
  }
}

function nearest(ranges: readonly Interval[], value: bigint): bigint {
  const range = ranges.find(({ max }) => value <= max) ?? ranges.at(-1);
  if (!range) return value;
  return value < range.min ? range.min : value > range.max ? range.max : value;
}

/** The allowed value that is so many steps after `start`, going round at the end of the ranges. */
function nth(ranges: readonly Interval[], start: bigint, steps: bigint): bigint {
  const first = nearest(ranges, start);
  const size = ({ min, max }: Interval): bigint => max - min + 1n;
  const total = ranges.reduce((sum, range) => sum + size(range), 0n);
  let place = ranges.reduce(
    (sum, range) => sum + (first > range.max ? size(range) : first > range.min ? first - range.min : 0n),
    steps,
  );
  place %= total;
  for (const range of ranges) {
    if (place < size(range)) return range.min + place;
    place -= size(range);
  }
  return first;
}

function decimal(scaled: bigint, digits: number): string {
  const text = String(scaled < 0n ? -scaled : scaled).padStart(digits + 1, '0');
  return `${scaled < 0n ? '-' : ''}${text.slice(0, -digits)}.${text.slice(-digits)}`;
}
