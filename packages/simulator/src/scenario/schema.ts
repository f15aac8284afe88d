import { BEHAVIOUR_NAMES, BUILTIN_BEHAVIOURS } from '../behaviours/index.js';

export type JsonSchema = Readonly<Record<string, unknown>>;

const record = (properties: Record<string, unknown>, ...required: string[]): JsonSchema => ({
  type: 'object',
  properties,
  ...(required.length > 0 && { required }),
  additionalProperties: false,
});
const described = (description: string, schema: JsonSchema): JsonSchema => ({ description, ...schema });
const listOf = (items: JsonSchema, minItems = 0): JsonSchema => ({ type: 'array', items, minItems });
const mapOf = (values: JsonSchema): JsonSchema => ({ type: 'object', additionalProperties: values });
const oneOf = (...values: string[]): JsonSchema => ({ enum: values });
const whole = (minimum: number, maximum?: number): JsonSchema => ({ type: 'integer', minimum, maximum });

const text = { type: 'string', minLength: 1 };
const flag = { type: 'boolean' };
const port = whole(1, 65_535);
const probability = {
  title: 'a probability such as 0.01 or 1%',
  type: ['number', 'string'],
  pattern: '^(100(\\.0+)?|\\d?\\d(\\.\\d+)?) ?%$',
  minimum: 0,
  maximum: 1,
};
const source = { type: ['string', 'object'] };
/** A bare number would leave people guessing at its unit, so only 0 may go without one. */
const duration = {
  title: 'a time such as 100ms, 5s or 2m',
  type: ['string', 'integer'],
  pattern: '^(0|\\d+(\\.\\d+)? ?(ms|s|m|h|d))$',
  minimum: 0,
  maximum: 0,
};

/** Each device takes a Publisher ID below 2^24, and an address in 127.0.0.0/8. */
export const MAX_DEVICES = 16_000_000;
export const MAX_LIST_SIZE = 10_000_000;
/** The range of `max-segment-size` in ietf-udp-notif-transport starts here. */
export const MIN_SEGMENT_SIZE = 576;

const yang = record({
  paths: described('Folders with .yang files.', listOf(text)),
  modules: described('The modules to implement: name, name@revision or a file.', listOf(text)),
  features: described('The enabled features by module; all by default.', mapOf(listOf(text))),
  texts: described('More modules, as YANG text.', listOf(text)),
  library: described("A router's saved hello or YANG library: its modules, features and deviations.", text),
  plainCounters: described(
    'Plain integers that read like counters are counters; true for generated data.',
    flag,
  ),
  notNotifiable: described('Schema paths that on-change subscriptions leave out.', listOf(text)),
});

const behaviourEntry = {
  ...record({
    name: described('A built-in behaviour.', oneOf(...BEHAVIOUR_NAMES)),
    module: described('The path of a behaviour module of your own.', text),
    options: true,
  }),
  allOf: Object.entries(BUILTIN_BEHAVIOURS).map(([name, { options }]) => ({
    if: { properties: { name: { const: name } }, required: ['name'] },
    then: { properties: { options } },
  })),
};

/** A text is a module's path if it has a dot or a slash, and else a name. */
const behaviour = {
  if: { type: 'string' },
  then: { if: { pattern: '[./]' }, else: oneOf(...BEHAVIOUR_NAMES) },
  else: behaviourEntry,
};

const group = record({
  name: described('Devices are called NAME-1 upward. By default `router`, then `router2`.', text),
  devices: described('1 by default.', whole(1, MAX_DEVICES)),
  initial: described('How many devices are up at the start; all by default.', whole(0, MAX_DEVICES)),
  address: described(
    'The first source address, a prefix to take addresses from, or `none`. By default 127.1.0.1 upward, through all groups.',
    text,
  ),
  yang,
  data: described(
    'Operational data: RFC 7951 JSON, or a JSON, YAML or XML file. By default it is generated.',
    source,
  ),
  interfaces: described('Interfaces of each device, in generated data.', whole(0, MAX_LIST_SIZE)),
  listSize: described('Entries of each generated list.', whole(0, MAX_LIST_SIZE)),
  listSizes: described('Entries of generated lists, by schema path.', mapOf(whole(0, MAX_LIST_SIZE))),
  rates: described(
    'Increase each second, by the RFC 8040 path of a counter. With these, traffic is steady.',
    mapOf({ type: 'number', minimum: 0 }),
  ),
  config: described(
    'Configuration, inline or as a file, in place of the three default subscriptions.',
    source,
  ),
  period: described('The period of the default subscriptions, or over those of `config`.', duration),
  encoding: described(
    'The encoding of the default subscriptions, or over those of `config`.',
    oneOf('json', 'xml', 'cbor'),
  ),
  streams: described(
    'Event streams besides NETCONF.',
    listOf(record({ name: text, description: { type: 'string' }, logSize: whole(0) }, 'name')),
  ),
  behaviours: described(
    'Names of built-in behaviours or paths of your own, or entries with `options` and a `name` or `module`.',
    listOf(behaviour),
  ),
  partition: described(
    'Spreads the entries of large lists over all workers.',
    record({ lists: listOf(text, 1), publishers: oneOf('joined', 'distributed') }, 'lists'),
  ),
});

const edit = record(
  {
    operation: oneOf('create', 'delete', 'insert', 'merge', 'move', 'replace', 'remove'),
    target: text,
    value: true,
    where: oneOf('before', 'after', 'first', 'last'),
    point: text,
  },
  'operation',
  'target',
);

