export type { ChangeType } from './changes/diff.js';
export { runControlTask, type ControlTask } from './control.js';
export * from './coordinator/index.js';
export { AccessControl, checkHiddenAccess, checkWriteAccess } from './device/access.js';
export type { Behaviour, BehaviourDevice } from './device/behaviour.js';
export { checkEvent, NETCONF_STREAM } from './device/event-stream.js';
export { binds } from './device/validation.js';
export { FilterCache } from './device/filter-cache.js';
export {
  CONTROL_NODES,
  FILTERS,
  isControlNode,
  NACM,
  STREAMS,
  SUBSCRIPTIONS,
} from './device/publisher-nodes.js';
export { checkCounter, checkOperationalEdit, checkRate, checkWritable } from './device/stores.js';
export { draw } from './draw.js';
export { FeedIndex } from './feeds/feed-index.js';
export { missedPeriods } from './feeds/periodic-feed.js';
export { portWrites, type PortWrite } from './network/link-lists.js';
export type * from './network/simulation.js';
export { joinPieces, readPieces, type Chunks } from './partition/pieces.js';
export { filterReaches } from './partition/reach.js';
export { ownerOf, Spine } from './partition/spine.js';
export { BatchWriter, type Batch, type WorkerMessage } from './protocol/batch.js';
export type * from './protocol/commands.js';
export {
  Body,
  fromFailure,
  readReply,
  type ReplyHandler,
  type EditVerdict,
  type Report,
  type ShardStatus,
  type StallCause,
} from './protocol/reply.js';
export type { History } from './recovery/recover.js';
export { HeartbeatCell } from './runtime.js';
export type { SendingOptions } from './sending-shard.js';
export type { WorkerOptions, WorkerTask } from './shard-worker.js';
export { Shard, type ShardOptions } from './shard.js';
export { CounterBlock } from './store/counter-block.js';
export { CounterTable } from './store/counter-table.js';
export {
  checkEdit,
  checkLeaf,
  checkTarget,
  parseDataPath,
  presenceError,
  type CheckedEdit,
  type Edit,
} from './store/edit.js';
export { Transaction } from './store/transaction.js';

/** The built worker. It lies at this place both from this file and from the bundled package's files. */
export const SHARD_WORKER_URL = new URL('../dist/shard-worker.js', import.meta.url).href;
