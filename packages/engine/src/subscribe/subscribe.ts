import { inspect } from 'node:util';
import { splitEndpoint } from '@yangcast/common';
import type { Edit } from '@yangcast/workers';
import { DataError } from '@yangcast/yang';
import type { Device } from '../api/device.js';
import type { DynamicHandle, SubscribeOptions, SubscriptionHandle } from '../api/subscribe.js';
import { OptionError, SubscriptionError } from '../errors.js';
import { changed, modificationOf, parametersOf } from './parameters.js';

const SUBSCRIPTIONS = '/ietf-subscribed-notifications:subscriptions';
const RECEIVERS = 'ietf-subscribed-notif-receivers:';
const RUNNING = { datastore: 'running' } as const;

/** `Device.subscribe`, in terms of the rest of the public API. `isTaken` tells the ids that are configured. */
export async function subscribe(
  device: Device,
  options: SubscribeOptions,
  isTaken: (id: number) => boolean,
): Promise<SubscriptionHandle> {
  const parameters = parametersOf(device.schema, options);
  return options.to === undefined
    ? establish(device, { ...options }, parameters)
    : configure(device, { ...options }, options.to, isTaken);
}

async function establish(device: Device, options: SubscribeOptions, input: object): Promise<DynamicHandle> {
  const session = device.openSession();
  const subscription = await session.establish(input);
  return {
    id: subscription.id,
    encoding: subscription.encoding,
    get state() {
      return subscription.state;
    },
    modify: inTurns(options, (next) => subscription.modify(modificationOf(device.schema, next))),
    resync: () => subscription.resync(),
    delete: () => session.close(),
    sendTo: (sink) => subscription.sendTo(sink),
    wake: () => subscription.wake(),
    [Symbol.asyncIterator]: () => subscription[Symbol.asyncIterator](),
    [Symbol.asyncDispose]: () => session.close(),
  };
}

async function configure(
  device: Device,
  options: SubscribeOptions,
  to: string,
  isTaken: (id: number) => boolean,
): Promise<SubscriptionHandle> {
  const receivers = { receiver: [{ name: to, [`${RECEIVERS}receiver-instance-ref`]: to }] };
  const write = (operation: Edit['operation'], id: number, terms: SubscribeOptions): Edit => ({
    operation,
    target: `${SUBSCRIPTIONS}/subscription=${id}`,
    value: {
      id,
      ...parametersOf(device.schema, terms),
      transport: 'ietf-udp-notif-transport:udp-notif',
      receivers,
    },
  });
  const id = await withFreeId(device, options.id, isTaken, (free) =>
    device.edit([receiverInstance(to, options), write('create', free, options)], RUNNING),
  );
  let deleted = false;
  const checkExists = (): void => {
    if (!deleted && isTaken(id)) return;
    throw new SubscriptionError(
      'ietf-subscribed-notifications:no-such-subscription',
      `subscription ${id} has been deleted`,
    );
  };
  const remove = async (): Promise<void> => {
    // By now its id may belong to another.
    if (deleted) return;
    deleted = true;
    await device.edit([{ operation: 'remove', target: `${SUBSCRIPTIONS}/subscription=${id}` }], RUNNING);
  };
  return {
    id,
    modify: inTurns(options, (next) => {
      checkExists();
      return device.edit([write('replace', id, next)], RUNNING);
    }),
    async resync() {
      checkExists();
      await device.resetReceiver(id, to);
    },
    delete: remove,
    [Symbol.asyncDispose]: remove,
  };
}

/** The ids of subscriptions that are being written, so that calls that are not awaited get different ones. */
const claims = new WeakMap<Device, Set<number>>();

async function withFreeId(
  device: Device,
  given: number | undefined,
  isTaken: (id: number) => boolean,
  create: (id: number) => Promise<void>,
): Promise<number> {
  const claimed = claims.get(device) ?? new Set();
  claims.set(device, claimed);
  for (let id = given ?? 1; ; id++) {
    if (given === undefined && (isTaken(id) || claimed.has(id))) continue;
    claimed.add(id);
    try {
      await create(id);
      return id;
    } catch (error) {
      // An edit that was ahead of this one has taken it.
      if (given !== undefined || !(error instanceof DataError && error.tag === 'data-exists')) throw error;
    } finally {
      claimed.delete(id);
      if (claimed.size === 0) claims.delete(device);
    }
  }
}

/** Each modification builds on those before it, awaited or not. One that is refused is forgotten. */
function inTurns(
  first: SubscribeOptions,
  apply: (options: SubscribeOptions) => Promise<void>,
): SubscriptionHandle['modify'] {
  let options = first;
  let underWay: Promise<unknown> | undefined;
  return (changes) => {
    const modify = async (): Promise<void> => {
      const next = changed(options, changes);
      await apply(next);
      options = next;
    };
    const done = underWay ? underWay.then(modify) : modify();
    const settled: Promise<void> = done
      .catch(() => undefined)
      .then(() => {
        if (underWay === settled) underWay = undefined;
      });
    underWay = settled;
    return done;
  };
}

/** It is named after its address, so the subscriptions to one collector share it and its Publisher ID. */
function receiverInstance(to: string, { envelope, maxSegmentSize }: SubscribeOptions): Edit {
  const { host, port } = splitEndpoint(to) ?? {};
  if (host === undefined)
    throw new OptionError(`to must be HOST:PORT such as 127.0.0.1:10003 or [::1]:10003, not ${inspect(to)}`);
  const udp = { 'remote-address': host, 'remote-port': port, 'max-segment-size': maxSegmentSize };
  const instance = { name: to, 'ietf-udp-notif-transport:udp-notif-receiver': udp };
  const value = {
    [`${RECEIVERS}receiver-instances`]: { 'receiver-instance': [instance] },
    'ietf-yp-notification:enable-notification-envelope': envelope,
  };
  return { operation: 'merge', target: SUBSCRIPTIONS, value };
}
