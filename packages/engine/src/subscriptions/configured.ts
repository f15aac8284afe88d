import type { Timer } from '@yangcast/common';
import {
  CONFIGURED_START,
  configuredReader,
  PUBLISHER_IDS,
  type ConfiguredAction,
  type ConfiguredEvent,
} from '@yangcast/workers';
import { DataError, type JsonObject } from '@yangcast/yang';
import { SubscriptionError } from '../errors.js';
import { checkSpread, checkStream, checkStreamAccess } from './admission.js';
import { ConfiguredReceiver, type SubscriptionContext } from './configured-receiver.js';
import { SN } from './names.js';
import { orProblem, receiversOf, type Planned, type Service } from './plan.js';
import { receiverState } from './state-writer.js';

/** A configured subscription (RFC 8639 §2.5). Its machine decides what happens to its receivers. */
export class ConfiguredSubscription implements Record<ConfiguredAction, () => void> {
  receivers: readonly ConfiguredReceiver[] = [];
  private phase = CONFIGURED_START;
  private stopTimer: Timer | undefined = undefined;
  private reason: string | undefined = undefined;

  constructor(
    private readonly context: SubscriptionContext,
    readonly id: number,
    private planned: Planned,
  ) {}

  private get service(): Service | undefined {
    const { outcome } = this.planned;
    return outcome instanceof Error ? undefined : outcome;
  }

  /** The figure's [evaluate]. It changes nothing where neither the subscription nor what it needs has changed. */
  evaluate(planned: Planned): void {
    const { clock, streams, port, wallTime, wallOffset } = this.context.device;
    const { outcome } = (this.planned = planned);
    const problem =
      outcome instanceof Error
        ? outcome
        : orProblem(() => {
            checkStream(outcome.terms, streams);
            checkSpread(port, outcome.terms);
          });
    clock.cancel(this.stopTimer);
    if (problem) {
      this.handle('reject', problem instanceof SubscriptionError ? problem.reason : undefined);
      return;
    }
    const stopTime = this.service?.terms.stopTime ?? Infinity;
    if (stopTime <= wallTime) {
      this.handle('stopTime');
      return;
    }
    if (stopTime < Infinity) this.stopTimer = clock.at(stopTime - wallOffset, () => this.handle('stopTime'));
    this.handle('accept');
  }

  delete(): void {
    this.context.device.clock.cancel(this.stopTimer);
    this.handle('delete');
  }

  /** RFC 8639 §2.5.5. */
  reset(name: string): void {
    const receiver = this.receiver(name);
    if (!receiver)
      throw new DataError('data-missing', `subscription ${this.id} is serving no receiver '${name}'`);
    receiver.reset();
  }

  /** Its entry in the operational datastore. */
  stateEntry(): JsonObject {
    const { parameters } = this.planned;
    const receiver = receiversOf(parameters).map((configured) => ({
      ...configured,
      ...receiverState(this.receiver(configured.name as string)?.spec),
    }));
    const state = this.phase.name === 'start' ? 'valid' : this.phase.name;
    const senders = this.publisherIds();
    const { dependency = null, ...others } = parameters;
    return {
      ...others,
      // RFC 8639 §2.3: it goes with the subscription that it names.
      ...(this.context.has(dependency as number) && { dependency }),
      ...(senders.length > 0 && { [PUBLISHER_IDS]: senders }),
      'configured-subscription-state': state,
      receivers: { receiver },
    };
  }

  serveReceivers(): void {
    const { service, context } = this;
    if (!service) return;
    const { terms, endpoints } = service;
    const allowed = (name: string): boolean =>
      !orProblem(() => checkStreamAccess(context.device, terms, configuredReader(name)));
    for (const receiver of this.receivers) {
      const { name } = receiver.spec;
      if (endpoints.get(name)?.key !== receiver.connection.key) this.end(receiver, 'terminate');
      else if (!allowed(name)) this.end(receiver, 'terminate', `${SN}stream-unavailable`);
      else receiver.revise(terms);
    }
    for (const [name, endpoint] of endpoints) {
      if (this.receiver(name) || !allowed(name)) continue;
      const receiver = new ConfiguredReceiver(context, this.id, name, endpoint, terms);
      this.receivers = this.receivers.concat(receiver);
      receiver.open();
    }
  }

  terminateReceivers(reason = this.reason): void {
    for (const receiver of this.receivers) this.end(receiver, 'terminate', reason);
  }

  completeReceivers(): void {
    for (const receiver of this.receivers) this.end(receiver, 'complete');
  }

  /** distributed-notif §6: those that subscription-started names. */
  private publisherIds(): number[] {
    const { service, context } = this;
    const specs = this.receivers
      .map(({ connection }) => connection.spec)
      .filter(({ distributed }) => distributed);
    if (!service || specs.length === 0) return [];
    const senders = checkSpread(context.device.port, service.terms) ? Infinity : 1;
    return [
      ...new Set(
        specs.flatMap(({ agents }) => agents.slice(0, senders).map(({ publisherId }) => publisherId)),
      ),
    ];
  }

  private handle(event: ConfiguredEvent, reason?: string): void {
    const { to, actions } = this.phase.after(event);
    this.phase = to;
    this.reason = reason;
    for (const action of actions) this[action]();
    this.context.stateWriter.changed();
  }

  private receiver(name: string): ConfiguredReceiver | undefined {
    return this.receivers.find(({ spec }) => spec.name === name);
  }

  private end(receiver: ConfiguredReceiver, event: 'terminate' | 'complete', reason?: string): void {
    this.receivers = this.receivers.filter((each) => each !== receiver);
    receiver.end(event, reason);
  }
}
