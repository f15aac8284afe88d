import type { LeafNode, LeafType, SchemaNode } from '../model.js';
import type { MutableNode } from './node.js';

const COUNTER_TYPEDEF = /:(?:zero-based-)?counter(?:32|64)$/;
const OTHER_TYPEDEF = /gauge|time|index|-id\b|percent|rate/i;

const anyOf = (words: string): RegExp => new RegExp(`\\b(?:${words.trim().split(/\s+/).join('|')})\\b`);

/** Anywhere in a name, these make it a rate, a level or a limit. */
const GAUGE =
  anyOf(`rates? per [kmg]?[bp]ps speed bandwidth percent(?:age)? ratio utili[sz]ation usage avg average
  mean peak last latest cur curr current max maximum min minimum limit thresh(?:old)? watermark burst cfg configured
  allowed queued pending outstanding waiting remaining free used avail(?:able)? mem memory occupancy instant(?:aneous)?`);
/** Unless it counts how often the limit was passed. */
const LIMIT_EXCEEDED = /\b(?:exceed(?:ed|s)?|reached|drops|dropped|discards|errors|violations)$/;
const RATE = /\b(?:rates?|per|[kmg]?[bp]ps)\b/;
/** At the end of a name, these say that it is no count. */
const PROPERTY = new RegExp(
  `${
    anyOf(`size sz len length mtu depth window capacity id identifier index idx handle key number no seq sequence
    time timer timestamp ts interval period duration delay age timeout uptime secs? seconds ms msecs? usecs? nsecs?
    (?:milli|micro|nano)seconds? minutes? hours? days? type code subcode reason cause state status mode flags? bitmap
    mask version priority weight level value offset address addr port label vlan ttl power cost metric multiplier`)
      .source
  }$`,
);
const EVENT =
  anyOf(`packets? pkts? pkt frames octets errors errs drops dropped discards discarded received rcvd recvd
  sent transmitted forwarded hits misses matches matched failures fails retransmi\\w+ retries transitions flaps resets
  timeouts collisions requests responses replies messages msgs pdus hellos keepalives notifications
  counters? overflows overruns underruns runts giants restarts attempts rejects violations`);
const DIRECTION = anyOf(
  'in out input output rx tx recv receive send transmit ingress egress inbound outbound',
);
const ERROR_WORD = anyOf('err error drop discard fail failed failure crc bad invalid rejected');
const COUNT_WORD = anyOf('count cnt num total bytes?');
const STATISTICS = /stat(?:istic)?s?\b|counter|traffic/;
const COUNTED_UNITS = /^(?:packets?|pkts?|frames?|messages?|errors?)$/i;
const OTHER_UNITS = /\/|per|ps$|sec|minute|hour|^[mun]?s$|%|db|watt|^[kmg]i?b/i;
const SAYS_COUNTER =
  /\b(?:number|count|total|no\.|bytes|octets|packets|frames)\b.*\b(?:received|sent|transmitted|dropped|discarded|forwarded|rejected|failed|times|errors|failures|requests|responses|replies|drops|since)\b|\b(?:received|sent|transmitted|dropped|discarded) (?:bytes|octets|packets|frames)|\b(?:error|drops?|failure) count|\bcumulative|\bcounter\b/;
const SAYS_NUMBER = /\b(?:number|count|total)\b/;
const COUNTED_OBJECT =
  anyOf(`entry entries routes? prefix(?:es)? paths? sessions? peers? neighbou?rs? interfaces? ports? users?
  subscribers? clients? tunnels? lsps? lsas? labels? address(?:es)? macs? vlans? vrfs? groups? nodes? links? flows?
  connections? members? bindings? leases? adjacenc\\w+ instances? polic\\w+ rules? objects? buffers? tasks? threads?
  active inactive up down online enabled existing allocated present state stored`);
const SAYS_GAUGE =
  /\b(?:current(?:ly)?|maximum|minimum|average|per[ -]second|rate of|threshold|limit (?:of|on|for)|size of|in use|to be(?! discarded| dropped)|gauge|(?:in|during|over) the (?:last|trailing))\b/;

