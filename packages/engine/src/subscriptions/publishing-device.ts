import { formatTime, type DeviceIdentity, type StreamSpec } from '@yangcast/workers';
import { DataError } from '@yangcast/yang';
import { DeviceCore, type DeviceHost } from '../device/device-core.js';
import type { DevicePort } from '../device/port.js';
import type { Plan } from './plan.js';
import { SubscriptionTable, type SubscriptionHost } from './subscription-table.js';

/** A device together with its subscriptions. */
export class PublishingDevice extends DeviceCore<Plan> {
  readonly subscriptions: SubscriptionTable;

  constructor(
    host: DeviceHost & SubscriptionHost,
    identity: DeviceIdentity,
    port: DevicePort,
    plan: Plan,
    streams: readonly StreamSpec[],
  ) {
    super(host, identity, port, plan, streams);
    this.subscriptions = new SubscriptionTable(this, host);
  }

  adopt(plan: Plan): void {
    const previous = this.plan;
    this.plan = plan;
    this.port.model = plan.model;
    if (!this.removed) this.subscriptions.reconcile(previous);
  }

  resetReceiver(id: number, receiver: string): Promise<{ time: string }> {
    return this.exclusively(() => {
      const subscription = this.subscriptions.configured.get(id);
      if (!subscription) throw new DataError('data-missing', `there is no configured subscription ${id}`);
      subscription.reset(receiver);
      return { time: formatTime(this.wallTime) };
    });
  }

  /** Takes no more calls, and tells its receivers. */
  shutDown(): void {
    if (this.removed) return;
    this.removed = true;
    this.subscriptions.terminateAll();
  }
}
