import type { JsonObject } from '@yangcast/yang';
import type { Receiver } from './receiver.js';

const STATES = new Map(Object.entries({ start: 'active', ended: 'disconnected' }));

/** The state leaves of a receiver (RFC 8639 §2.8). One that is not being served is `disconnected`. */
export function receiverState(receiver: Receiver | undefined): JsonObject {
  const state = receiver?.state ?? 'ended';
  return {
    state: STATES.get(state) ?? state,
    'sent-event-records': String(receiver?.sentRecords ?? 0),
    'excluded-event-records': String(receiver?.excludedRecords ?? 0),
  };
}
