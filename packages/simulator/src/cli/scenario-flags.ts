import type { Encoding } from '@yangcast/engine';
import { Option, type Command } from 'commander';
import { BEHAVIOUR_NAMES } from '../behaviours/index.js';
import { behaviourNamed, loadScenario } from '../scenario/load.js';
import type {
  DeviceGroup,
  GroupBehaviour,
  Scenario,
  ScenarioFaults,
  ScenarioManagement,
  TimelineEvent,
} from '../scenario/scenario.js';
import { MAX_DEVICES, MAX_LIST_SIZE, MIN_SEGMENT_SIZE } from '../scenario/schema.js';
import { parseEndpoint, parsePeriod, parseTime } from '../scenario/values.js';
import {
  checkedBy,
  choice,
  duration,
  flag,
  probability,
  rate,
  repeatedFlag,
  text,
  whole,
  type Reader,
} from './flag-values.js';

type ListSize = readonly [path: string | undefined, size: number];

export interface ScenarioFlags
  extends
    Pick<Scenario, 'to' | 'pcap' | 'duration' | 'clock' | 'start' | 'seed' | 'burst' | 'envelope'>,
    Pick<Scenario, 'spread' | 'startAt' | 'topology'>,
    Pick<DeviceGroup, 'devices' | 'interfaces' | 'period' | 'address'>,
    ScenarioFaults,
    ScenarioManagement {
  readonly encoding?: Encoding;
  readonly yang?: string[];
  readonly module?: string[];
  readonly yangLibrary?: string;
  readonly data?: string;
  readonly config?: string;
  readonly listSize?: ListSize[];
  readonly behaviour?: GroupBehaviour[];
  readonly workers?: number;
  readonly rate?: string;
  readonly maxMessageSize?: number;
  readonly segmentSize?: number;
  readonly reannounce?: string;
}

const listSize: Reader<ListSize> = (value, name) => {
  const split = value.lastIndexOf('=');
  return [
    split < 0 ? undefined : value.slice(0, split),
    whole(0, MAX_LIST_SIZE)(value.slice(split + 1), name),
  ];
};

const behaviour: Reader<GroupBehaviour[]> = (value, name) => {
  const named = behaviourNamed(value);
  if (named.module !== undefined) return [named];
  return choice(...BEHAVIOUR_NAMES, 'none')(value, name) === 'none' ? [] : [named];
};

const port = whole(1, 65_535);

function flagsByHeading(): Record<string, Option[]> {
  return {
    'Fleet:': [
      flag('--devices <n>', 'how many devices (default: 1)', whole(1, MAX_DEVICES)),
      flag('--interfaces <n>', 'interfaces of each device (default: 8)', whole(0, MAX_LIST_SIZE)),
      flag('--topology <file|shape>', 'links: a containerlab file, ring or leaf-spine', text),
      flag('--address <first>', 'first source address, a prefix, or none (default: 127.1.0.1)', text),
      repeatedFlag('--yang <dir>', 'a folder of YANG modules', text),
      repeatedFlag('--module <name>', 'a module to implement', text),
      flag(
        '--yang-library <file>',
        "a router's saved hello or YANG library, for its features and deviations",
        text,
      ),
      flag('--data <file>', 'operational data in JSON, YAML or XML (default: generated)', text),
      repeatedFlag('--list-size <[path=]n>', 'entries of all generated lists, or of one', listSize),
      repeatedFlag('--behaviour <name|file>', `${BEHAVIOUR_NAMES.join(', ')}, none, or a module`, behaviour),
      flag('--seed <n>', 'decides data, behaviours, faults and Message IDs', whole(0, 2 ** 32 - 1)),
    ],
    'Subscriptions:': [
      flag('--to <host:port>', 'the collector', checkedBy(parseEndpoint)),
      flag('--config <file>', 'configuration, in place of the three default subscriptions', text),
      flag('--period <time>', 'of the periodic subscriptions (default: 1s)', checkedBy(parsePeriod)),
      flag('--encoding <name>', 'json, xml or cbor (default: json)', choice('json', 'xml', 'cbor')),
      new Option('--burst', 'all devices send at the same moment of the period'),
      new Option('--envelope').hideHelp(),
      new Option('--no-envelope', 'use the ietf-notification header'),
      flag('--reannounce <time>', 'repeat subscription-started, for collectors that start late', duration),
      flag('--max-message-size <bytes>', 'split larger updates at list entries', whole(1024, 2 ** 31)),
      flag(
        '--segment-size <bytes>',
        'the longest UDP payload (default: 1232)',
        whole(MIN_SEGMENT_SIZE, 65_535),
      ),
    ],
    'Time and speed:': [
      flag('--duration <time>', 'counted from when the fleet is up (default: until Ctrl-C)', duration),
      flag('--spread <time>', 'the devices start evenly over this time, and stop over it again', duration),
      flag('--start-at <time>', 'when the timeline and the duration start', checkedBy(parseTime)),
      flag('--rate <rate>', 'such as 100mbit, or unlimited (default: 1gbit)', rate),
      flag('--workers <n>', 'worker threads (default: cores less one)', whole(0, 256)),
      flag('--clock <kind>', 'real, or virtual to run as fast as the CPU allows', choice('real', 'virtual')),
      flag('--start <time>', 'where the virtual clock starts', checkedBy(parseTime)),
      flag('--pcap <file>', 'record every datagram; without --to, nothing is sent', text),
    ],
    'Wire faults:': [
      flag('--loss <chance>', 'of a message, such as 1%', probability),
      flag('--missing-segment <chance>', 'of a segmented message', probability),
      flag('--duplication <chance>', 'of a message', probability),
      flag('--reordering <chance>', 'of a message', probability),
      flag('--clock-skew <time>', "the most that a device's clock is off", duration),
    ],
    'Management:': [
      flag('--netconf <port>', 'serve NETCONF over SSH', port),
      flag('--restconf <port>', 'serve RESTCONF over HTTPS', port),
      flag('--user <name>', 'who may log in; the password is in YANGCAST_PASSWORD', text),
      flag('--authorized-keys <file>', "the user's SSH public keys", text),
      flag('--state <dir>', 'keep configuration and server keys between runs', text),
    ],
  };
}

