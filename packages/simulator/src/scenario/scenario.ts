import type {
  DataTree,
  Duration,
  Edit,
  EgressOptions,
  Encoding,
  Limits,
  ModelOptions,
  PartitionOptions,
  PoolOptions,
  StreamOptions,
} from '@yangcast/engine';

/** A whole run, as a scenario file spells it. docs/reference/scenario.md describes each setting. */
export interface Scenario {
  readonly description?: string;
  /** `HOST:PORT` of the collector. */
  readonly to?: string;
  readonly pcap?: string;
  readonly duration?: Duration;
  readonly clock?: 'real' | 'virtual';
  /** Where the virtual clock starts, in RFC 3339. */
  readonly start?: string;
  /** When the timeline and the duration start on the real clock, in RFC 3339. Slices agree by it. */
  readonly startAt?: string;
  /** The devices start evenly over this time, and stop over it again. */
  readonly spread?: Duration;
  readonly seed?: number;
  readonly burst?: boolean;
  readonly envelope?: boolean;
  readonly pool?: PoolOptions;
  readonly egress?: EgressOptions;
  readonly limits?: Limits;
  readonly udp?: ScenarioUdp;
  readonly faults?: ScenarioFaults;
  readonly management?: ScenarioManagement;
  /** `ring`, `leaf-spine`, or the path of a containerlab topology. */
  readonly topology?: string;
  readonly groups?: readonly DeviceGroup[];
  readonly timeline?: readonly TimelineEvent[];
}

export interface ScenarioUdp {
  readonly sockets?: 'auto' | 'native' | 'dgram' | 'none';
  readonly segmentOffload?: boolean;
  readonly unreachable?: 'ignore' | 'disconnect';
  readonly maxSockets?: number;
  readonly maxSegmentSize?: number;
}

/** Probabilities for each message, but for `clockSkew`: the most that a device's clock is off, either way. */
export interface ScenarioFaults {
  readonly loss?: number;
  readonly missingSegment?: number;
  readonly duplication?: number;
  readonly reordering?: number;
  readonly clockSkew?: Duration;
}

export interface ScenarioManagement {
  readonly netconf?: number;
  readonly restconf?: number;
  readonly user?: string;
  readonly authorizedKeys?: string;
  readonly state?: string;
}

/** RFC 7951 JSON, or the path of a JSON, YAML or XML file. */
export type DataSource = string | DataTree;

export interface DeviceGroup {
  readonly name?: string;
  readonly devices?: number;
  /** How many are up at the start. A `ramp` brings up the others. */
  readonly initial?: number;
  /** The first source address, a prefix, or `none`. */
  readonly address?: string;
  readonly yang?: ModelOptions;
  readonly data?: DataSource;
  readonly interfaces?: number;
  readonly listSize?: number;
  readonly listSizes?: Readonly<Record<string, number>>;
  readonly rates?: Readonly<Record<string, number>>;
  readonly config?: DataSource;
  readonly period?: Duration;
  readonly encoding?: Encoding;
  readonly streams?: readonly StreamOptions[];
  readonly behaviours?: readonly GroupBehaviour[];
  readonly partition?: PartitionOptions;
}

/** A built-in behaviour by `name`, or a user's by the path of its `module`. */
export interface GroupBehaviour {
  readonly name?: string;
  readonly module?: string;
  readonly options?: unknown;
}

/** Has exactly one of the actions, which are the members from `reboot` on. */
export interface TimelineEvent {
  readonly at: Duration;
  /** Spreads the devices' turns evenly over this time. */
  readonly over?: Duration;
  readonly group?: string;
  /** The first so many of each group, or names. */
  readonly devices?: number | readonly string[];
  readonly reboot?: { readonly downtime?: Duration };
  readonly upgrade?: { readonly yang: ModelOptions; readonly data?: DataSource };
  readonly ramp?: { readonly devices: number };
  readonly period?: Duration;
  readonly edit?: readonly Edit[];
  readonly configure?: DataSource;
  readonly emit?: { readonly notification: string; readonly value?: unknown; readonly stream?: string };
}

export const ACTIONS = ['reboot', 'upgrade', 'ramp', 'period', 'edit', 'configure', 'emit'] as const;
