import { availableParallelism } from 'node:os';
import { inspect } from 'node:util';
import type { EgressOptions, Limits, PoolOptions, PublisherOptions } from './api/options.js';
import { OptionError } from './errors.js';
import { checkNames, oneOf, wholeNumber } from './option-checks.js';
import { parseDuration, parseRate } from './quantities.js';

const MIB = 1 << 20;
const MOST_WORKERS = 256;
const UDP_OPTIONS = [
  'sockets',
  'segmentOffload',
  'unreachable',
  'anySource',
  'maxSockets',
  'pcap',
  'faults',
  'seed',
  'firstMessageId',
];

/** Options with their defaults filled in, and with times in milliseconds. */
type Resolved<Options, Times extends keyof Options> = Required<Omit<Options, Times>> &
  Readonly<Record<Times, number>>;

export type PoolSettings = Resolved<PoolOptions, 'batchDelay' | 'stuckTimeout'>;
export type EgressSettings = Resolved<EgressOptions, 'rate' | 'reannounce'>;
export type LimitSettings = Resolved<
  Omit<Limits, 'maxFilterWork'>,
  'minPeriod' | 'suspensionTimeout' | 'connectTimeout'
> & {
  readonly maxFilterWork: number | undefined;
};

export interface Settings {
  readonly pool: PoolSettings;
  readonly egress: EgressSettings;
  readonly limits: LimitSettings;
  readonly augmentedBy: boolean;
}

export function resolveSettings(options: PublisherOptions): Settings {
  const callbacks = ['transport', 'onWarning', 'onError', 'onReceiverEnd'] as const;
  const names = ['yang', 'pool', 'egress', 'limits', 'udp', 'clock', 'augmentedBy', ...callbacks];
  checkNames(options, options.channelObserver ? [...names, 'channelObserver'] : names);
  for (const name of callbacks) checkType(name, options[name], 'function');
  const { pool = {}, egress = {}, limits = {}, augmentedBy = false } = options;
  checkNames(pool, Object.keys(poolSettings({})), 'pool.');
  checkNames(egress, Object.keys(egressSettings({})), 'egress.');
  checkNames(limits, Object.keys(limitSettings({})), 'limits.');
  if (options.transport && options.udp)
    throw new OptionError('udp sets up the built-in transport, so it cannot go with another');
  checkNames(options.udp ?? {}, UDP_OPTIONS, 'udp.');
  oneOf('udp.sockets', options.udp?.sockets ?? 'auto', ['auto', 'native', 'dgram', 'none']);
  checkType('pool.recovery', pool.recovery, 'boolean');
  checkType('clock', options.clock, 'object');
  checkType('augmentedBy', augmentedBy, 'boolean');
  return {
    pool: poolSettings(pool),
    egress: egressSettings(egress),
    limits: limitSettings(limits),
    augmentedBy,
  };
}

export function heapSizeIsSet(): boolean {
  return /--max[-_]old[-_]space[-_]size/.test([process.env.NODE_OPTIONS, ...process.execArgv].join(' '));
}

function checkType(name: string, value: unknown, type: 'function' | 'boolean' | 'object'): void {
  if (value === undefined || typeof value === type) return;
  throw new OptionError(`${name} must be of type ${type}, not ${inspect(value)}`);
}

function poolSettings(pool: PoolOptions): PoolSettings {
  const { placement = 'round-robin' } = pool;
  return {
    workers: wholeNumber(
      'pool.workers',
      pool.workers,
      Math.min(Math.max(availableParallelism() - 1, 1), MOST_WORKERS),
      0,
      MOST_WORKERS,
    ),
    placement:
      typeof placement === 'function'
        ? placement
        : oneOf('pool.placement', placement, ['round-robin', 'hash']),
    batchSize: wholeNumber('pool.batchSize', pool.batchSize, 512),
    batchDelay: parseDuration(pool.batchDelay ?? 0, 'pool.batchDelay'),
    highWaterMark: wholeNumber('pool.highWaterMark', pool.highWaterMark, 4096),
    maxQueueBytes: wholeNumber('pool.maxQueueBytes', pool.maxQueueBytes, 512 * MIB),
    maxMemoryMb: wholeNumber('pool.maxMemoryMb', pool.maxMemoryMb, 4096, 32),
    recovery: pool.recovery ?? true,
    journalBytes: wholeNumber('pool.journalBytes', pool.journalBytes, 16 * MIB),
    maxRestarts: wholeNumber('pool.maxRestarts', pool.maxRestarts, 5, 0),
    stuckTimeout: parseDuration(pool.stuckTimeout ?? '10s', 'pool.stuckTimeout'),
  };
}

function egressSettings(egress: EgressOptions): EgressSettings {
  return {
    rate: parseRate(egress.rate ?? 1e9, 'egress.rate'),
    receiverQueueBytes: wholeNumber('egress.receiverQueueBytes', egress.receiverQueueBytes, 32 * MIB),
    totalQueueBytes: wholeNumber('egress.totalQueueBytes', egress.totalQueueBytes, 256 * MIB),
    maxMessageBytes: wholeNumber('egress.maxMessageBytes', egress.maxMessageBytes, Infinity, 1024),
    reannounce: parseDuration(egress.reannounce ?? 0, 'egress.reannounce'),
  };
}

function limitSettings(limits: Limits): LimitSettings {
  return {
    minPeriod: Math.max(10, parseDuration(limits.minPeriod ?? 10, 'limits.minPeriod')),
    maxSubscriptions: wholeNumber('limits.maxSubscriptions', limits.maxSubscriptions, 65_536),
    maxUpdateBytes: wholeNumber('limits.maxUpdateBytes', limits.maxUpdateBytes, Infinity),
    maxUpdateObjects: wholeNumber('limits.maxUpdateObjects', limits.maxUpdateObjects, Infinity),
    maxFilterWork: wholeNumber('limits.maxFilterWork', limits.maxFilterWork, undefined),
    suspensionTimeout: parseDuration(limits.suspensionTimeout ?? '1m', 'limits.suspensionTimeout'),
    connectTimeout: parseDuration(limits.connectTimeout ?? '5m', 'limits.connectTimeout'),
  };
}
