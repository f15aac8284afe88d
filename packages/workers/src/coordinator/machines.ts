import { createMachine } from 'xstate';
import { Phase } from './lifecycle.js';

export type ReceiverEvent =
  | 'connect'
  /** A new worker takes over a receiver that has lost no message. */
  | 'recover'
  | 'timeout'
  | 'reset'
  | 'transportLoss'
  | 'overload'
  | 'relief'
  /** The subscriber asked for new terms, and has its answer. */
  | 'modify'
  /** The terms changed by configuration or by an upgrade, and the receiver must be told. */
  | 'revise'
  | 'resync'
  | 'reannounce'
  | 'complete'
  | 'terminate'
  | 'delete';

export type ReceiverAction =
  | 'startFeed'
  | 'restartFeed'
  | 'resumeFeed'
  | 'recoverFeed'
  | 'stopFeed'
  | 'discardFeed'
  | 'dropQueue'
  | 'dropUpdates'
  | 'awaitRelief'
  | 'announceStarted'
  | 'announceModified'
  | 'announceSuspended'
  | 'announceResumed'
  | 'announceCompleted'
  | 'announceTerminated'
  | 'retire';

const receiverTypes = {} as { events: { type: ReceiverEvent }; actions: { type: ReceiverAction } };

const overload = {
  target: 'suspended',
  actions: ['discardFeed', 'announceSuspended', 'awaitRelief'],
} as const;
const revise = { actions: ['stopFeed', 'announceModified', 'restartFeed'] } as const;
const complete = { target: 'ended', actions: ['stopFeed', 'announceCompleted'] } as const;
const terminate = { target: 'ended', actions: ['stopFeed', 'announceTerminated'] } as const;
const ended = { entry: 'retire' } as const;

/** RFC 8639 §2.5.3: a change during a suspension is told when it ends, in place of subscription-resumed. */
const suspensions = {
  initial: 'unchanged',
  states: {
    unchanged: {
      on: { revise: 'revised', relief: { target: '#active', actions: ['announceResumed', 'resumeFeed'] } },
    },
    revised: { on: { relief: { target: '#active', actions: ['announceModified', 'resumeFeed'] } } },
  },
} as const;

const deleteDynamic = { target: 'ended', actions: ['discardFeed', 'dropQueue'] } as const;

/** RFC 8639 figure 1. Over RESTCONF a subscription stays in `start` until its stream is opened (RFC 8650 §3.4). */
export const dynamicMachine = createMachine({
  types: receiverTypes,
  id: 'dynamic',
  initial: 'start',
  states: {
    start: {
      on: {
        connect: { target: 'active', actions: 'startFeed' },
        complete: 'ended',
        terminate: 'ended',
        delete: 'ended',
      },
    },
    active: {
      id: 'active',
      on: {
        modify: { actions: ['stopFeed', 'restartFeed'] },
        resync: { actions: ['stopFeed', 'restartFeed'] },
        revise,
        overload,
        complete,
        terminate,
        delete: deleteDynamic,
      },
    },
    suspended: {
      ...suspensions,
      on: {
        modify: { target: 'active', actions: 'resumeFeed' },
        timeout: { target: 'ended', actions: ['dropUpdates', 'announceTerminated'] },
        complete,
        terminate,
        delete: deleteDynamic,
      },
    },
    ended,
  },
});

const whileConnected = {
  reset: { target: 'connecting', actions: 'stopFeed' },
  transportLoss: { target: 'connecting', actions: ['discardFeed', 'dropQueue'] },
  complete,
  terminate,
} as const;

/** RFC 8639 figure 9: one receiver of a valid configured subscription. */
export const receiverMachine = createMachine({
  types: receiverTypes,
  id: 'receiver',
  initial: 'connecting',
  states: {
    connecting: {
      on: {
        connect: { target: 'active', actions: ['announceStarted', 'startFeed'] },
        recover: { target: 'active', actions: 'recoverFeed' },
        timeout: 'disconnected',
        complete: 'ended',
        terminate: 'ended',
      },
    },
    disconnected: { on: { reset: 'connecting', complete: 'ended', terminate: 'ended' } },
    active: {
      id: 'active',
      on: { ...whileConnected, revise, overload, reannounce: { actions: 'announceStarted' } },
    },
    suspended: { ...suspensions, on: whileConnected },
    ended,
  },
});

/** `accept` and `reject` are the outcomes of the figure's [evaluate], after a creation or a modification. */
export type ConfiguredEvent = 'accept' | 'reject' | 'stopTime' | 'delete';
export type ConfiguredAction = 'serveReceivers' | 'terminateReceivers' | 'completeReceivers';

const evaluation = {
  accept: { target: 'valid', actions: 'serveReceivers' },
  reject: 'invalid',
  delete: 'end',
} as const;

/** RFC 8639 figure 8. */
export const configuredMachine = createMachine({
  types: {} as { events: { type: ConfiguredEvent }; actions: { type: ConfiguredAction } },
  id: 'configured',
  initial: 'start',
  states: {
    start: { on: { ...evaluation, stopTime: 'concluded' } },
    valid: {
      on: {
        accept: { actions: 'serveReceivers' },
        reject: { target: 'invalid', actions: 'terminateReceivers' },
        stopTime: { target: 'concluded', actions: 'completeReceivers' },
        delete: { target: 'end', actions: 'terminateReceivers' },
      },
    },
    invalid: { on: { ...evaluation, stopTime: 'concluded' } },
    concluded: { on: evaluation },
    end: {},
  },
});

export type ReceiverPhase = Phase<ReceiverEvent, ReceiverAction>;

export const DYNAMIC_START: ReceiverPhase = Phase.initial(dynamicMachine);
export const RECEIVER_START: ReceiverPhase = Phase.initial(receiverMachine);
export const CONFIGURED_START = Phase.initial<ConfiguredEvent, ConfiguredAction>(configuredMachine);
