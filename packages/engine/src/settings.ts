import { availableParallelism } from 'node:os';
import type { EgressOptions, Limits, PoolOptions, PublisherOptions } from './api/options.js';
import { checkNames, oneOf, wholeNumber } from './option-checks.js';
import { parseDuration, parseRate } from './quantities.js';

const MIB = 1 << 20;

/** Options with their defaults filled in, and with times in milliseconds. */
type Resolved<Options, Times extends keyof Options> = Required<Omit<Options, Times>> &
  Readonly<Record<Times, number>>;

export type PoolSettings = Resolved<PoolOptions, 'batchDelay'>;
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
}

export function resolveSettings(options: PublisherOptions): Settings {
  const groups = ['yang', 'pool', 'egress', 'limits', 'udp', 'transport', 'clock'];
  checkNames(options, [...groups, 'onWarning', 'onError', 'onReceiverEnd']);
  const { pool = {}, egress = {}, limits = {} } = options;
  const settings = {
    pool: poolSettings(pool),
    egress: egressSettings(egress),
    limits: limitSettings(limits),
  };
  for (const group of ['pool', 'egress', 'limits'] as const) {
    checkNames(options[group] ?? {}, Object.keys(settings[group]), `${group}.`);
  }
  return settings;
}

function poolSettings(pool: PoolOptions): PoolSettings {
  const { placement = 'round-robin' } = pool;
  return {
    workers: wholeNumber(
      'pool.workers',
      pool.workers,
      Math.min(Math.max(availableParallelism() - 1, 1), 4),
      0,
      256,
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
    journalBytes: wholeNumber('pool.journalBytes', pool.journalBytes, 8 * MIB),
    maxRestarts: wholeNumber('pool.maxRestarts', pool.maxRestarts, 5, 0),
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
