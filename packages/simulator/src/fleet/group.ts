import { hashText } from '@yangcast/common';
import type { BehaviourOptions, DataTree, DeviceOptions, ModelOptions } from '@yangcast/engine';
import { draw, type Simulation } from '@yangcast/workers';
import type { DeviceGroup } from '../scenario/scenario.js';
import type { PredictedPorts } from '../topology/predicted-ports.js';
import type { Node } from '../topology/graph.js';
import type { AddressRange } from './addresses.js';

/** What a device boots with. An upgrade gives it another. */
export interface Image {
  readonly yang: ModelOptions;
  readonly data: DataTree;
  readonly rates: Readonly<Record<string, number>>;
}

/** The image of a topology's node, and what it holds. */
export interface PortedImage {
  readonly image: Image;
  /** The names of all its interfaces. */
  readonly names: readonly string[];
  readonly predicted: PredictedPorts;
}

/** A group's part of a topology, by the devices' places. */
export interface Placement {
  readonly nodes: readonly Node[];
  readonly images: readonly PortedImage[];
  readonly offsets: ReadonlyMap<string, number>;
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
  readonly generated: boolean;
  readonly placement: Placement | undefined;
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
  /** The moment that the links of all slices count from, in epoch milliseconds. */
  readonly start: number;
}

const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

export function deviceName(group: Group, offset: number): string {
  return group.placement?.nodes[offset]?.name ?? `${group.name}-${offset + 1}`;
}

export function firstImage(group: Group, offset: number): Image {
  return group.placement?.images[offset]?.image ?? group.image;
}

export function behavioursOf(group: Group, offset: number): Group['behaviours'] | undefined {
  return offset % group.behaviourStride === 0 ? group.behaviours : undefined;
}

/** Depends only on the device's index in the whole fleet, so a device is the same in any slice. */
export function deviceOptions(group: Group, offset: number, traits: FleetTraits): DeviceOptions {
  const { seed, staggerSlots, maxClockSkew } = traits;
  const index = group.firstIndex + offset;
  return {
    name: deviceName(group, offset),
    address: group.addresses?.at(offset),
    publisherId: index + 1,
    seed,
    // Multiples of the golden ratio, modulo 1, are evenly spread for any fleet size and slice.
    stagger: Math.floor(((index * GOLDEN_RATIO) % 1) * staggerSlots) / staggerSlots,
    // Never above 1, so that no counter outruns its link. The two ends of a link must count alike.
    rateScale: group.varied && !group.placement ? 1 - 0.75 * draw(seed, 2 * index) : 1,
    clockSkew: Math.round(maxClockSkew * (2 * draw(seed, 2 * index + 1) - 1)),
    streams: group.streams,
    partition: group.partition,
    behaviours: behavioursOf(group, offset),
  };
}

/** What sets a device apart from the others of its image, at its first boot. */
export function simulationOf(group: Group, offset: number, { seed }: FleetTraits): Simulation {
  const number = group.firstIndex + offset + 1;
  const trafficSeed = group.varied ? hashText(`${seed} ${number}`) | 0 : undefined;
  return { number, generated: group.generated, trafficSeed, restarted: false, wiring: undefined };
}
