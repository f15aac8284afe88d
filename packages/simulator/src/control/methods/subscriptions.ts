import { OptionError, SubscriptionError } from '@yangcast/engine';
import type { DynamicHandle, MessageSink, SubscriptionHandle } from '@yangcast/engine';
import type { Json } from '@yangcast/yang';
import type { Control } from '../control.js';
import { subscriptionEntries, subscriptionView } from '../inspection.js';
import { DATASTORE, DEVICE, duration, flag, listOf, method, number, object, oneOf } from '../method.js';
import { optional, record, required, text, whole } from '../method.js';
import { notificationLine, type Output } from '../output.js';

const SUBSCRIPTION = { device: DEVICE, subscription: required(whole, 'The id of the subscription.') };
const CHANGEABLE = {
  path: optional(
    text,
    'An RFC 8040 path; a list without a key means all its entries. By default, everything.',
  ),
  xpath: optional(text, 'An XPath filter, in place of `path`.'),
  subtree: optional(object<Json>(), 'A subtree filter, in place of `path`.'),
  period: optional(duration, 'The time between two updates.'),
  anchorTime: optional(text, 'The date and time from which periods count.'),
  dampening: optional(duration, 'The least time between two on-change updates.'),
  stopTime: optional(text, 'The date and time at which it ends.'),
};

function handleOf(control: Control, device: string, id: number): SubscriptionHandle {
  const handle = control.subscriptionsOf(control.device(device)).get(id);
  if (handle) return handle;
  throw new SubscriptionError(
    'ietf-subscribed-notifications:no-such-subscription',
    `${device} has no subscription ${id} that subscribe made`,
  );
}

/** JSON passes as it was encoded. */
function sinkFor(device: string, handle: DynamicHandle, output: Output, onEnd: () => void): MessageSink {
  const source = `"device":${JSON.stringify(device)},"subscription":${handle.id}`;
  const wake = (): void => handle.wake();
  return {
    get full() {
      if (output.full) output.whenEmpty(wake);
      return output.full;
    },
    write({ buffer, byteOffset, length }, eventTime) {
      const bytes = Buffer.from(buffer, byteOffset, length);
      const json =
        handle.encoding === 'json'
          ? bytes.toString()
          : JSON.stringify({ eventTime: new Date(eventTime), payload: bytes.toString('base64') });
      output.send(notificationLine('notification', `{${source},"notification":${json}}`));
    },
    end() {
      onEnd();
      output.send(notificationLine('ended', `{${source}}`));
    },
  };
}

export const SUBSCRIPTION_METHODS = {
  subscribe: method({
    summary:
      'Subscribes with one of `period`, `onChange` and `stream`. With `to` the updates go to that collector; without, they come back as `notification` messages.',
    params: {
      device: DEVICE,
      ...CHANGEABLE,
      onChange: optional(flag, 'Sends each change.'),
      syncOnStart: optional(flag, 'Whether it starts with all that it selects; true by default.'),
      excludedChanges: optional(
        listOf(oneOf('create', 'delete', 'insert', 'move', 'replace')),
        'The types of change to leave out.',
      ),
      stream: optional(text, 'Sends the events of this stream, such as `NETCONF`.'),
      datastore: DATASTORE,
      encoding: optional(oneOf('json', 'xml', 'cbor'), 'By default that of `--encoding`, or `json`.'),
      dscp: optional(whole, 'Marks its packets. A higher class is served first.'),
      weighting: optional(whole, 'Its share among the subscriptions of one class, up to 255.'),
      dependency: optional(whole, 'The id of the subscription whose updates go before its own.'),
      to: optional(text, '`HOST:PORT` of a UDP-notif collector; by default that of `--to`.'),
      dynamic: optional(flag, 'Sends the updates back although `--to` was given.'),
      id: optional(whole, 'With `to`: its id; by default the lowest free one.'),
      envelope: optional(flag, 'With `to`: turns the notification envelope on or off for the device.'),
      maxSegmentSize: optional(whole, 'With `to`: the longest UDP payload.'),
    },
    result: required(record({ id: whole, dynamic: flag }), 'Its `id`, and whether it is `dynamic`.'),
    async call({ device: name, dynamic, ...given }, control, { output }) {
      const device = control.device(name);
      const handles = control.subscriptionsOf(device);
      const { defaults } = control;
      if (dynamic && given.to !== undefined) throw new OptionError('give to or dynamic, not both');
      if (!dynamic && (given.to ?? defaults.to) !== undefined) {
        const handle = await device.subscribe({ ...defaults, ...given });
        handles.set(handle.id, handle);
        return { id: handle.id, dynamic: false };
      }
      if (!output) throw new OptionError('a dynamic subscription cannot be read over HTTP; give to');
      const handle = await device.subscribe({
        ...given,
        encoding: given.encoding ?? defaults.encoding,
        to: undefined,
      });
      handles.set(handle.id, handle);
      output.afterReply(() => handle.sendTo(sinkFor(name, handle, output, () => handles.delete(handle.id))));
      return { id: handle.id, dynamic: true };
    },
  }),
  modifySubscription: method({
    summary: 'Changes a subscription that `subscribe` made. What is not named stays.',
    params: { ...SUBSCRIPTION, ...CHANGEABLE },
    call: ({ device, subscription, ...changes }, control) =>
      handleOf(control, device, subscription).modify(changes),
  }),
  resyncSubscription: method({
    summary: 'Makes a subscription that `subscribe` made send all that it selects again.',
    params: SUBSCRIPTION,
    call: ({ device, subscription }, control) => handleOf(control, device, subscription).resync(),
  }),
  deleteSubscription: method({
    summary: 'Ends a subscription that `subscribe` made.',
    params: SUBSCRIPTION,
    async call({ device, subscription }, control) {
      const handles = control.subscriptionsOf(control.device(device));
      await handleOf(control, device, subscription).delete();
      handles.delete(subscription);
    },
  }),
  resetReceiver: method({
    summary: 'Resets a receiver of a configured subscription.',
    params: { ...SUBSCRIPTION, receiver: required(text, 'The name of the receiver.') },
    result: required(record({ time: text }), 'The `time` of the reset.'),
    call: ({ device, subscription, receiver }, control) =>
      control.device(device).resetReceiver(subscription, receiver),
  }),
  subscriptions: method({
    summary: 'Lists all subscriptions of a device.',
    kind: 'read',
    params: { device: DEVICE },
    result: required(
      listOf(object()),
      'Each has `id`, `configured`, `trigger`, `periodMs`, `selects`, `state`, and `receivers` with `name`, `state` and `sent`.',
    ),
    async call({ device: name }, control) {
      const device = control.device(name);
      const entries = await subscriptionEntries(device);
      return entries.filter(({ id }) => !control.monitor.isCopy(device, id)).map(subscriptionView);
    },
  }),
  latestUpdate: method({
    summary:
      'Shows what a subscription sends. The first call opens a dynamic subscription on the same terms, with a period of at least two seconds and at most 50 kB a second, which ends five seconds after the last call.',
    kind: 'read',
    params: SUBSCRIPTION,
    result: optional(
      record({ eventTime: number, bytes: whole, text, whole: flag }),
      'Its `eventTime`, its size in `bytes`, up to 32 kB of its JSON as `text`, and whether that is the `whole`. Null until there is one.',
    ),
    call: ({ device, subscription }, control) => control.monitor.latest(control.device(device), subscription),
  }),
};
