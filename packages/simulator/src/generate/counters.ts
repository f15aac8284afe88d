import {
  counterBits,
  formatPath,
  isInnerNode,
  isCounter,
  isKeyless,
  wordsOfName,
  type LeafNode,
} from '@yangcast/yang';
import type { Branch } from './branch.js';
import { uptimeOf } from './default-interfaces.js';
import { Dice } from './dice.js';
import type { ListSizes } from './list-sizes.js';
import { drawTraffic, LINK_SPEED, type Traffic } from './traffic.js';
import { subjectOf } from './wish.js';

const OUTWARD = /\b(?:out|output|tx|sent|send|trans(?:mit(?:ted)?)?|xmit|egress|outbound|outgoing)\b/;
const UNIT = /\b(?:(?<octets>octets?|bytes?)|(?<bits>bits?)|pkts?|packets?|frames?)\b/;
/** The words of a name that counts all of a direction's traffic, besides its unit. */
const ALL_TRAFFIC =
  /\b(?:in|input|rx|received?|recv|rcvd?|ingress|inbound|incoming|total|all|good|hc|match(?:ed)?|forward(?:ed)?|pass(?:ed)?|count(?:er)?|cnt|num|of|64)\b/;
const GAUGE =
  /^(?<way>in|out|input|output|rx|tx)-(?<unit>[km]?bps|pps|(?:data|bits?|bytes?|octets?|packets?|pkts?)-rate)$/;
const MISHAP =
  /err|fail|bad|invalid|reject|exceed|timeout|mismatch|malformed|retr(?:y|ies|ans)|lost|overflow/;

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

/** Undefined for a name that says nothing of traffic. `other` is the rate of packets of some other kind. */
function trafficRate(name: string, traffic: Traffic, other: number): number | undefined {
  const unit = UNIT.exec(name);
  const rule = RULES.find(([pattern]) => pattern.test(name))?.[1];
  if (!unit) return rule?.(traffic);
  const all = traffic.unicast + traffic.broadcast + traffic.multicast;
  const isTotal = name
    .split('-')
    .every((word) => [UNIT, OUTWARD, ALL_TRAFFIC].some((each) => each.test(word)));
  const packets = rule?.(traffic) ?? (isTotal ? all : other);
  const { octets, bits } = unit.groups ?? {};
  return (octets ?? bits) ? (packets / all) * traffic.octets * (bits ? 8 : 1) : packets;
}

/** Counters that agree with each other: each outermost list entry is a link, whose inner entries share its traffic. */
export class Counters {
  /** Seconds. */
  readonly uptime: number;

  constructor(
    private readonly seed: number,
    private readonly sizes: ListSizes,
  ) {
    this.uptime = uptimeOf(seed);
  }

  /** What a leaf has counted since the device started, if it counts anything. */
  total(branch: Branch, leaf: LeafNode): number | bigint | undefined {
    const rate = this.rate(branch, leaf);
    if (rate === undefined) return undefined;
    const total = Math.floor(rate * this.uptime);
    return leaf.type.base.endsWith('64') ? BigInt(total) : total % 2 ** counterBits(leaf.type);
  }

  /** What a gauge of a link's traffic reads, such as `rx-pps` or `input-data-rate`. */
  gauge(branch: Branch, leaf: LeafNode): number | undefined {
    const { way, unit = '' } = (leaf.config ? undefined : GAUGE.exec(wordsOfName(leaf.name))?.groups) ?? {};
    if (way === undefined) return undefined;
    const { octets, unicast, broadcast, multicast } = this.trafficOf(branch, way);
    if (/^p/.test(unit)) return Math.round(unicast + broadcast + multicast);
    if (/^(?:byte|octet)/.test(unit)) return octets;
    const scale = /\b[km](?=b|ilo|ega)/.exec(`${unit} ${leaf.units ?? ''}`.toLowerCase())?.[0];
    return Math.round((octets * 8) / (scale === undefined ? 1 : scale === 'k' ? 1e3 : 1e6));
  }

  /** The rates of the counters that the publisher can move, by their paths. */
  *rates(branch: Branch, keys: readonly string[] = []): Generator<[path: string, perSecond: number]> {
    for (const child of branch.node.children.filter((each) => each.hasCounters && branch.has(each))) {
      if (isInnerNode(child)) {
        if (child.kind !== 'list') yield* this.rates(branch.container(child), keys);
        for (const [place, entry] of (child.kind === 'list' ? branch.entries(child) : []).entries())
          yield* this.rates(entry, [...keys, isKeyless(child) ? `${place + 1}` : (entry.keys.at(-1) ?? '')]);
      } else if (child.kind === 'leaf' && child.must.length === 0) {
        const rate = this.rate(branch, child);
        if (rate) yield [formatPath({ node: child, keys }), rate];
      }
    }
  }

  private trafficOf({ keys }: Branch, subject: string): Traffic {
    return drawTraffic(
      LINK_SPEED,
      new Dice(this.seed, `${keys[0] ?? ''} ${OUTWARD.test(subject) ? 'out' : 'in'}`),
    );
  }

  private rate(branch: Branch, leaf: LeafNode): number | undefined {
    if (!isUnbounded(leaf) || !(leaf.hasCounters || isCounter(leaf))) return undefined;
    const subject = subjectOf(leaf);
    const name = subject.slice(subject.indexOf('/') + 1);
    // Protocols' messages come every second or so, and what goes wrong more rarely.
    const other =
      new Dice(this.seed, `${branch.keys.join()} ${subject}`).between(0.2, 2) / (MISHAP.test(name) ? 10 : 1);
    const whole = trafficRate(name, this.trafficOf(branch, subject), other);
    // Errors are a share of a link's traffic only where that is counted beside them.
    const isOfLink = whole === 0 || branch.node.children.some((each) => UNIT.test(wordsOfName(each.name)));
    if (whole === undefined || whole === other || !isOfLink || leaf.type.base === 'uint16') return other;
    const innerEntries = branch.ancestry.filter(({ node }) => node.kind === 'list').slice(0, -1);
    return innerEntries.reduce((share, { node }) => share / (this.sizes.of(node) || 1), whole);
  }
}

function isUnbounded({ type }: LeafNode): boolean {
  const range = 'ranges' in type ? type.ranges[0] : undefined;
  return !!range && range.min <= 0n && range.max >= 2n ** BigInt(counterBits(type)) - 1n;
}
