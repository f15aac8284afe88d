import type { Coordinator, FeedSource, ReceiverCommand, ReceiverSpec, Terms } from '@yangcast/workers';
import { terminationReason } from '../model/versioning.js';
import type { Connection, Connections } from './connections.js';
import type { Endpoint } from './endpoint.js';
import type { Ledger, LedgerEntry } from './ledger.js';
import type { PlannedDevice } from './plan.js';
import type { StateWriter } from './state-writer.js';

/** What the subscriptions of one device share. */
export interface SubscriptionContext {
  readonly device: PlannedDevice;
  readonly coordinator: Coordinator;
  readonly ledger: Ledger;
  readonly connections: Connections;
  readonly stateWriter: StateWriter;
  has(id: number): boolean;
}

/** Steers one receiver of a configured subscription, which runs on the device's worker or else on the host. */
export class ConfiguredReceiver implements LedgerEntry {
  readonly spec: ReceiverSpec;
  readonly connection: Connection;
  private interrupted = false;

  constructor(
    private readonly context: SubscriptionContext,
    subscription: number,
    name: string,
    endpoint: Endpoint,
    private terms: Terms,
  ) {
    const { device, connections, ledger } = context;
    this.connection = connections.join(endpoint);
    this.spec = ledger.add(this, {
      device: device.identity,
      subscription,
      name,
      reader: undefined,
      header: device.plan.envelope ? 'envelope' : 'notification',
      connection: this.connection.spec,
    });
  }

  get source(): FeedSource {
    return this.context.device.port;
  }

  get stateWriter(): StateWriter {
    return this.context.stateWriter;
  }

  open(): void {
    const { spec, terms } = this;
    this.follow(undefined, terms);
    this.send({ type: 'open', id: spec.id, spec, connection: this.connection.spec, terms });
  }

  revise(terms: Terms): void {
    if (terms === this.terms && !this.interrupted) return;
    this.follow(this.terms, terms);
    this.terms = terms;
    this.interrupted = false;
    this.send({ type: 'revise', id: this.spec.id, terms });
  }

  /** Stops its feed until the next `revise`. */
  interrupt(): void {
    this.interrupted = true;
    this.send({ type: 'interrupt', id: this.spec.id });
  }

  reset(): void {
    this.send({ type: 'reset', id: this.spec.id });
  }

  end(type: 'terminate' | 'complete', reason?: string): void {
    this.stateWriter.follow(this.terms, undefined);
    this.send({
      type,
      id: this.spec.id,
      reason: reason && terminationReason(this.context.device.model, reason),
    });
  }

  retired(): void {
    this.context.connections.leave(this.connection);
  }

  private follow(before: Terms | undefined, after: Terms): void {
    const { stateWriter, device } = this.context;
    stateWriter.follow(before, after);
    if (!after.watchesSubscriptions || !device.port.hasCoordinator) return;
    // A worker makes the first update without asking the host for this state.
    stateWriter.changed();
    stateWriter.write();
  }

  private send(command: ReceiverCommand): void {
    const { device, coordinator } = this.context;
    if (device.port.hasCoordinator) device.port.coordinate?.(command);
    else coordinator.execute(command);
  }
}
