export type { Clock } from '@yangcast/common';
export type {
  Behaviour,
  BehaviourDevice,
  Channel,
  Edit,
  Transport,
  TransportContext,
} from '@yangcast/workers';
export { DataError, FilterError, SchemaError, type Encoding } from '@yangcast/yang';
export type * from './api/device.js';
export type * from './api/options.js';
export type * from './api/publisher.js';
export type * from './api/session.js';
export type * from './api/stats.js';
export type * from './api/subscribe.js';
export type * from './api/yang-push.js';
export { OptionError, SubscriptionError, UnavailableError, type Hints } from './errors.js';
export { loadedOnce } from './model/device-model.js';
export { loadUserModel } from './model/user-model.js';
export { createPublisher } from './publisher.js';
export { parseDuration, parseRate } from './quantities.js';
export { PUBLISHER_ID_STEP } from './subscriptions/connections.js';
export { VirtualClock } from './virtual-clock.js';
export { hostNameOf } from '@yangcast/workers';
