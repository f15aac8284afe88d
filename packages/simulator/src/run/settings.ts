import { lookup } from 'node:dns/promises';
import { isIP } from 'node:net';
import type { Endpoint } from '@yangcast/common';
import { parseDuration, type Duration } from '@yangcast/engine';
import { ScenarioError } from '../errors.js';
import type { FleetTraits } from '../fleet/group.js';
import { blaming } from '../scenario/origin.js';
import type { Scenario } from '../scenario/scenario.js';
import { parseEndpoint, parseTime } from '../scenario/values.js';

const DEFAULT_SEED = 1;
const MAX_CLOCK_SKEW = '3650d';
/** Under the virtual clock each slot costs a round trip to the shards, so there are few. */
const STAGGER_SLOTS = { real: 1000, virtual: 10 };

/** The scenario's top-level settings, parsed and with their defaults. */
export interface RunSettings {
  readonly to: Endpoint | undefined;
  /** False when datagrams only go to a capture. */
  readonly sends: boolean;
  readonly serves: boolean;
  readonly virtual: boolean;
  /** In epoch milliseconds. */
  readonly start: number;
  /** In milliseconds; Infinity for a run until it is stopped. */
  readonly duration: number;
  /** Milliseconds over which the devices start, and stop again. */
  readonly spread: number;
  /** When the timeline starts, in epoch milliseconds, if not as soon as the fleet is up. */
  readonly startAt: number | undefined;
  readonly traits: FleetTraits;
}

export async function resolveSettings(scenario: Scenario): Promise<RunSettings> {
  const { to, clock = 'real', start, duration, faults, management, seed = DEFAULT_SEED } = scenario;
  const virtual = clock === 'virtual';
  const recordsOnly = scenario.pcap !== undefined && to === undefined;
  const startTime = await blaming(scenario, ['start'], () => {
    if (start === undefined) return Math.floor(Date.now() / 1000) * 1000;
    if (!virtual) throw new ScenarioError('a start time needs the virtual clock: add --clock virtual');
    return parseTime(start, 'start');
  });
  const startAt = await blaming(scenario, ['startAt'], () => parseStartAt(scenario));
  return {
    to:
      to === undefined
        ? undefined
        : await blaming(scenario, ['to'], () => resolveEndpoint(parseEndpoint(to, 'to'))),
    sends: !recordsOnly && scenario.udp?.sockets !== 'none',
    serves: (management?.netconf ?? management?.restconf) !== undefined,
    virtual,
    start: startTime,
    duration: duration === undefined ? Infinity : parseDuration(duration, 'duration'),
    spread: parseDuration(scenario.spread ?? 0, 'spread'),
    startAt,
    traits: {
      seed,
      start: startAt ?? startTime,
      staggerSlots: scenario.burst ? 1 : STAGGER_SLOTS[clock],
      maxClockSkew: await blaming(scenario, ['faults', 'clockSkew'], () => parseSkew(faults?.clockSkew ?? 0)),
    },
  };
}

function parseStartAt({ startAt, clock, duration }: Scenario): number | undefined {
  if (startAt === undefined) return undefined;
  if (clock === 'virtual') throw new ScenarioError('an agreed start needs the real clock; use --start');
  const time = parseTime(startAt, 'startAt');
  if (duration === undefined || time + parseDuration(duration) > Date.now()) return time;
  throw new ScenarioError(`a run of ${duration} from ${startAt} is over already`);
}

function parseSkew(skew: Duration): number {
  const milliseconds = parseDuration(skew, 'the clock skew');
  if (milliseconds <= parseDuration(MAX_CLOCK_SKEW)) return milliseconds;
  throw new ScenarioError(`the clock skew must be at most ${MAX_CLOCK_SKEW}, not ${skew}`);
}

/** Once for the whole fleet, and IPv4 first, as the default source addresses are. */
export async function resolveEndpoint({ host, port }: Endpoint): Promise<Endpoint> {
  if (isIP(host)) return { host, port };
  const addresses = await lookup(host, { all: true }).catch(() => []);
  const found = addresses.find(({ family }) => family === 4) ?? addresses[0];
  if (!found) throw new ScenarioError(`cannot find the address of the host '${host}'`);
  return { host: found.address, port };
}
