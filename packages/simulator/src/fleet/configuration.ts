import type { Endpoint } from '@yangcast/common';
import type { DataTree, Encoding } from '@yangcast/engine';
import { parseTree, treeToJson, type Schema } from '@yangcast/yang';
import { ScenarioError } from '../errors.js';

export const SUBSCRIPTIONS = 'ietf-subscribed-notifications:subscriptions';
export const PERIODIC = 'ietf-yang-push:periodic';

const INSTANCES = 'ietf-subscribed-notif-receivers:receiver-instances';
const INSTANCE_REF = 'ietf-subscribed-notif-receivers:receiver-instance-ref';
const UDP_RECEIVER = 'ietf-udp-notif-transport:udp-notif-receiver';
const ENVELOPE = 'ietf-yp-notification:enable-notification-envelope';
const DEFAULT_RECEIVER = 'collector';
const ENCODINGS: Readonly<Record<Encoding, string>> = {
  json: 'ietf-subscribed-notifications:encode-json',
  xml: 'ietf-subscribed-notifications:encode-xml',
  cbor: 'ietf-udp-notif-transport:encode-cbor',
};

interface Subscriptions extends DataTree {
  subscription?: Subscription[];
  [INSTANCES]?: { 'receiver-instance'?: Instance[] };
}

interface Subscription extends DataTree {
  id: number;
  receivers?: { receiver?: { name: string; [INSTANCE_REF]?: string }[] };
  [PERIODIC]?: DataTree;
}

interface Instance {
  name: string;
  [UDP_RECEIVER]?: DataTree;
}

/** What a scenario sets in a configuration. What is undefined stays as the configuration has it. */
interface Adjustments {
  /** Every receiver instance is pointed here. */
  readonly to: Endpoint | undefined;
  /** For a configuration that has no receiver instance, when there is no `to`. */
  readonly fallback: Endpoint | undefined;
  /** In centiseconds. */
  readonly period: number | undefined;
  readonly encoding: Encoding | undefined;
  readonly envelope: boolean | undefined;
  readonly maxSegmentSize: number | undefined;
  /** For periodic subscriptions that have none. */
  readonly anchorTime: string | undefined;
}

/** Gives every name and value its canonical form (RFC 7950 §9.1). */
export function canonicalConfiguration(config: DataTree, { root }: Schema): DataTree {
  return treeToJson(root, parseTree(root, config, { configOnly: true, joinsSpellings: true }));
}

/** Completes a canonical configuration: receivers, transport and what the scenario overrides. */
export function adjustConfiguration(config: DataTree, adjustments: Adjustments): DataTree {
  const { period, encoding, envelope, anchorTime } = adjustments;
  const container = structuredClone(subscriptionsOf(config));
  container[ENVELOPE] = envelope ?? container[ENVELOPE] ?? true;
  for (const subscription of container.subscription ?? []) {
    subscription.transport ??= 'ietf-udp-notif-transport:udp-notif';
    subscription.encoding = encoding ? ENCODINGS[encoding] : (subscription.encoding ?? ENCODINGS.json);
    const periodic = subscription[PERIODIC];
    if (periodic && period !== undefined) periodic.period = period;
    if (periodic && anchorTime !== undefined) periodic['anchor-time'] ??= anchorTime;
  }
  connectReceivers(container, adjustments);
  return { ...config, [SUBSCRIPTIONS]: container };
}

/** Where a configuration sends. */
export function destinationsOf(config: DataTree): Endpoint[] {
  return instancesOf(subscriptionsOf(config)).flatMap(({ [UDP_RECEIVER]: udp }) =>
    typeof udp?.['remote-address'] === 'string'
      ? { host: udp['remote-address'], port: Number(udp['remote-port']) }
      : [],
  );
}

export function subscriptionCount(config: DataTree): number {
  return subscriptionsOf(config).subscription?.length ?? 0;
}

/** Of the periodic subscriptions, in milliseconds, once for each receiver. */
export function periodsOf(config: DataTree): number[] {
  return (subscriptionsOf(config).subscription ?? []).flatMap(({ [PERIODIC]: periodic, receivers }) =>
    periodic ? (receivers?.receiver ?? []).map(() => Number(periodic.period) * 10) : [],
  );
}

/** What to merge into a configuration to give its periodic subscriptions a new period. */
export function periodChange(config: DataTree, period: number): DataTree {
  const periodic = (subscriptionsOf(config).subscription ?? []).filter((each) => each[PERIODIC]);
  if (periodic.length === 0) throw new ScenarioError('there is no periodic subscription to take the period');
  return { [SUBSCRIPTIONS]: { subscription: periodic.map(({ id }) => ({ id, [PERIODIC]: { period } })) } };
}

/** The configuration after `periodChange`. */
export function withPeriod(config: DataTree, period: number): DataTree {
  const container = structuredClone(subscriptionsOf(config));
  for (const { [PERIODIC]: periodic } of container.subscription ?? []) if (periodic) periodic.period = period;
  return { ...config, [SUBSCRIPTIONS]: container };
}

/** Points the receiver instances that a change of configuration names at `to`, and adds nothing. */
export function redirect(config: DataTree, schema: Schema, to: Endpoint | undefined): DataTree {
  if (!to || !Object.hasOwn(config, SUBSCRIPTIONS)) return config;
  // The rest may be for modules that an upgrade brings.
  const container = subscriptionsOf(
    canonicalConfiguration({ [SUBSCRIPTIONS]: config[SUBSCRIPTIONS] }, schema),
  );
  for (const instance of instancesOf(container)) pointAt(instance, to);
  return { ...config, [SUBSCRIPTIONS]: container };
}

function connectReceivers(container: Subscriptions, { to, fallback, maxSegmentSize }: Adjustments): void {
  const instances = instancesOf(container);
  const implied = instances.length === 0;
  const onlyInstance = instances.length > 1 ? undefined : (instances[0]?.name ?? DEFAULT_RECEIVER);
  for (const subscription of container.subscription ?? []) {
    if (!subscription.receivers?.receiver?.length && onlyInstance !== undefined) {
      subscription.receivers = { receiver: [{ name: onlyInstance }] };
    }
    for (const receiver of subscription.receivers?.receiver ?? []) {
      const name = (receiver[INSTANCE_REF] ??= onlyInstance);
      if (implied && name !== undefined && !instances.some((each) => each.name === name))
        instances.push({ name });
    }
  }
  if (instances.length === 0) return;
  const target = to ?? (implied ? fallback : undefined);
  if (implied && !target) {
    throw new ScenarioError(
      'there is nowhere to send: give --to HOST:PORT, or --pcap FILE to record instead',
    );
  }
  for (const instance of instances) {
    if (target) pointAt(instance, target);
    const udp = instance[UDP_RECEIVER];
    if (udp && maxSegmentSize !== undefined) udp['max-segment-size'] = maxSegmentSize;
  }
  container[INSTANCES] = { ...container[INSTANCES], 'receiver-instance': instances };
}

function pointAt(instance: Instance, { host, port }: Endpoint): void {
  instance[UDP_RECEIVER] = { ...instance[UDP_RECEIVER], 'remote-address': host, 'remote-port': port };
}

function subscriptionsOf(config: DataTree): Subscriptions {
  return (config[SUBSCRIPTIONS] ?? {}) as Subscriptions;
}

function instancesOf(container: Subscriptions): Instance[] {
  return container[INSTANCES]?.['receiver-instance'] ?? [];
}