const event = record(
  {
    at: described('Counted from when the fleet is up.', duration),
    over: described("Spreads the devices' turns evenly over this time.", duration),
    group: described('The name of a group; all groups by default.', text),
    devices: described('The first so many devices of each group, or names; all by default.', {
      type: ['integer', 'array'],
      minimum: 1,
      items: text,
      minItems: 1,
    }),
    reboot: described(
      'Terminates the subscriptions. After the downtime, 10s by default, the device is back with its running configuration and its first data, and counts from zero. Sequence numbers start again, and Message IDs count on.',
      record({ downtime: duration }),
    ),
    upgrade: described(
      'Moves to other modules, and keeps them over a reboot. The data must fit them, unless `data` replaces it.',
      record({ yang, data: source }, 'yang'),
    ),
    ramp: described(
      'Starts devices, or stops them from the last one down, until so many are up.',
      record({ devices: whole(0) }, 'devices'),
    ),
    period: described('A new period for the periodic subscriptions.', duration),
    edit: described('YANG Patch edits of the operational datastore, all or nothing.', listOf(edit, 1)),
    configure: described('Merged into the running datastore.', source),
    emit: described(
      'Sends a YANG notification, named by its path.',
      record({ notification: text, value: { type: 'object' }, stream: text }, 'notification'),
    ),
  },
  'at',
);

/** `yangcast schema` prints it, and docs/scenario.schema.json is a copy. */
export const SCENARIO_SCHEMA: JsonSchema = {
  $schema: 'http://json-schema.org/draft-07/schema#',
  description: 'A yangcast scenario.',
  ...record({
    $schema: text,
    description: { type: 'string' },
    to: described('HOST:PORT of the collector.', text),
    pcap: described('A file to record every datagram in.', text),
    duration: described('Counted from when the fleet is up.', duration),
    clock: described(
      'The virtual clock runs as fast as the CPU allows. `real` by default.',
      oneOf('real', 'virtual'),
    ),
    start: described('Where the virtual clock starts, such as 2026-01-01T00:00:00Z.', text),
    startAt: described('When the timeline and the duration start, on the real clock.', text),
    spread: described('The devices start evenly over this time, and stop over it again.', duration),
    seed: described(
      'Decides data, behaviours, faults and first Message IDs. Without it the seed is 1, but a run with no capture and no faults draws its Message IDs at random.',
      whole(0, 2 ** 32 - 1),
    ),
    burst: described('All devices send their periodic updates at the same moment.', flag),
    envelope: described('The ietf-yp-notification header; on by default.', flag),
    pool: record({
      workers: whole(0, 256),
      placement: oneOf('round-robin', 'hash'),
      batchSize: whole(1),
      batchDelay: duration,
      highWaterMark: whole(1),
      maxQueueBytes: whole(1),
      maxMemoryMb: whole(32),
      recovery: flag,
      journalBytes: whole(1),
      maxRestarts: whole(0),
      stuckTimeout: duration,
    }),
    egress: record({
      rate: {
        title: "bits a second such as 100mbit or 1gbit, or 'unlimited'",
        type: ['string', 'number'],
        pattern: '^(unlimited|\\d+(\\.\\d+)? ?([kKmMgGtT]?bit)?)$',
        exclusiveMinimum: 0,
      },
      receiverQueueBytes: whole(1),
      totalQueueBytes: whole(1),
      maxMessageBytes: whole(1024),
      reannounce: duration,
    }),
    limits: record({
      minPeriod: duration,
      maxSubscriptions: whole(1),
      maxUpdateBytes: whole(1),
      maxUpdateObjects: whole(1),
      maxFilterWork: whole(1),
      suspensionTimeout: duration,
      connectTimeout: duration,
    }),
    udp: record({
      sockets: oneOf('auto', 'native', 'dgram', 'none'),
      segmentOffload: flag,
      unreachable: oneOf('ignore', 'disconnect'),
      maxSockets: whole(1),
      maxSegmentSize: described('The longest UDP payload; 1232 by default.', whole(MIN_SEGMENT_SIZE, 65_535)),
    }),
    faults: record({
      loss: described(
        "None of a message's datagrams is sent. A message meets at most one fault, decided by the seed, its Publisher ID and its Message ID alone.",
        probability,
      ),
      missingSegment: described('One segment is not sent. Messages of one datagram are spared.', probability),
      duplication: described('Each datagram is sent twice.', probability),
      reordering: described(
        "The message is sent after its publisher's next one. It goes early when the sender drains or closes, or when 8 are held.",
        probability,
      ),
      clockSkew: described(
        "Each device's header time stamps are off by a fixed amount, up to this much either way.",
        duration,
      ),
    }),
    management: record({
      netconf: described('The port of NETCONF over SSH.', port),
      restconf: described('The port of RESTCONF over HTTPS.', port),
      user: described('Who may log in. The password is in YANGCAST_PASSWORD, never in the file.', text),
      authorizedKeys: described("A file with the user's SSH public keys.", text),
      state: described('A folder that keeps configuration and server keys between runs.', text),
    }),
    topology: described('ring, leaf-spine, or the path of a containerlab topology.', text),
    groups: described(
      'The devices of a group share one copy of their data until they change it.',
      listOf(group, 1),
    ),
    timeline: described(
      'Each event has a time `at` and one action. One that fails, as on a device that is down, is a warning.',
      listOf(event),
    ),
  }),
};
