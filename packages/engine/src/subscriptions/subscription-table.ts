import { DataError, isJsonObject, type JsonObject } from '@yangcast/yang';
import type { DeviceCore } from '../device/device-core.js';
import type { DynamicSubscription } from '../session/dynamic-subscription.js';
import { checkCount, checkPlan, checkPlanSpread } from './admission.js';
import { ConfiguredSubscription } from './configured.js';
import { Connections, MAX_CONNECTIONS } from './connections.js';
import { ENVELOPE, RECEIVERS } from './names.js';
import { aboutSubscription } from './plan-edits.js';
import type { Plan } from './plan.js';
import type { Receiver } from './receiver.js';
import { Succession } from './succession.js';

/** RFC 8639 §6: the upper half of the ids is for dynamic subscriptions. */
const FIRST_DYNAMIC_ID = 2 ** 31;

/** The subscriptions of one device, and their state in its operational datastore. */
export class SubscriptionTable {
  readonly connections: Connections;
  readonly succession = new Succession();
  readonly configured = new Map<number, ConfiguredSubscription>();
  private dynamicById: Map<number, DynamicSubscription> | undefined = undefined;
  private nextDynamicId = FIRST_DYNAMIC_ID;
  /** The feeds that select the subscriptions' state, and those of them that carry counters. */
  private watchers = 0;
  private counterWatchers = 0;
  private stale = true;
  private refreshing = false;

  constructor(private readonly device: DeviceCore) {
    this.connections = new Connections(device);
  }

  get dynamic(): Map<number, DynamicSubscription> {
    return (this.dynamicById ??= new Map());
  }

  get receivers(): Receiver[] {
    return [
      ...[...this.configured.values()].flatMap(({ receivers }) => receivers),
      ...Array.from(this.dynamicById?.values() ?? [], ({ receiver }) => receiver),
    ];
  }

  /** Throws unless the device can go from its plan to this one. */
  check(plan: Plan): void {
    const { streams, services, plan: present } = this.device;
    if (plan === present) return;
    checkPlan(plan, streams, { plan: present, wallTime: services.agenda.wallTime });
    checkPlanSpread(this.device.port, plan, present);
    checkCount(plan.subscriptions.size + (this.dynamicById?.size ?? 0), plan);
    const most = Math.floor(MAX_CONNECTIONS / this.device.port.agents);
    if (plan.instances.length > most)
      throw new DataError('too-big', `a device has at most ${most} receiver instances`);
    for (const id of this.dynamicById?.keys() ?? []) {
      if (plan.subscriptions.has(id))
        throw aboutSubscription(id, new DataError('data-exists', 'a dynamic subscription has this id'));
    }
  }

  /** Brings every subscription in line with the device's plan, model and streams. */
  reconcile(envelopeChanged = false): void {
    const { subscriptions } = this.device.plan;
    for (const [id, subscription] of this.configured) {
      // notif-envelope: the end is told in the old header, and the new start in the new one.
      if (envelopeChanged) subscription.terminateReceivers(`${ENVELOPE}notification-envelope-changed`);
      if (subscriptions.has(id)) continue;
      this.configured.delete(id);
      subscription.delete();
    }
    for (const [id, planned] of subscriptions) {
      const subscription = this.configured.get(id) ?? new ConfiguredSubscription(this.device, id, planned);
      this.configured.set(id, subscription);
      subscription.evaluate(planned);
    }
    for (const subscription of [...(this.dynamicById?.values() ?? [])])
      subscription.evaluate(envelopeChanged);
    this.linkDependencies();
    this.stateChanged();
  }

  /** Throws if the device has no room for another subscription. */
  newDynamicId(): number {
    checkCount(this.configured.size + this.dynamic.size + 1, this.device.plan);
    for (;;) {
      const id = this.nextDynamicId;
      this.nextDynamicId = id === 2 ** 32 - 1 ? FIRST_DYNAMIC_ID : id + 1;
      if (!this.configured.has(id) && !this.dynamic.has(id)) return id;
    }
  }

  /** Where a parent has several receivers, a dependant waits for the one on its own connection. */
  linkDependencies(receivers = this.receivers): void {
    for (const receiver of receivers) {
      const { dependency = -1 } = receiver.terms;
      const parents = this.configured.get(dependency)?.receivers ?? [
        this.dynamicById?.get(dependency)?.receiver,
      ];
      receiver.flow.parent = (
        parents.find((parent) => parent?.flow.outlet === receiver.flow.outlet) ?? parents[0]
      )?.flow;
    }
  }

  terminateAll(): void {
    for (const subscription of this.configured.values()) subscription.delete();
    this.configured.clear();
    for (const { receiver } of [...(this.dynamicById?.values() ?? [])]) receiver.handle('terminate');
    this.connections.end();
  }

  /** The state is written to the shard only while someone can see it. Returns the function that ends this watch. */
  watch(withCounters: boolean): () => void {
    const count = (step: number): void => {
      this.watchers += step;
      if (withCounters) this.counterWatchers += step;
    };
    count(1);
    this.publishState();
    return () => count(-1);
  }

  stateChanged(): void {
    this.markStale(this.watchers > 0);
  }

  countersChanged(): void {
    this.markStale(this.counterWatchers > 0);
  }

  publishState(): void {
    if (!this.stale) return;
    this.stale = false;
    const subscription = [...this.configured.values(), ...(this.dynamicById?.values() ?? [])].map((each) =>
      each.stateEntry(),
    );
    const state = JSON.stringify({ ...withoutSecrets(this.device.plan), subscription });
    this.device.port.send({ type: 'set-subscriptions', state });
  }

  private markStale(watched: boolean): void {
    this.stale = true;
    if (!watched || this.refreshing) return;
    this.refreshing = true;
    queueMicrotask(() => {
      this.refreshing = false;
      if (this.watchers > 0) this.publishState();
    });
  }
}

/** The client's DTLS key stays in the running datastore alone. */
function withoutSecrets({ settings, instances }: Plan): JsonObject {
  const dropIdentity = (name: string, value: unknown): unknown =>
    name === 'client-identity' && isJsonObject(value) ? undefined : value;
  const shown = JSON.parse(JSON.stringify(instances, dropIdentity)) as JsonObject[];
  return { ...settings, [`${RECEIVERS}receiver-instances`]: { 'receiver-instance': shown } };
}
