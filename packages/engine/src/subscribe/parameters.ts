import { inspect } from 'node:util';
import type { Schema } from '@yangcast/yang';
import type { DataTree } from '../api/data.js';
import type { Duration } from '../api/options.js';
import type { SubscribeOptions, SubscriptionChanges } from '../api/subscribe.js';
import { OptionError } from '../errors.js';
import { checkNames, oneOf } from '../option-checks.js';
import { parseDuration } from '../quantities.js';
import { xpathOf } from './path-filter.js';

type Name = keyof SubscribeOptions;

const YP = 'ietf-yang-push:';
const FILTERS = ['path', 'xpath', 'subtree'] as const;
const TRIGGERS = ['period', 'onChange', 'stream'] as const;
const CHANGEABLE: readonly Name[] = [...FILTERS, 'period', 'anchorTime', 'dampening', 'stopTime'];
/** The options that make sense only beside another. */
const NEEDS: Readonly<Partial<Record<Name, Name>>> = {
  anchorTime: 'period',
  dampening: 'onChange',
  syncOnStart: 'onChange',
  excludedChanges: 'onChange',
  id: 'to',
  envelope: 'to',
  maxSegmentSize: 'to',
};
const NAMES = [
  ...new Set([...CHANGEABLE, ...TRIGGERS, ...Object.keys(NEEDS)]),
  ...['datastore', 'encoding', 'dscp', 'weighting', 'dependency', 'to'],
];
const ENCODINGS = { json: 'encode-json', xml: 'encode-xml', cbor: 'ietf-udp-notif-transport:encode-cbor' };

/** The parameters of RFC 8639 and RFC 8641 that the options stand for. */
export function parametersOf(schema: Schema, options: SubscribeOptions): DataTree {
  check(options);
  const { path, subtree, stream, period, dampening, dependency, datastore = 'operational' } = options;
  const target = stream === undefined ? `${YP}datastore` : 'stream';
  oneOf('datastore', datastore, ['running', 'intended', 'operational']);
  return {
    [target]: stream ?? `ietf-datastores:${datastore}`,
    [`${target}-xpath-filter`]: path === undefined ? options.xpath : xpathOf(schema, path),
    [`${target}-subtree-filter`]: subtree,
    ...(period !== undefined && {
      [`${YP}periodic`]: { period: centiseconds(period, 'period'), 'anchor-time': options.anchorTime },
    }),
    ...(options.onChange && {
      [`${YP}on-change`]: {
        'dampening-period': dampening === undefined ? undefined : centiseconds(dampening, 'dampening'),
        'sync-on-start': options.syncOnStart,
        'excluded-change': options.excludedChanges,
      },
    }),
    'stop-time': options.stopTime,
    encoding: options.encoding && ENCODINGS[oneOf('encoding', options.encoding, ['json', 'xml', 'cbor'])],
    dscp: options.dscp,
    weighting: options.weighting,
    dependency: typeof dependency === 'object' ? dependency.id : dependency,
  };
}

/** The options after a modification. */
export function changed(options: SubscribeOptions, changes: SubscriptionChanges): SubscribeOptions {
  checkNames(changes, NAMES);
  const given = Object.entries(changes).filter(([, value]) => value !== undefined);
  const fixed = given.find(([name]) => !CHANGEABLE.includes(name as Name));
  if (fixed) throw new OptionError(`${fixed[0]} cannot be modified; ${CHANGEABLE.join(', ')} can`);
  const refilters = FILTERS.some((name) => changes[name] !== undefined);
  return {
    ...options,
    ...(refilters && { path: undefined, xpath: undefined, subtree: undefined }),
    ...Object.fromEntries(given),
  };
}

/** Of the parameters, those that modify-subscription takes (RFC 8639 §2.4.3, RFC 8641 §4.4.2). */
export function modificationOf(schema: Schema, options: SubscribeOptions): DataTree {
  const names: readonly Name[] = [...CHANGEABLE, 'onChange', 'stream', 'datastore'];
  // To leave the filter out would keep it.
  const everything = options.path === '/' && { path: undefined, xpath: '/*' };
  const terms = { ...Object.fromEntries(names.map((name) => [name, options[name]])), ...everything };
  return { ...parametersOf(schema, terms), stream: undefined };
}

function check(options: SubscribeOptions): void {
  checkNames(options, NAMES);
  const { onChange = false } = options;
  if (typeof onChange !== 'boolean')
    throw new OptionError(`onChange must be true or false, not ${inspect(onChange)}`);
  const has = (name: Name): boolean => (name === 'onChange' ? onChange : options[name] !== undefined);
  const [filters, triggers] = [FILTERS.filter(has), TRIGGERS.filter(has)];
  if (triggers.length === 0) throw new OptionError('a subscription needs a period, onChange or a stream');
  for (const rivals of [filters, triggers, (['stream', 'datastore'] as const).filter(has)]) {
    if (rivals.length > 1) throw new OptionError(`give ${rivals.join(' or ')}, not both`);
  }
  for (const [name, other] of Object.entries(NEEDS)) {
    if (has(name as Name) && !has(other)) throw new OptionError(`${name} goes only with ${other}`);
  }
}

function centiseconds(duration: Duration, name: string): number {
  const value = parseDuration(duration, name) / 10;
  if (Number.isInteger(value)) return value;
  throw new OptionError(`${name} must be a multiple of 10ms, not '${duration}'`);
}
