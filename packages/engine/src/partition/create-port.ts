import { Spine } from '@yangcast/workers';
import type { DeviceOptions, PartitionOptions } from '../api/device.js';
import type { Coordinator } from '../coordinator.js';
import type { DeviceIdentity } from '../device/device-core.js';
import { ShardPort, type DevicePort } from '../device/port.js';
import { OptionError } from '../errors.js';
import type { LoadedModel } from '../model/catalog.js';
import { checkArray, checkNames, oneOf } from '../option-checks.js';
import type { Plan } from '../subscriptions/plan.js';
import { PartitionedPort } from './partitioned-port.js';
import { Rounds } from './rounds.js';

export function checkPartition(
  { partition, template, behaviours = [] }: DeviceOptions,
  { model }: Plan,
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
  { pool, agenda }: Coordinator,
  { id, name }: DeviceIdentity,
  partition: PartitionOptions | undefined,
  currentModel: () => LoadedModel,
): DevicePort {
  if (!partition) return new ShardPort(pool.place(name), id);
  return new PartitionedPort(new Rounds(pool.working, id, pool.steps), agenda, partition, currentModel);
}
