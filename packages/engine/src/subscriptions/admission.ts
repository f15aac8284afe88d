import { FILTERS, STREAMS, type Estimate, type LogState, type Principal } from '@yangcast/workers';
import {
  DataError,
  EMPTY_OBJECT,
  encodeKey,
  NO_COUNTERS,
  type InnerNode,
  type JsonObject,
} from '@yangcast/yang';
import type { DevicePort } from '../device/port.js';
import { SubscriptionError } from '../errors.js';
import { filterReference, noSuchFilter } from './filter-spec.js';
import { SN, YP } from './names.js';
import { aboutSubscription } from './plan-edits.js';
import { orProblem, type Plan, type Planned, type PlannedDevice, type Problem } from './plan.js';
import { ALL_ENCODINGS, asRefusal, type Terms } from './terms.js';

type Streams = PlannedDevice['streams'];

export function checkStream({ trigger }: Terms, streams: Streams): void {
  if (trigger.kind !== 'stream') return;
  const stream = streams.find(({ name }) => name === trigger.stream);
  if (!stream)
    throw new SubscriptionError(`${SN}stream-unavailable`, `there is no event stream '${trigger.stream}'`);
  if (trigger.replayFrom !== undefined && stream.logSize === 0) {
    throw new SubscriptionError(
      `${SN}replay-unsupported`,
      `the stream '${trigger.stream}' keeps no replay log`,
    );
  }
}

/** RFC 8639 §2.1: a stream is open to those who may read its entry in /streams. */
export function checkStreamAccess(device: PlannedDevice, { trigger }: Terms, reader: Principal): void {
  if (trigger.kind !== 'stream') return;
  if (!mayReadEntry(device, reader, [STREAMS, 'stream', trigger.stream])) {
    throw new SubscriptionError(
      `${SN}stream-unavailable`,
      `there is no event stream '${trigger.stream}' for this user`,
    );
  }
}

/** RFC 8639 §2.7.3: to a subscriber, a named filter that it may not read does not exist. */
export function checkFilterAccess(device: PlannedDevice, parameters: JsonObject, reader: Principal): void {
  const { form, name } = filterReference(parameters);
  if (name !== undefined && !mayReadEntry(device, reader, [FILTERS, form.list, name]))
    throw noSuchFilter(form, name);
}

function mayReadEntry(
  device: PlannedDevice,
  reader: Principal,
  [top, list, key]: [string, string, string],
): boolean {
  const container = device.model.schema.root.byName.get(top) as InnerNode;
  const entries = device
    .rights(reader)
    .readable?.child(container)
    ?.child(container.byName.get(list) as InnerNode);
  return entries?.entry(encodeKey(key), EMPTY_OBJECT, NO_COUNTERS) !== undefined;
}

/** Whether a subscription needs several shards. Refuses a filter whose work they cannot share. */
export function checkSpread(port: DevicePort, { trigger, filter }: Terms): boolean {
  try {
    return trigger.kind !== 'stream' && port.spansShards({ store: trigger.store, filter });
  } catch (error) {
    throw asRefusal(error);
  }
}

export function checkPlanSpread(port: DevicePort, plan: Plan, previous?: Plan): void {
  for (const [id, { outcome }] of written(plan, previous)) {
    if (outcome instanceof Error) continue;
    const problem = orProblem(() => checkSpread(port, outcome.terms));
    if (problem instanceof Error) throw aboutSubscription(id, problem);
  }
}

/** The subscriptions that an edit has created or changed. */
function written(plan: Plan, previous: Plan | undefined): [number, Planned][] {
  return plan.subscriptions
    .changesSince(previous?.subscriptions)
    .flatMap(([id, planned]) =>
      planned && planned.entry !== previous?.subscriptions.get(id)?.entry ? [[id, planned]] : [],
    );
}

/** RFC 8639 §2.4.2.1: only a replay may stop in the past. */
export function checkTimes({ trigger, stopTime }: Terms, wallTime: number): void {
  const replayFrom = trigger.kind === 'stream' ? trigger.replayFrom : undefined;
  if (replayFrom !== undefined && replayFrom > wallTime)
    throw new DataError('invalid-value', 'replay-start-time must be in the past');
  if (replayFrom === undefined || replayFrom === -Infinity) {
    if (stopTime <= wallTime) throw new DataError('invalid-value', 'stop-time must be in the future');
  } else if (stopTime <= replayFrom) {
    throw new DataError('invalid-value', 'stop-time must be later than replay-start-time');
  }
}

