// The package's public API. Each name here is a promise.

export {
  createPublisher,
  DataError,
  FilterError,
  OptionError,
  SchemaError,
  SubscriptionError,
  UnavailableError,
  VirtualClock,
} from '@yangcast/engine';
export type {
  Behaviour,
  BehaviourDevice,
  BehaviourOptions,
  Channel,
  Clock,
  Counters,
  Datastore,
  DataTree,
  Device,
  DeviceOptions,
  DropCause,
  Duration,
  Edit,
  EgressOptions,
  Encoding,
  EstablishOptions,
  Hints,
  LedgerRow,
  Limits,
  MessageSink,
  ModelOptions,
  Notification,
  PartitionOptions,
  PoolOptions,
  Publisher,
  PublisherOptions,
  PublisherStats,
  ReadOptions,
  Session,
  SessionOptions,
  ShardStats,
  StreamOptions,
  Subscription,
  Template,
  TemplateOptions,
  Transport,
  TransportContext,
  UdpOptions,
  WriteOptions,
} from '@yangcast/engine';

export { openStateDirectory, serve, StateError } from '@yangcast/management';
export type { Management, ServeOptions, StateDirectory, User } from '@yangcast/management';

export { decodePayload, UdpNotifReceiver } from '@yangcast/transport-udp';
export type {
  ChannelOptions,
  ReceivedMessage,
  ReceiverOptions,
  ReceiverStats,
  Transmission,
} from '@yangcast/transport-udp';

export { ScenarioError } from './errors.js';
export { generateData, type GeneratedData, type GenerateOptions } from './generate/index.js';
export type { RunReport } from './ledger/report.js';
export { runScenario, type RunOptions } from './run/run-scenario.js';
export { loadScenario } from './scenario/load.js';
export type { Scenario } from './scenario/scenario.js';
