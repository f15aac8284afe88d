// The layout of the rows in shared memory. They outlive a worker, and the host reads them without a message.

/** The first cells of a receiver's row and of a coordinator's. */
export const TallyCell = { generated: 0, sent: 1, bytes: 2, suspensions: 3, firstDropCause: 4 } as const;

export const ReceiverCell = {
  /** An index into `RECEIVER_STATES`. */
  state: 9,
  /** The counters of RFC 8639 §2.8. */
  sentRecords: 10,
  excludedRecords: 11,
  /** That of the last event sent. */
  lastSerial: 12,
  /** When the next periodic update is due, or 0 while none is. */
  nextDue: 13,
  nextPatchId: 14,
  count: 15,
} as const;

export const RECEIVER_STATES = [
  'connecting',
  'start',
  'active',
  'suspended',
  'disconnected',
  'ended',
] as const;
export type ReceiverState = (typeof RECEIVER_STATES)[number];

export const CoordinatorCell = {
  delayMs: 9,
  /** All bytes that count against `egress.rate`. */
  spentBytes: 10,
  queuedBytes: 11,
  queuedMessages: 12,
  backloggedQueues: 13,
  backloggedDevices: 14,
  /** A worker's own, from here on. */
  commits: 15,
  periodicUpdates: 16,
  lateness: 17,
  /** The first of the ten counts of its UDP-notif sender. */
  firstSenderCount: 18,
  /** Two cache lines of 128 bytes, so that no two threads write to one. */
  count: 32,
} as const;

/** Whether /subscriptions in a device's operational datastore is up to date, and who would notice if it is not. */
export const DeviceCell = { current: 0, stateWatchers: 1, counterWatchers: 2, count: 3 } as const;

/** The words of a Publisher ID's row. */
export const PublisherIdWord = { nextMessageId: 0, connections: 1, count: 2 } as const;
