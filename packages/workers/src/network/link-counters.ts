import { Counter, instanceAt, type InstancePath, type SchemaNode } from '@yangcast/yang';
import type { Stores } from '../device/stores.js';
import { STEADY, STOPPED, varyingCurve } from '../store/traffic-curves.js';
import { walk } from '../store/walk.js';
import type { Traffic, WiredPort } from './simulation.js';

const TRAFFIC_NAME =
  /^(?:(?<inward>in|input|rx|received?)|out|output|tx|sent|send|transmit(?:ted)?)(?<kind>-[a-z]+)??(?:-(?<unit>octets?|bytes?|bits?|pkts?|packets?|frames?))?(?:-64)?$/;
const KINDS: readonly (readonly [RegExp, keyof Traffic])[] = [
  [/^-u(?:ni)?cast$/, 'unicast'],
  [/^-(?:broad(?:cast)?|bcast)$/, 'broadcast'],
  [/^-m(?:ulti)?cast$/, 'multicast'],
  [/^-(?:discard(?:s|ed)?|drops?)$/, 'discards'],
  [/^-errors?$/, 'errors'],
];

/** The counters of one outermost list entry rise and fall together. A count of time keeps its pace. */
export function curveOf({ name }: SchemaNode, usual: number): number {
  return /time\b|seconds/.test(name) ? STEADY : usual;
}

/** Stops an entry's counters, or lets them go on. Their rates stay. */
export function setCounting(
  stores: Stores,
  entry: InstancePath,
  up: boolean,
  now: number,
  wired?: number,
): void {
  const { counters } = stores;
  const usual = wired ?? (counters.varies ? varyingCurve(entry.keys[0] ?? '') : STEADY);
  for (const [leaf, slot] of countersOf(stores, entry))
    counters.setCurve(slot, up ? curveOf(leaf, usual) : STOPPED, now);
}

/** Gives a port its link's traffic, with the totals of `age` seconds at the time `since`. Subinterfaces share it equally. */
export function carryTraffic(
  stores: Stores,
  entry: InstancePath,
  port: WiredPort & { readonly curve: number },
  age: number,
  since: number,
): void {
  const found = countersOf(stores, entry);
  for (const [leaf, slot] of found) {
    const whole = rateOf(leaf, port);
    if (whole === undefined) continue;
    const rate = whole / found.filter(([other]) => other === leaf).length;
    stores.counters.start(slot, rate, port.curve, Math.floor(rate * age), since);
  }
}

function rateOf({ name }: SchemaNode, port: WiredPort): number | undefined {
  // Cisco writes the direction last.
  const inOrder = name.replace(/^(.*)-(received|sent)$/, '$2-$1');
  const { inward, kind, unit = '' } = TRAFFIC_NAME.exec(inOrder)?.groups ?? {};
  const traffic = inward ? port.in : port.out;
  const all = traffic.unicast + traffic.broadcast + traffic.multicast;
  const part = KINDS.find(([pattern]) => pattern.test(kind ?? ''))?.[1];
  if (!part && (kind !== undefined || unit === '')) return undefined;
  const packets = part ? traffic[part] : all;
  if (!/^(?:octet|b)/.test(unit)) return packets;
  return traffic.octets * (packets / all) * (unit.startsWith('bit') ? 8 : 1);
}

function countersOf({ operational }: Stores, entry: InstancePath): [leaf: SchemaNode, slot: number][] {
  const found: [SchemaNode, number][] = [];
  for (const [{ node }, value] of walk(entry, instanceAt(operational, entry), (node) => node.hasCounters)) {
    if (value instanceof Counter) found.push([node, value.slot]);
  }
  return found;
}
