// The package's public API. Each name here must keep working in later releases.

export {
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
  Configuration,
  Counters,
  Datastore,
  DataTree,
  Device,
  DeviceOptions,
  DropCause,
  Duration,
  DynamicHandle,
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
  PushChangeUpdate,
  PushUpdate,
  ReadOptions,
  Session,
  SessionOptions,
  ShardStats,
  StreamOptions,
  SubscribeOptions,
  Subscription,
  SubscriptionChanges,
  SubscriptionHandle,
  SubscriptionInput,
  Template,
  TemplateOptions,
  Transport,
  TransportContext,
  UdpOptions,
  WriteOptions,
} from '@yangcast/engine';

export { openStateDirectory, serve, StateError } from '@yangcast/management';
export type { Management, ServeOptions, StateDirectory, User } from '@yangcast/management';

export { decodePayload, readCapture, Reassembler, UdpNotifReceiver } from '@yangcast/transport-udp';
export type {
  CapturedDatagram,
  ChannelOptions,
  ReassemblerOptions,
  ReceivedMessage,
  ReceiverOptions,
  ReceiverStats,
  Transmission,
} from '@yangcast/transport-udp';

export { createPublisher } from './create-publisher.js';
export { ScenarioError } from './errors.js';
export { generateData, type GeneratedData, type GenerateOptions } from './generate/index.js';
export type { RunReport } from './ledger/report.js';
export { runScenario, type RunOptions } from './run/run-scenario.js';
export { loadScenario } from './scenario/load.js';
export type { Scenario } from './scenario/scenario.js';
