import type { Principal, StreamSpec } from '@yangcast/workers';
import { DataError, type AccessRights } from '@yangcast/yang';
import type { Coordinator } from '../coordinator.js';
import type { Flow } from '../egress/flow.js';
import { Lane } from '../egress/scheduler.js';
import { UnavailableError } from '../errors.js';
import { formatTime } from '../framing/index.js';
import type { LoadedModel } from '../model/catalog.js';
import type { Plan } from '../subscriptions/plan.js';
import { SubscriptionTable } from '../subscriptions/subscription-table.js';
import { Gate } from './gate.js';
import type { DevicePort } from './port.js';

export interface DeviceIdentity {
  readonly id: number;
  readonly name: string;
  readonly address: string | undefined;
  readonly publisherId: number;
  readonly stagger: number;
  readonly clockSkew: number;
}

/** What the coordinator knows of one device. The data itself is behind the port. */
export class DeviceCore implements DeviceIdentity {
  readonly id: number;
  readonly name: string;
  readonly address: string | undefined;
  readonly publisherId: number;
  readonly stagger: number;
  readonly clockSkew: number;
  readonly lane = new Lane<Flow>();
  readonly gate: Gate;
  readonly subscriptions = new SubscriptionTable(this);
  removed = false;

  constructor(
    readonly services: Coordinator,
    identity: DeviceIdentity,
    readonly port: DevicePort,
    public plan: Plan,
    public streams: readonly StreamSpec[],
  ) {
    this.id = identity.id;
    this.name = identity.name;
    this.address = identity.address;
    this.publisherId = identity.publisherId;
    this.stagger = identity.stagger;
    this.clockSkew = identity.clockSkew;
    this.gate = new Gate(services.heldGates);
  }

  get model(): LoadedModel {
    return this.plan.model;
  }

  rights(principal: Principal): AccessRights {
    return this.model.access.rights(this.plan.control, principal);
  }

  checkAvailable(): void {
    this.port.checkAvailable();
    if (this.removed)
      throw new UnavailableError(
        this.services.closing ? 'the publisher is closed' : `${this.name} has been removed`,
      );
  }

  /** Runs a call that must have finished before the device's next one starts. */
  exclusively<Result>(call: () => Result | Promise<Result>): Promise<Result> {
    return this.gate.hold(() => {
      this.checkAvailable();
      return call();
    });
  }

  /** Runs a call that only has to start in its turn. */
  inTurn<Result>(call: () => Promise<Result>): Promise<Result> {
    return new Promise<Result>((resolve) => {
      this.gate.pass(() => {
        resolve(
          new Promise<Result>((started) => {
            this.checkAvailable();
            started(call());
          }),
        );
      });
    });
  }

  adopt(plan: Plan): void {
    const envelopeChanged = plan.envelope !== this.plan.envelope;
    this.plan = plan;
    if (!this.removed) this.subscriptions.reconcile(envelopeChanged);
  }

  resetReceiver(id: number, receiver: string): Promise<{ time: string }> {
    return this.exclusively(() => {
      const subscription = this.subscriptions.configured.get(id);
      if (!subscription) throw new DataError('data-missing', `there is no configured subscription ${id}`);
      subscription.reset(receiver);
      return { time: formatTime(this.services.agenda.wallTime) };
    });
  }

  /** Takes no more calls, and tells its receivers. */
  shutDown(): void {
    if (this.removed) return;
    this.removed = true;
    this.subscriptions.terminateAll();
  }
}
