import type { Timer } from '@yangcast/workers';
import { DataError, type JsonObject } from '@yangcast/yang';
import type { DeviceCore } from '../device/device-core.js';
import { SubscriptionError } from '../errors.js';
import { checkSpread, checkStream, checkStreamAccess } from './admission.js';
import { Connection } from './connection.js';
import type { Endpoint } from './endpoint.js';
import { CONFIGURED_START, RECEIVER_START, type ConfiguredAction, type ConfiguredEvent } from './machines.js';
import { SN } from './names.js';
import { orProblem, receiversOf, type Planned, type Service } from './plan.js';
import { Receiver } from './receiver.js';
import { receiverState } from './receiver-state.js';

const NO_GROUPS: readonly string[] = [];

/** A configured subscription (RFC 8639 §2.5). Its machine decides what happens to its receivers. */
export class ConfiguredSubscription implements Record<ConfiguredAction, () => void> {
  receivers: readonly Receiver[] = [];
  private phase = CONFIGURED_START;
  private stopTimer: Timer | undefined = undefined;
  private reason: string | undefined = undefined;

  constructor(
    private readonly device: DeviceCore,
    readonly id: number,
    private planned: Planned,
  ) {}

  private get service(): Service | undefined {
    const { outcome } = this.planned;
    return outcome instanceof Error ? undefined : outcome;
  }

  /** The figure's [evaluate]. It changes nothing where neither the subscription nor what it needs has changed. */
  evaluate(planned: Planned): void {
    const { agenda } = this.device.services;
    const { outcome } = (this.planned = planned);
    const problem =
      outcome instanceof Error
        ? outcome
        : orProblem(() => {
            checkStream(outcome.terms, this.device.streams);
            checkSpread(this.device.port, outcome.terms);
          });
    agenda.cancel(this.stopTimer);
    if (problem) {
      this.handle('reject', problem instanceof SubscriptionError ? problem.reason : undefined);
      return;
    }
    const stopTime = this.service?.terms.stopTime ?? Infinity;
    if (stopTime <= agenda.wallTime) {
      this.handle('stopTime');
      return;
    }
    if (stopTime < Infinity)
      this.stopTimer = agenda.at(stopTime - agenda.wallOffset, () => this.handle('stopTime'));
    this.handle('accept');
  }

  delete(): void {
    this.device.services.agenda.cancel(this.stopTimer);
    this.handle('delete');
  }

  /** RFC 8639 §2.5.5. */
  reset(name: string): void {
    const receiver = this.receivers.find(({ setup }) => setup.name === name);
    if (!receiver)
      throw new DataError('data-missing', `subscription ${this.id} is serving no receiver '${name}'`);
    receiver.handle('reset');
    connectionOf(receiver).connect(receiver);
  }

  /** Its entry in the operational datastore. */
  stateEntry(): JsonObject {
    const { parameters } = this.planned;
    const receiver = receiversOf(parameters).map((configured) => ({
      ...configured,
      ...receiverState(this.receivers.find(({ setup }) => setup.name === configured.name)),
    }));
    const state = this.phase.name === 'start' ? 'valid' : this.phase.name;
    return { ...parameters, 'configured-subscription-state': state, receivers: { receiver } };
  }

  serveReceivers(): void {
    const { service, device } = this;
    if (!service) return;
    const { terms, endpoints } = service;
    const allowed = (name: string): boolean =>
      !orProblem(() => checkStreamAccess(device, terms, readerOf(name)));
    for (const receiver of this.receivers) {
      const { name } = receiver.setup;
      if (endpoints.get(name)?.key !== connectionOf(receiver).endpoint.key) this.end(receiver, 'terminate');
      else if (!allowed(name)) this.end(receiver, 'terminate', `${SN}stream-unavailable`);
      else if (receiver.terms.announced !== terms.announced || receiver.interrupted) {
        receiver.sentRecords = receiver.excludedRecords = 0;
        receiver.change(terms, 'revise');
      } else {
        // What no notification carries, such as configured-replay, holds from the next start.
        receiver.terms = terms;
      }
    }
    for (const [name, endpoint] of endpoints) {
      if (!this.receivers.some(({ setup }) => setup.name === name) && allowed(name))
        this.open(name, endpoint, service);
    }
  }

  terminateReceivers(reason = this.reason): void {
    for (const receiver of this.receivers) this.end(receiver, 'terminate', reason);
  }

  completeReceivers(): void {
    for (const receiver of this.receivers) this.end(receiver, 'complete');
  }

  private handle(event: ConfiguredEvent, reason?: string): void {
    const { to, actions } = this.phase.after(event);
    this.phase = to;
    this.reason = reason;
    for (const action of actions) this[action]();
    this.device.subscriptions.stateChanged();
  }

  private open(name: string, endpoint: Endpoint, { terms }: Service): void {
    const { device } = this;
    const { subscriptions } = device;
    const connection = subscriptions.connections.to(endpoint);
    const setup = {
      subscription: this.id,
      name,
      reader: readerOf(name),
      outlet: connection,
      header: device.plan.envelope ? 'envelope' : 'notification',
      publisherId: connection.publisherId,
      onRetired: releaseReceiver,
    } as const;
    const receiver = new Receiver(device, setup, RECEIVER_START, terms);
    this.receivers = this.receivers.concat(receiver);
    subscriptions.succession.arrive(receiver);
    connection.join(receiver);
  }

  private end(receiver: Receiver, event: 'terminate' | 'complete', reason?: string): void {
    this.receivers = this.receivers.filter((each) => each !== receiver);
    this.device.subscriptions.succession.depart(receiver);
    receiver.handle(event, reason);
  }
}

/** A configured receiver has the access rights of the user of its name. */
function readerOf(name: string): Receiver['setup']['reader'] {
  return { user: name, groups: NO_GROUPS, authenticated: false };
}

function connectionOf({ setup: { outlet } }: Receiver): Connection {
  if (outlet instanceof Connection) return outlet;
  throw new TypeError('a configured receiver sends through a connection');
}

function releaseReceiver(receiver: Receiver): void {
  const { succession, connections } = receiver.device.subscriptions;
  succession.retired(receiver);
  connections.release(connectionOf(receiver), receiver);
}
