import type { BehaviourOptions, DataTree, DeviceOptions, ModelOptions } from '@yangcast/engine';
import type { DeviceGroup } from '../scenario/scenario.js';
import type { AddressRange } from './addresses.js';

/** What a device boots with. An upgrade gives it another. */
export interface Image {
  readonly yang: ModelOptions;
  readonly data: DataTree;
  readonly rates: Readonly<Record<string, number>>;
}

/** A group of the scenario, with its files read and its defaults filled in. */
export interface Group extends Pick<DeviceGroup, 'streams' | 'partition'> {
  readonly name: string;
  /** The place of its first device in the whole fleet. */
  readonly firstIndex: number;
  readonly size: number;
  readonly initial: number;
  readonly addresses: AddressRange | undefined;
  readonly image: Image;
  /** Whether its devices differ in their counters' rates. Rates that the user gave are kept as they are. */
  readonly varied: boolean;
  readonly config: DataTree;
  readonly behaviours: readonly BehaviourOptions[];
  /** One device in so many runs the behaviours. */
  readonly behaviourStride: number;
}

/** What all groups share. */
export interface FleetTraits {
  readonly seed: number;
  /** How many moments of a period the devices are spread over. */
  readonly staggerSlots: number;
  readonly maxClockSkew: number;
}

const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

export function deviceName(group: Group, offset: number): string {
  return `${group.name}-${offset + 1}`;
}

/** All of it follows from the device's place in the whole fleet, so a slice has the very devices of the whole. */
export function deviceOptions(group: Group, offset: number, traits: FleetTraits): DeviceOptions {
  const { seed, staggerSlots, maxClockSkew } = traits;
  const index = group.firstIndex + offset;
  return {
    name: deviceName(group, offset),
    address: group.addresses?.at(offset),
    publisherId: index + 1,
    seed,
    // Multiples of the golden ratio lie evenly, however many there are and whichever slice takes them.
    stagger: Math.floor(((index * GOLDEN_RATIO) % 1) * staggerSlots) / staggerSlots,
    // Never above 1, so that no counter outruns its link.
    rateScale: group.varied ? 1 - 0.75 * draw(seed, 2 * index) : 1,
    clockSkew: Math.round(maxClockSkew * (2 * draw(seed, 2 * index + 1) - 1)),
    streams: group.streams,
    partition: group.partition,
    behaviours: offset % group.behaviourStride === 0 ? group.behaviours : undefined,
  };
}

/** From 0 up to 1, by MurmurHash3's finaliser. */
function draw(seed: number, index: number): number {
  let bits = Math.imul(seed, 0x2545f491) + Math.imul(index + 1, 0x9e3779b9);
  bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
}