/** Sets `hasCounters`. `nodes` is indexed by id. */
export function markCounters(nodes: readonly MutableNode[], plainCounters = false): void {
  for (const node of nodes) {
    if (!(plainCounters ? isCounter(node) : canCount(node) && isTyped(node) && isAddressable(node))) continue;
    for (let above: MutableNode | undefined = node; above; above = above.parent && nodes[above.parent.id]) {
      above.hasCounters = true;
    }
  }
}

/** Whether a leaf counts, by its typedef or by its name, units and description. */
export function isCounter(node: SchemaNode): boolean {
  return canCount(node) && (isTyped(node) || readsLikeCounter(node));
}

/** A counter of this integer type wraps to zero at 2 to the power of this. */
export function counterBits({ base }: LeafType): number {
  return Number(base.replace(/\D+/, '')) - Number(base.startsWith('int'));
}

/** In lower case and with hyphens, whether it was written `inOctets`, `in_octets` or `IN-OCTETS`. */
export function wordsOfName(name: string): string {
  return name.replace(/([a-z\d])([A-Z])|([A-Z])([A-Z][a-z]{2})|_/g, '$1$3-$2$4').toLowerCase();
}

function canCount(node: SchemaNode): node is LeafNode {
  if (node.kind !== 'leaf' || node.config || node.isKey) return false;
  const isData = node.lineage.every(({ kind }) => kind === 'container' || kind === 'list' || kind === 'leaf');
  return isData && /^(?:uint16|u?int32|u?int64)$/.test(node.type.base);
}

function isTyped({ type }: LeafNode): boolean {
  return /^uint(?:32|64)$/.test(type.base) && type.typedefs.some((name) => COUNTER_TYPEDEF.test(name));
}

function isAddressable({ lineage }: SchemaNode): boolean {
  return lineage.every((node) => node.kind !== 'list' || node.keys.length > 0);
}

function readsLikeCounter(leaf: LeafNode): boolean {
  const { type, units = '', must, parent } = leaf;
  // A counter takes every value up to where it wraps.
  const [range] = 'ranges' in type ? type.ranges : [];
  if (!range || range.min > 0n || range.max < 2n ** BigInt(counterBits(type)) - 1n) return false;
  if (must.length > 0) return false;
  if (type.typedefs.some((each) => /:.*counter/i.test(each))) return true;
  if (OTHER_UNITS.test(units)) return false;
  if (type.typedefs.some((each) => OTHER_TYPEDEF.test(each.slice(each.indexOf(':'))))) return false;
  // OpenConfig's state repeats its configuration.
  const config = parent?.name === 'state' ? parent.parent?.byName.get('config') : undefined;
  if (config?.kind === 'container' && config.byName.has(leaf.qualifiedName)) return false;

  const name = wordsOfName(leaf.name);
  const owner = wordsOfName(parent?.name ?? '');
  if (RATE.test(name) || /\b(?:rates?|memory|limits?|thresholds?)$/.test(owner) || PROPERTY.test(name))
    return false;
  if (GAUGE.test(name) && !LIMIT_EXCEEDED.test(name)) return false;
  const [sentence = ''] = leaf.description.toLowerCase().replace(/\s+/g, ' ').split(/\. /, 1);
  if (SAYS_GAUGE.test(sentence) && !LIMIT_EXCEEDED.test(name)) return false;
  if (EVENT.test(name) || COUNTED_UNITS.test(units) || SAYS_COUNTER.test(sentence)) return true;
  const isStatistic = leaf.lineage.slice(-3, -1).some((node) => STATISTICS.test(wordsOfName(node.name)));
  if (DIRECTION.test(name) || ERROR_WORD.test(name)) return isStatistic || COUNT_WORD.test(name);
  if (!isStatistic) return false;
  // What is left of statistics counts events, unless it tells how many of something there are.
  return (
    /\bbytes?\b/.test(name) || (SAYS_NUMBER.test(sentence) && !COUNTED_OBJECT.test(`${name} ${sentence}`))
  );
}
