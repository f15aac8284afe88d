import type { PublisherClock } from '@yangcast/common';
import { Spine, type DeviceIdentity } from '@yangcast/workers';
import type { DeviceOptions, PartitionOptions } from '../api/device.js';
import { ShardPort, type DevicePort } from '../device/port.js';
import { OptionError } from '../errors.js';
import type { LoadedModel } from '../model/catalog.js';
import { checkArray, checkNames, oneOf } from '../option-checks.js';
import type { ShardPool } from '../pool/shard-pool.js';
import { PartitionedPort } from './partitioned-port.js';
import { Rounds } from './rounds.js';

export function checkPartition(
  { partition, template, behaviours = [] }: DeviceOptions,
  model: LoadedModel,
): PartitionOptions | undefined {
  if (!partition) return undefined;
  checkNames(partition, ['lists', 'publishers'], 'partition.');
  checkArray('partition.lists', partition.lists);
  if (partition.lists.length === 0) throw new OptionError('partition.lists names no list');
  if (template) throw new OptionError('a partitioned device cannot share a template');
  if (behaviours.length > 0)
    throw new OptionError('a behaviour runs in one shard, so a partitioned device can have none');
  Spine.of(model.schema, partition.lists);
  return {
    lists: [...partition.lists],
    publishers: oneOf('partition.publishers', partition.publishers ?? 'joined', ['joined', 'distributed']),
  };
}

/** Places a new device: on one shard or, if it is partitioned, on all. */
export function createPort(
  pool: ShardPool,
  clock: PublisherClock,
  { id, name }: DeviceIdentity,
  partition: PartitionOptions | undefined,
  model: LoadedModel,
): DevicePort {
  if (!partition) return new ShardPort(pool.place(name), id, model);
  return new PartitionedPort(new Rounds(pool.working, id, pool.steps), clock, partition, model);
}