export function checkCount(count: number, { limits }: Plan): void {
  if (count <= limits.maxSubscriptions) return;
  throw new SubscriptionError(
    `${SN}insufficient-resources`,
    `a device has at most ${limits.maxSubscriptions} subscriptions`,
  );
}

/**
 * Refuses a plan in which a subscription was written that cannot be served. One that an edit elsewhere has broken
 * becomes `invalid` instead. Without `previous`, as after a restart, a stop-time may have passed.
 */
export function checkPlan(
  plan: Plan,
  streams: Streams,
  previous?: { readonly plan: Plan; readonly wallTime: number },
): void {
  for (const [id, { outcome, parameters }] of written(plan, previous?.plan)) {
    const before = previous?.plan.subscriptions.get(id);
    const problem =
      outcome instanceof Error
        ? outcome
        : orProblem(() => {
            checkStream(outcome.terms, streams);
            if (previous && parameters['stop-time'] !== before?.parameters['stop-time'])
              checkTimes(outcome.terms, previous.wallTime);
          });
    const known = before?.outcome instanceof Error && before.outcome.message === problem?.message;
    if (problem && !known) throw aboutSubscription(id, problem);
  }
}

/** draft-ietf-netconf-udp-notif §3.3: the first subscription that adds a second encoding to a receiver instance. */
export function encodingConflict(plan: Plan, previous?: Plan): Problem | undefined {
  for (const [id, { outcome }] of written(plan, previous)) {
    if (outcome instanceof Error) continue;
    const { encoding } = outcome.terms;
    for (const { instance } of outcome.endpoints.values()) {
      const other = ALL_ENCODINGS.find(
        (each) => each !== encoding && plan.subscriptions.sends(each, instance),
      );
      if (!other || previous?.subscriptions.sends(encoding, instance)) continue;
      const detail = `receiver instance ${JSON.stringify(instance)} gets ${other.toUpperCase()} from another subscription, and UDP-notif allows it only one encoding`;
      return aboutSubscription(id, new DataError('invalid-value', detail));
    }
  }
  return undefined;
}

/** Tries the terms on the device's data, and throws with hints if an update would be over a limit (RFC 8641 §3.2). */
export async function checkUpdateSize(
  device: PlannedDevice,
  { trigger, filter, encoding }: Terms,
  reader: Principal,
): Promise<void> {
  if (trigger.kind === 'stream') return;
  const { maxUpdateBytes, maxUpdateObjects } = device.plan.limits;
  const onChange = trigger.kind === 'on-change';
  const measure = (!onChange || trigger.sync) && Math.min(maxUpdateBytes, maxUpdateObjects) < Infinity;
  if (!measure && device.model.filters.data(filter).selection) return;

  const query = { store: trigger.store, filter, reader, encoding };
  const { bytes, objects } = await device.port
    .request<Estimate>({ type: 'estimate', query, onChange, measure })
    .catch((error: unknown) => {
      throw asRefusal(error);
    });
  if (bytes <= maxUpdateBytes && objects <= maxUpdateObjects) return;
  throw new SubscriptionError(
    `${YP}${onChange ? 'sync' : 'update'}-too-big`,
    `an update would have ${objects} nodes in ${bytes} bytes`,
    {
      'object-count-estimate': objects,
      'kilobytes-estimate': Math.ceil(bytes / 1000),
      ...(maxUpdateObjects < Infinity && { 'object-count-limit': maxUpdateObjects }),
      ...(maxUpdateBytes < Infinity && { 'kilobytes-limit': Math.floor(maxUpdateBytes / 1000) }),
    },
  );
}

/** The wall time from which a replay is complete, if that is later than what was asked for. */
export async function revisedReplayStart(
  device: PlannedDevice,
  { trigger }: Terms,
): Promise<number | undefined> {
  if (trigger.kind !== 'stream' || trigger.replayFrom === undefined) return undefined;
  const { createdAt, agedAt } = await device.port.request<LogState>({
    type: 'log-state',
    stream: trigger.stream,
  });
  const earliest = (agedAt ?? createdAt) + device.wallOffset;
  return earliest > trigger.replayFrom ? earliest : undefined;
}
