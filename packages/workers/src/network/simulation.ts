/** What makes a device part of the command's network. A library's device has none of it. */
export interface Simulation {
  /** Its place in the whole fleet, from 1 up. */
  readonly number: number;
  /** The data is generated, so its addresses and serial numbers become the device's own. */
  readonly generated: boolean;
  /** Decides how traffic varies. Without it, rates are steady. */
  readonly trafficSeed: number | undefined;
  /** It has only just booted, so it counts from zero. */
  readonly restarted: boolean;
  readonly wiring: Wiring | undefined;
}

/** A device's place in a topology. Both ends of a link are told the same, so they agree without talking. */
export interface Wiring {
  /** The links' first totals are those of so many seconds, unless the device has restarted. */
  readonly age: number;
  /** The flaps' schedules count from this time. */
  readonly flapsFrom: number;
  readonly ports: readonly WiredPort[];
}

/** Hears the keys of a device's wired ports that are down for a cause of their own: at first, and after each change. */
export type LinkWatcher = (down: readonly string[], time: number, setPeer: SetPeer) => void;

/** Tells a port that the other end has worked, or has not, since `time` or from now. */
export type SetPeer = (port: string, up: boolean, time: number | undefined) => void;

export interface WiredPort {
  /** As the interface's key is spelled in a path. */
  readonly key: string;
  readonly peer: { readonly name: string; readonly number: number; readonly port: string };
  /** At boot. */
  readonly peerUp: boolean;
  /** Set where the link has been up from the run's start, which both ends then count from, whenever they boot. */
  readonly upSince: number | undefined;
  /** Decides how the link's traffic varies. */
  readonly seed: number;
  readonly in: Traffic;
  readonly out: Traffic;
  readonly flaps: readonly FlapSchedule[];
}

/** What one direction of a link carries each second. */
export type Traffic = Readonly<
  Record<'octets' | 'unicast' | 'broadcast' | 'multicast' | 'discards' | 'errors', number>
>;

/** One failure in each `interval`, at a seeded moment. Times are means, in milliseconds. */
export interface FlapSchedule {
  readonly seed: number;
  readonly interval: number;
  readonly downTime: number;
}