export function addScenarioFlags(command: Command, without: readonly string[] = []): Command {
  command.argument('[scenario]', 'a scenario in YAML or JSON; flags override it');
  for (const [heading, options] of Object.entries(flagsByHeading())) {
    for (const option of options)
      if (!without.includes(option.long ?? '')) command.addOption(option.helpGroup(heading));
  }
  return command;
}

/** The scenario of a file, if there is one, with the flags laid over it. */
export async function scenarioOf(file: string | undefined, flags: ScenarioFlags): Promise<Scenario> {
  const scenario = file === undefined ? {} : await loadScenario(file);
  const { to, pcap, duration, clock, start, seed, burst, envelope } = flags;
  const { loss, missingSegment, duplication, reordering, clockSkew } = flags;
  const { netconf, restconf, user, authorizedKeys, state } = flags;
  // A file's start time belongs to its virtual clock.
  const base = clock === 'real' ? { ...scenario, start: undefined } : scenario;
  return overlay(base, {
    ...{ to, pcap, duration, clock, start, seed, burst, envelope },
    ...{ spread: flags.spread, startAt: flags.startAt, topology: flags.topology },
    pool: overlay(scenario.pool, { workers: flags.workers }),
    egress: overlay(scenario.egress, {
      rate: flags.rate,
      maxMessageBytes: flags.maxMessageSize,
      reannounce: flags.reannounce,
    }),
    udp: overlay(scenario.udp, { maxSegmentSize: flags.segmentSize }),
    faults: overlay(scenario.faults, { loss, missingSegment, duplication, reordering, clockSkew }),
    management: overlay(scenario.management, { netconf, restconf, user, authorizedKeys, state }),
    groups: (scenario.groups ?? [{}]).map((group) => overlayGroup(group, flags)),
    timeline: scenario.timeline?.map((event) => withinFleet(event, flags.devices)),
  });
}

function overlayGroup(group: DeviceGroup, flags: ScenarioFlags): DeviceGroup {
  const { devices, interfaces, address, data, config, period, encoding, listSize: sizes = [] } = flags;
  const { yang: paths, module: modules, yangLibrary: library } = flags;
  const byPath = sizes.flatMap(([path, size]) => (path === undefined ? [] : [[path, size] as const]));
  const base =
    data === undefined
      ? group
      : { ...group, interfaces: undefined, listSize: undefined, listSizes: undefined };
  return overlay(base, {
    ...{ devices, interfaces, address, data, config, period, encoding },
    initial: group.initial && Math.min(group.initial, devices ?? Infinity),
    yang:
      (paths ?? modules ?? library) === undefined
        ? undefined
        : overlay(group.yang, { paths, modules, library }),
    listSize: sizes.findLast(([path]) => path === undefined)?.[1],
    listSizes: byPath.length > 0 ? { ...group.listSizes, ...Object.fromEntries(byPath) } : undefined,
    behaviours: flags.behaviour?.flat(),
  });
}

/** A scenario can be tried on fewer devices than it was written for. */
function withinFleet(event: TimelineEvent, size = Infinity): TimelineEvent {
  const { devices, ramp } = event;
  return overlay(event, {
    at: event.at,
    devices: typeof devices === 'number' ? Math.min(devices, size) : undefined,
    ramp: ramp && { devices: Math.min(ramp.devices, size) },
  });
}

function overlay<Settings extends object>(base: Settings | undefined, changes: Settings): Settings {
  const given = Object.entries(changes).filter(([, value]) => value !== undefined);
  return { ...base, ...Object.fromEntries(given) } as Settings;
}
