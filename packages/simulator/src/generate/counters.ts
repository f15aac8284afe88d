import { formatPath, isInnerNode, type LeafNode } from '@yangcast/yang';
import type { Branch } from './branch.js';
import { Dice } from './dice.js';
import type { ListSizes } from './list-sizes.js';
import { drawTraffic, type Traffic } from './traffic.js';
import { subjectOf } from './wish.js';

/** Bits a second, for every link of generated data. */
export const LINK_SPEED = 10e9;

const OUTWARD = /\b(?:out|output|tx|sent|send|transmit(?:ted)?|egress)\b/;
const UNIT = /\b(?:(?<octets>octets?|bytes?)|(?<bits>bits?)|pkts?|packets?|frames?)\b/;
/** The words of a name that counts all of a direction's traffic, besides its unit. */
const ALL_TRAFFIC = /\b(?:in|input|rx|received?|ingress|total|matched|forwarded|count|num)\b/;
const NOT_A_TOTAL = /rate|speed|size|length|limit|threshold|max|min\b|percent|per-|interval|time\b|memory/;

/** Packets a second, by the first rule that fits the leaf's name. */
const RULES: readonly (readonly [name: RegExp, rate: (traffic: Traffic) => number])[] = [
  [/transitions|resets|flaps/, () => 0],
  [/discard|drop/, ({ discards }) => discards],
  [/^(?:in|out|input|output|rx|tx|send|receive)-errors?\b/, ({ errors }) => errors],
  [
    /err|crc|fcs|unknown|runt|giant|jabber|(?:under|over)-?(?:size|run)|collision/,
    ({ errors }) => errors / 16,
  ],
  [/unicast|ucast/, ({ unicast }) => unicast],
  [/broad|bcast/, ({ broadcast }) => broadcast],
  [/multicast|mcast/, ({ multicast }) => multicast],
];

/** Undefined for a name that says nothing of traffic. */
function trafficRate(name: string, traffic: Traffic): number | undefined {
  const unit = UNIT.exec(name);
  const rule = RULES.find(([pattern]) => pattern.test(name))?.[1];
  if (!unit) return rule?.(traffic);
  const all = traffic.unicast + traffic.broadcast + traffic.multicast;
  const isTotal = name
    .split('-')
    .every((word) => [UNIT, OUTWARD, ALL_TRAFFIC].some((each) => each.test(word)));
  const packets = rule?.(traffic) ?? (isTotal ? all : traffic.errors / 16);
  const { octets, bits } = unit.groups ?? {};
  return (octets ?? bits) ? (packets / all) * traffic.octets * (bits ? 8 : 1) : packets;
}

/** Counters that agree with each other: each outermost list entry is a link, whose inner entries share its traffic. */
export class Counters {
  private readonly uptime: number;

  constructor(
    private readonly seed: number,
    private readonly sizes: ListSizes,
  ) {
    this.uptime = new Dice(seed).integer(3600, 86_400);
  }

  /** What a leaf has counted since the device started, if it counts anything. */
  total(branch: Branch, leaf: LeafNode): number | bigint | undefined {
    const rate = this.rate(branch, leaf);
    if (rate === undefined) return undefined;
    const total = Math.floor(rate * this.uptime);
    return leaf.type.base === 'uint32' ? total % 2 ** 32 : BigInt(total);
  }

  /** The rates of the counters that the publisher can move, by their paths. */
  *rates(branch: Branch): Generator<[path: string, perSecond: number]> {
    for (const child of branch.node.children.filter((each) => each.hasCounters && branch.has(each))) {
      if (isInnerNode(child)) {
        const below = child.kind === 'list' ? branch.entries(child) : [branch.container(child)];
        for (const each of below) yield* this.rates(each);
      } else if (child.kind === 'leaf' && child.must.length === 0) {
        const rate = this.rate(branch, child);
        if (rate) yield [formatPath(branch.pathOf(child)), rate];
      }
    }
  }

  private rate(branch: Branch, leaf: LeafNode): number | undefined {
    if (!isUnboundedState(leaf)) return undefined;
    const subject = subjectOf(leaf);
    const name = subject.slice(subject.indexOf('/') + 1);
    const link = new Dice(this.seed, `${branch.keys[0] ?? ''} ${OUTWARD.test(subject) ? 'out' : 'in'}`);
    const whole = trafficRate(name, drawTraffic(LINK_SPEED, link));
    // Many vendors count in plain integers, which only their names give away.
    if (!leaf.hasCounters && (whole === undefined || NOT_A_TOTAL.test(name))) return undefined;
    if (whole === undefined)
      return new Dice(this.seed, `${branch.keys.join()} ${subject}`).between(0.001, 0.1);
    const innerEntries = branch.ancestry.filter(({ node }) => node.kind === 'list').slice(0, -1);
    return innerEntries.reduce((share, { node }) => share / this.sizes.of(node), whole);
  }
}

function isUnboundedState({ kind, config, type }: LeafNode): boolean {
  if (kind !== 'leaf' || config || (type.base !== 'uint32' && type.base !== 'uint64')) return false;
  const [range] = type.ranges;
  return range?.min === 0n && range.max === 2n ** (type.base === 'uint32' ? 32n : 64n) - 1n;
}
