import type { Timer } from '@yangcast/workers';
import type { Encoding, JsonObject } from '@yangcast/yang';
import type { DataTree } from '../api/device.js';
import type { MessageSink, Notification, Subscription } from '../api/session.js';
import type { Message, Outlet } from '../egress/message.js';
import { SubscriptionError } from '../errors.js';
import {
  checkFilterAccess,
  checkSpread,
  checkStream,
  checkStreamAccess,
} from '../subscriptions/admission.js';
import { DYNAMIC_START } from '../subscriptions/machines.js';
import { ENVELOPE } from '../subscriptions/names.js';
import { orProblem } from '../subscriptions/plan.js';
import { receiverState } from '../subscriptions/receiver-state.js';
import { Receiver } from '../subscriptions/receiver.js';
import { readTerms, type Terms } from '../subscriptions/terms.js';
import type { DeviceSession } from './device-session.js';
import { Inbox } from './inbox.js';
import { listable, withId } from './rpc-input.js';

/** A dynamic subscription (RFC 8639 §2.4): the subscriber's handle, and the outlet of its one receiver. */
export class DynamicSubscription implements Subscription, Outlet {
  readonly receiver: Receiver;
  readonly encoding: Encoding;
  readonly maxBodyBytes = Infinity;
  readonly agentIds = undefined;
  private sequence = 0;
  private readonly inbox: Inbox;
  private sink: MessageSink;
  private listed: JsonObject | undefined = undefined;
  private stopTimer: Timer | undefined = undefined;

  constructor(
    readonly session: DeviceSession,
    readonly id: number,
    readonly output: DataTree,
    public parameters: JsonObject,
    terms: Terms,
  ) {
    const { device } = session;
    this.encoding = terms.encoding;
    this.sink = this.inbox = new Inbox(terms.encoding, () => this.wake());
    const setup = {
      subscription: id,
      name: session.receiverName,
      reader: session.principal,
      outlet: this,
      header: session.header,
      publisherId: undefined,
      onEnded: () => {
        device.services.agenda.cancel(this.stopTimer);
        device.subscriptions.dynamic.delete(id);
      },
      onRetired: () => {
        session.subscriptions.delete(this);
        this.sink.end();
      },
    };
    this.receiver = new Receiver(device, setup, DYNAMIC_START, terms);
    this.armStopTime();
  }

  get state(): Subscription['state'] {
    const { state } = this.receiver;
    return state === 'start' ? 'active' : (state as Subscription['state']);
  }

  get blocked(): boolean {
    // The iterator can still be read after a close, so it takes all that waits, with the end.
    return this.sink.full && !(this.sink === this.inbox && this.session.device.services.closing);
  }

  [Symbol.asyncIterator](): AsyncIterator<Notification, undefined> {
    this.start();
    return { next: () => this.inbox.next() };
  }

  modify(input: unknown): Promise<void> {
    return this.session.modify(withId(input, this.id));
  }

  resync(): Promise<void> {
    return this.session.resync(this.id);
  }

  delete(): Promise<void> {
    return this.session.delete(this.id);
  }

  sendTo(sink: MessageSink): void {
    this.sink = sink;
    this.inbox.drain(sink);
    this.inbox.end();
    if (!this.session.subscriptions.has(this)) sink.end();
    this.start();
    this.wake();
  }

  start(): void {
    if (this.receiver.state !== 'start') return;
    this.receiver.handle('connect');
    this.armStopTime();
  }

  wake(): void {
    this.session.device.services.egress.offer(this.receiver.flow);
  }

  nextSequence(): number {
    return ++this.sequence;
  }

  send(parts: readonly Uint8Array[], { eventTime }: Message): undefined {
    try {
      this.sink.write(Buffer.concat(parts), eventTime);
    } catch (error) {
      this.session.device.services.warn(
        `the sink of subscription ${this.id} failed, which ends it: ${String(error)}`,
      );
      queueMicrotask(() => this.discard());
    }
    return undefined;
  }

  /** Ends it with nothing more delivered, not even what waits in the inbox. */
  discard(): void {
    this.receiver.handle('delete');
    this.receiver.abandon('ended');
    this.inbox.drain();
  }

  adopt(parameters: JsonObject, terms: Terms): void {
    this.parameters = parameters;
    this.listed = undefined;
    if (this.session.protocol === 'restconf') {
      // RFC 8650 §3.4: the reply travels apart from the updates, so the stream must show where the new terms begin.
      this.receiver.change(terms, 'revise');
      this.receiver.handle('relief');
    } else this.receiver.change(terms, 'modify');
    this.armStopTime();
    this.session.device.subscriptions.stateChanged();
  }

  /** After a change of named filters, access rules, streams or modules (RFC 8639 §2.7.2, §2.7.3). */
  evaluate(envelopeChanged: boolean): void {
    const { receiver, session } = this;
    const { device } = session;
    this.listed = undefined;
    if (envelopeChanged && session.header !== receiver.setup.header) {
      receiver.handle('terminate', `${ENVELOPE}notification-envelope-changed`);
      return;
    }
    const terms = orProblem(() => {
      checkFilterAccess(device, this.parameters, session.principal);
      const read = readTerms(device.plan, this.parameters);
      checkStream(read, device.streams);
      checkSpread(device.port, read);
      checkStreamAccess(device, read, session.principal);
      return read;
    });
    if (terms instanceof Error)
      receiver.handle('terminate', terms instanceof SubscriptionError ? terms.reason : undefined);
    else if (terms.announced !== receiver.terms.announced || receiver.interrupted)
      receiver.change(terms, 'revise');
  }

  /** Its entry in the operational datastore. */
  stateEntry(): JsonObject {
    const receiver = [{ name: this.receiver.setup.name, ...receiverState(this.receiver) }];
    this.listed ??= listable(this.session.device.model.schema, this.parameters);
    return { ...this.listed, receivers: { receiver } };
  }

  private armStopTime(): void {
    const { agenda } = this.session.device.services;
    const { receiver } = this;
    const { stopTime } = receiver.terms;
    agenda.cancel(this.stopTimer);
    if (stopTime === Infinity) return;
    if (stopTime > agenda.wallTime) {
      this.stopTimer = agenda.at(stopTime - agenda.wallOffset, () => receiver.handle('complete'));
    } else if (receiver.state !== 'start') {
      // A replay that stops in the past ends once it has been started.
      receiver.handle('complete');
    }
  }
}
