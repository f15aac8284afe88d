import type { Duration } from '@yangcast/engine';

export type BehaviourName = 'link-flaps' | 'gauges' | 'route-churn' | 'alarms';

export interface OptionsSchema {
  readonly type: 'object';
  readonly description: string;
  readonly additionalProperties: false;
  readonly properties: Readonly<Record<string, object>>;
}

/** In a topology, both ends of a link read them too. */
export interface LinkFlapOptions {
  readonly interval?: Duration;
  readonly downTime?: Duration;
  readonly lists?: readonly string[];
  readonly names?: readonly string[];
}

export const DEFAULTS = {
  'link-flaps': { interval: '1m', downTime: '10s' },
  gauges: { interval: '10s', spread: 0.1 },
  'route-churn': { interval: '10s', downTime: '5s', routes: 1 },
  alarms: { interval: '1m', activeTime: '30s' },
} as const;

function options(description: string, properties: OptionsSchema['properties']): OptionsSchema {
  return { type: 'object', description, additionalProperties: false, properties };
}

function duration(description: string, usual: string): object {
  const text = { type: 'string', pattern: '^(?=.*[1-9])\\d+(\\.\\d+)? ?(ms|s|m|h|d)$' };
  return { description, default: usual, anyOf: [text, { type: 'number', exclusiveMinimum: 0 }] };
}

function texts(description: string): object {
  return { description, type: 'array', items: { type: 'string' }, minItems: 1 };
}

export const OPTION_SCHEMAS: Readonly<Record<BehaviourName, OptionsSchema>> = {
  'link-flaps': options('Takes links down and up again. Their counters stand still in between.', {
    interval: duration('The mean time between two failures on one device.', DEFAULTS['link-flaps'].interval),
    downTime: duration('The mean time that a link stays down.', DEFAULTS['link-flaps'].downTime),
    lists: texts(
      'Schema paths of lists with an oper-status. By default the interfaces, or else any such list.',
    ),
    names: texts('The keys of the entries that may fail. By default, all.'),
  }),
  gauges: options('Lets temperatures, loads and other levels wander around their first values.', {
    interval: duration('The time between two readings.', DEFAULTS.gauges.interval),
    spread: {
      description: 'How far a gauge strays, as a part of its first value.',
      default: DEFAULTS.gauges.spread,
      type: 'number',
      exclusiveMinimum: 0,
      maximum: 1,
    },
    leaves: texts(
      'Schema paths of numeric leaves. By default, state with a gauge typedef, or named like a temperature, load or rate.',
    ),
  }),
  'route-churn': options(
    'Withdraws routes and brings them back. Each withdrawal reads all keys, so in a large table raise `routes` rather than shorten `interval`.',
    {
      interval: duration(
        'The mean time between two withdrawals on one device.',
        DEFAULTS['route-churn'].interval,
      ),
      downTime: duration('The mean time until the routes come back.', DEFAULTS['route-churn'].downTime),
      routes: {
        description: 'How many routes are withdrawn at once.',
        default: DEFAULTS['route-churn'].routes,
        type: 'integer',
        minimum: 1,
      },
      lists: texts(
        'Schema paths of the lists. By default, those of routes with a prefix, as in ietf-routing and OpenConfig.',
      ),
    },
  ),
  alarms: options(
    'Raises and clears alarms in ietf-alarms (RFC 8632), with their history and notifications, but keeps no `summary`. That module has no alarm types, so also load one with an identity based on `alarm-type-id`.',
    {
      interval: duration('The mean time between two alarms on one device.', DEFAULTS.alarms.interval),
      activeTime: duration('The mean time until an alarm clears.', DEFAULTS.alarms.activeTime),
      types: texts('Identities, as module:name. By default, all that are derived from alarm-type-id.'),
      resources: texts('What the alarms are about. By default the interfaces, or else the device.'),
    },
  ),
};
