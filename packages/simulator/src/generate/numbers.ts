import { asNumber } from './addresses.js';
import { Dice } from './dice.js';
import { nearestAllowed, nthAllowed, type NumberType } from './ranges.js';
import { momentOf } from './times.js';
import { LINK_SPEED } from './traffic.js';
import type { Wish } from './wish.js';

type Rule = readonly [about: RegExp, value: (wish: Wish, about: string) => number | bigint];

const between =
  (low: number, high: number) =>
  ({ dice }: Wish): number =>
    dice.between(low, high);

function speedIn(about: string): number {
  if (/\bm(?:bit|bps|b\/s|ega)/.test(about)) return LINK_SPEED / 1e6;
  return /\bk(?:bit|bps|b\/s|ilo)/.test(about) ? LINK_SPEED / 1e3 : LINK_SPEED;
}

/** Milliseconds in the leaf's own unit, which is seconds unless it says otherwise. */
function inTicks(milliseconds: number, about: string): bigint {
  const time = BigInt(milliseconds);
  if (/:timeticks64|nanosec/.test(about)) return time * 1_000_000n;
  if (/microsec/.test(about)) return time * 1000n;
  if (/millisec|\bms(?:ec)?\b/.test(about)) return time;
  return /:timeticks|centisec|hundredths/.test(about) ? time / 10n : time / 1000n;
}

/** Matched against `owner/leaf typedefs units`; the first that fits gives the value. */
const RULES: readonly Rule[] = [
  [/:as-number|\/(?:\S+-)?asn?(?:-number)? /, ({ index }) => asNumber(index)],
  // RFC 6991: the system's uptime at an event, and zero for one before its start.
  [/ietf-yang-types:timestamp/, () => 0],
  [
    /\/\S*(?:up-?time|since-last-(?:clear|reset)|since-(?:boot|clear))\S* /,
    ({ uptime }, about) => inTicks(uptime * 1000, about),
  ],
  [
    /:timeticks64|(?:timestamp|last-\S+) .*nanosec|\/\S*(?:time-?stamp|discontinuity-time|boot-time|last-clear(?:ed)?(?:-time)?) /,
    (wish, about) => inTicks(momentOf(wish), about),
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
  [/\/(?:\S+-)?max(?:imum)?[ -]/, between(70, 90)],
  [/\/(?:instant|avg|value) |temperature|percent|usage|utili[sz]ation/, between(30, 60)],
  [/memory\S*\/\S*(?:total|physical)|\/\S*(?:total|ram)-memory/, () => 2 ** 31],
  [/memory.*\b(?:bytes?|free|used|available)|(?:free|used)\S*memory/, between(2 ** 29, 2 ** 30)],
  [/\/\S*(?:interval|timeout|timer|hold-?time|delay)/, ({ dice }) => 10 * dice.integer(1, 9)],
];

/** As RFC 7951 writes them: the believable value, or the nearest one in range, and then others. */
export function* numberCandidates(wish: Wish, type: NumberType): Generator<number | string> {
  const { leaf, subject, index, distinct, dice } = wish;
  const about = `${subject} ${type.typedefs.join(' ')} ${leaf.units ?? ''}`.toLowerCase();
  const rule = RULES.find(([pattern]) => pattern.test(about))?.[1];
  if (distinct) {
    // Every index starts from the same value, so that no two meet.
    const start = rule?.({ ...wish, index: 0, dice: new Dice(0) }, about) ?? 1;
    yield nthAllowed(type, start, index);
  } else {
    yield nearestAllowed(type, (rule ?? between(1, 100))(wish, about));
  }
  for (const other of [0, 1, dice.integer(2, 20), dice.integer(100, 1000), 10_000, 2 ** 64])
    yield nearestAllowed(type, other);
}
