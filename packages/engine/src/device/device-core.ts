import type { PublisherClock } from '@yangcast/common';
import type { DeviceIdentity, Principal, StreamSpec } from '@yangcast/workers';
import type { AccessRights, DataObject } from '@yangcast/yang';
import { UnavailableError } from '../errors.js';
import type { LoadedModel } from '../model/catalog.js';
import { CallQueue } from './call-queue.js';
import type { DevicePort } from './port.js';

/** What a device needs of its publisher. */
export interface DeviceHost {
  readonly clock: PublisherClock;
  readonly closing: boolean;
  readonly heldCalls: Set<CallQueue>;
  egressCrowded(device: number): boolean;
  until(condition: () => boolean): Promise<void>;
  warn(message: string): void;
}

/** What the host knows of one device. The data itself is behind the port. */
export class DeviceCore<Plan extends { readonly model: LoadedModel; readonly control: DataObject }> {
  readonly calls: CallQueue;
  removed = false;

  constructor(
    private readonly host: DeviceHost,
    readonly identity: DeviceIdentity,
    readonly port: DevicePort,
    public plan: Plan,
    public streams: readonly StreamSpec[],
  ) {
    this.calls = new CallQueue(host.heldCalls);
  }

  get name(): string {
    return this.identity.name;
  }

  /** From the publisher's clock to the device's own, which `clockSkew` sets off. */
  get wallOffset(): number {
    return this.clock.wallOffset + this.identity.clockSkew;
  }

  get wallTime(): number {
    return this.clock.wallTime + this.identity.clockSkew;
  }

  get model(): LoadedModel {
    return this.plan.model;
  }

  get clock(): PublisherClock {
    return this.host.clock;
  }

  /** Whether the publisher is closing, or closed. */
  get closing(): boolean {
    return this.host.closing;
  }

  /** Whether writers may go on. */
  get hasRoom(): boolean {
    return this.calls.open && !this.port.crowded && !this.host.egressCrowded(this.identity.id);
  }

  ready(): Promise<void> {
    return this.inTurn(() => this.host.until(() => this.removed || this.hasRoom));
  }

  warn(message: string): void {
    this.host.warn(message);
  }

  rights(principal: Principal): AccessRights {
    return this.model.access.rights(this.plan.control, principal);
  }

  checkAvailable(): void {
    this.port.checkAvailable();
    if (this.removed)
      throw new UnavailableError(this.closing ? 'the publisher is closed' : `${this.name} has been removed`);
  }

  /** Runs a call that must have finished, on the worker's coordinator too, before the device's next one starts. */
  exclusively<Result>(call: () => Result | Promise<Result>): Promise<Result> {
    return this.calls.hold(() => {
      this.checkAvailable();
      const result = call();
      return this.port.hasCoordinator
        ? Promise.resolve(result).finally(() => this.port.coordinated?.())
        : result;
    });
  }

  /** Runs a call that only has to start in its turn. */
  inTurn<Result>(call: () => Promise<Result>): Promise<Result> {
    return new Promise<Result>((resolve) => {
      this.calls.pass(() => {
        resolve(
          new Promise<Result>((started) => {
            this.checkAvailable();
            started(call());
          }),
        );
      });
    });
  }
}
