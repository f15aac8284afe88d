import type { SharedRows } from '@yangcast/common';
import { FILTERS, NACM, type Coordinator, type Receiver } from '@yangcast/workers';
import { DataError, isJsonObject, type JsonObject } from '@yangcast/yang';
import { checkCount, checkPlan, checkPlanSpread, encodingConflict } from './admission.js';
import type { SubscriptionContext } from './configured-receiver.js';
import { ConfiguredSubscription } from './configured.js';
import { Connections, MAX_CONNECTIONS } from './connections.js';
import type { Ledger } from './ledger.js';
import { ENVELOPE, RECEIVERS } from './names.js';
import { aboutSubscription } from './plan-edits.js';
import type { Plan, PlannedDevice } from './plan.js';
import type { PublisherIds } from './publisher-ids.js';
import { StateWriter } from './state-writer.js';

/** RFC 8639 §6: the upper half of the ids is for dynamic subscriptions. */
const FIRST_DYNAMIC_ID = 2 ** 31;

/** What subscriptions need of their publisher. */
export interface SubscriptionHost {
  readonly coordinator: Coordinator;
  readonly ledger: Ledger;
  readonly publisherIds: PublisherIds;
  readonly rows: SharedRows<Float64Array>;
}

/** A dynamic subscription, as its device sees it. */
export interface DynamicEntry {
  readonly receiver: Receiver;
  evaluate(envelopeChanged: boolean): void;
  dropDependency(): void;
  stateEntry(): JsonObject;
}

/** The subscriptions of one device. */
export class SubscriptionTable implements SubscriptionContext {
  readonly coordinator: Coordinator;
  readonly ledger: Ledger;
  readonly connections: Connections;
  readonly stateWriter: StateWriter;
  readonly configured = new Map<number, ConfiguredSubscription>();
  private dynamicById: Map<number, DynamicEntry> | undefined = undefined;
  private nextDynamicId = FIRST_DYNAMIC_ID;

  constructor(
    readonly device: PlannedDevice,
    host: SubscriptionHost,
  ) {
    this.coordinator = host.coordinator;
    this.ledger = host.ledger;
    this.connections = new Connections(device, host);
    this.stateWriter = new StateWriter(device.identity.row, this);
  }

  get dynamic(): Map<number, DynamicEntry> {
    return (this.dynamicById ??= new Map());
  }

  /** Throws unless the device can go from its plan to this one. */
  check(plan: Plan): void {
    const { streams, wallTime, plan: present } = this.device;
    if (plan === present) return;
    checkPlan(plan, streams, { plan: present, wallTime });
    const conflict = encodingConflict(plan, present);
    if (conflict) throw conflict;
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

  /**
   * Brings the subscriptions in line with the device's plan, model and streams. Where only the plan is new, and
   * follows `previous`, those that it does not concern are left alone.
   */
  reconcile(previous?: Plan): void {
    const { plan } = this.device;
    const envelopeChanged = previous !== undefined && previous.envelope !== plan.envelope;
    const same = (node: string): boolean => previous?.control[node] === plan.control[node];
    const local = previous !== plan && previous?.model === plan.model && !envelopeChanged && same(NACM);
    const changes = local ? plan.subscriptions.changesSince(previous.subscriptions) : [...plan.subscriptions];
    for (const id of local ? changes.map(([id]) => id) : [...this.configured.keys()]) {
      const subscription = this.configured.get(id);
      // notif-envelope: the end is told in the old header, and the new start in the new one.
      if (envelopeChanged) subscription?.terminateReceivers(`${ENVELOPE}notification-envelope-changed`);
      if (plan.subscriptions.has(id)) continue;
      this.forget(id);
      subscription?.delete();
    }
    for (const [id, planned] of changes) {
      if (!planned) continue;
      const subscription = this.configured.get(id) ?? new ConfiguredSubscription(this, id, planned);
      this.configured.set(id, subscription);
      subscription.evaluate(planned);
    }
    if (!local || !same(FILTERS))
      for (const subscription of [...(this.dynamicById?.values() ?? [])])
        subscription.evaluate(envelopeChanged);
    this.stateWriter.changed();
  }

  has(id: number): boolean {
    return this.configured.has(id) || this.dynamicById?.has(id) === true;
  }

  /** A subscription has ended. */
  forget(id: number): void {
    if (!this.dynamicById?.delete(id)) this.configured.delete(id);
    for (const each of this.dynamicById?.values() ?? [])
      if (each.receiver.terms.dependency === id) each.dropDependency();
  }

  /** Throws if the device has no room for another subscription. */
  newDynamicId(): number {
    checkCount(this.configured.size + this.dynamic.size + 1, this.device.plan);
    for (;;) {
      const id = this.nextDynamicId;
      this.nextDynamicId = id === 2 ** 32 - 1 ? FIRST_DYNAMIC_ID : id + 1;
      if (!this.has(id)) return id;
    }
  }

  /** Stops every feed until the next `reconcile`. */
  interrupt(): void {
    for (const { receivers } of this.configured.values())
      for (const receiver of receivers) receiver.interrupt();
    for (const { receiver } of this.dynamicById?.values() ?? []) receiver.interrupt();
  }

  terminateAll(): void {
    for (const subscription of this.configured.values()) subscription.delete();
    this.configured.clear();
    for (const { receiver } of [...(this.dynamicById?.values() ?? [])]) receiver.handle('terminate');
    this.connections.end();
  }

  sendState(): void {
    const subscription = [...this.configured.values(), ...(this.dynamicById?.values() ?? [])].map((each) =>
      each.stateEntry(),
    );
    const state = JSON.stringify({ ...withoutSecrets(this.device.plan), subscription });
    this.device.port.send({ type: 'set-subscriptions', state });
  }
}

/** The client's DTLS key stays in the running datastore alone. */
function withoutSecrets({ settings, instances }: Plan): JsonObject {
  const dropIdentity = (name: string, value: unknown): unknown =>
    name === 'client-identity' && isJsonObject(value) ? undefined : value;
  const shown = JSON.parse(JSON.stringify(instances, dropIdentity)) as JsonObject[];
  return { ...settings, [`${RECEIVERS}receiver-instances`]: { 'receiver-instance': shown } };
}
