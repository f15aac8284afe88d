import type { ConfiguredSubscription, DataTree, Device } from '@yangcast/engine';
import { interfacesOf, type Status } from '@yangcast/workers/link-lists';
import type { SchemaNode } from '@yangcast/yang';
import { PERIODIC, SUBSCRIPTIONS } from '../fleet/configuration.js';
import { schemaPathOf } from '../fleet/default-subscriptions.js';
import { deviceName } from '../fleet/group.js';
import type { LiveRun } from '../run/live-run.js';
import type { DevicesView, LinkView, SubscriptionView } from './views.js';

interface SubscriptionEntry extends Omit<ConfiguredSubscription, 'receivers'> {
  readonly 'configured-subscription-state'?: string;
  readonly receivers?: {
    readonly receiver?: { name: string; state: string; 'sent-event-records'?: string }[];
  };
}

interface Link extends LinkView {
  /** The path of its `oper-status` leaf. */
  readonly path: string;
  readonly status: Status;
}

/** The scenario's devices, up or down, and then those that were added. */
export function findDevices(run: LiveRun, search: string, offset: number, limit: number): DevicesView {
  const { publisher, fleet, plan } = run.parts;
  const wanted = search.toLowerCase();
  const names: string[] = [];
  let total = 0;
  const consider = (name: string, address = ''): void => {
    if (!name.toLowerCase().includes(wanted) && !address.includes(wanted)) return;
    if (total++ >= offset && names.length < limit) names.push(name);
  };
  for (const group of plan.groups) {
    const members = fleet.membersOf(group);
    if (wanted !== '') for (const { name, device } of members) consider(name, device?.address);
    else {
      const from = Math.max(offset - total, 0);
      for (const member of members.slice(from, from + limit - names.length))
        names.push(deviceName(group, member.offset));
      total += members.length;
    }
  }
  for (const name of run.added.keys()) {
    const device = publisher.device(name);
    if (device) consider(name, device.address);
  }
  const devices = names.map((name) => {
    const device = publisher.device(name);
    return { name, address: device?.address, up: device !== undefined, added: run.added.has(name) };
  });
  return { total, devices };
}

export async function subscriptionEntries(device: Device): Promise<SubscriptionEntry[]> {
  const tree = await device.get({ path: `/${SUBSCRIPTIONS}` });
  return (tree[SUBSCRIPTIONS] as { subscription?: SubscriptionEntry[] } | undefined)?.subscription ?? [];
}

export function subscriptionView(entry: SubscriptionEntry): SubscriptionView {
  const { id, stream, 'configured-subscription-state': state } = entry;
  const period = entry[PERIODIC]?.period;
  const filter = Object.entries(entry).find(([name]) => name.includes('filter'))?.[1] as
    string | object | undefined;
  const selects = [stream, typeof filter === 'object' ? JSON.stringify(filter) : filter].filter(Boolean);
  return {
    id,
    configured: state !== undefined,
    trigger: stream !== undefined ? 'stream' : period === undefined ? 'on-change' : 'periodic',
    periodMs: period && period * 10,
    selects: selects.join(' ') || '/',
    state: state ?? 'valid',
    receivers: (entry.receivers?.receiver ?? []).map(({ name, state, 'sent-event-records': sent = 0 }) => ({
      name,
      state,
      sent: Number(sent),
    })),
  };
}

/** The interfaces that have an `oper-status` or the like. A port may be there in several models. */
export async function linksOf(device: Device): Promise<Link[]> {
  const lists = interfacesOf(device.schema).lists.flatMap(({ node, status }) =>
    status ? { node, status } : [],
  );
  if (lists.length === 0) return [];
  const tree = await device.get({ xpath: lists.map(({ status }) => schemaPathOf(status.leaf)).join('|') });
  return lists.flatMap(({ node, status }) => {
    const below = status.leaf.lineage.slice(node.lineage.length);
    return ((valueAt(tree, node.lineage) ?? []) as DataTree[]).map((entry) => {
      const name = String(valueAt(entry, node.keys));
      const steps = [
        `${schemaPathOf(node)}=${encodeURIComponent(name)}`,
        ...below.map(({ member }) => member),
      ];
      return { name, up: valueAt(entry, below) === status.up, path: steps.join('/'), status };
    });
  });
}

function valueAt(tree: DataTree, steps: readonly SchemaNode[]): unknown {
  return steps.reduce<unknown>((value, { member }) => (value as DataTree | undefined)?.[member], tree);
}
