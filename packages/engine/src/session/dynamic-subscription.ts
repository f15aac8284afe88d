import type { Timer } from '@yangcast/common';
import type {
  Author,
  FeedSource,
  HeaderStyle,
  Message,
  Receiver,
  ReceiverSpec,
  TransportSession,
} from '@yangcast/workers';
import type { Encoding, JsonObject } from '@yangcast/yang';
import type { DataTree } from '../api/device.js';
import type { MessageSink, Notification, Session, SessionOptions, Subscription } from '../api/session.js';
import { SubscriptionError } from '../errors.js';
import { terminationReason } from '../model/versioning.js';
import {
  checkFilterAccess,
  checkSpread,
  checkStream,
  checkStreamAccess,
} from '../subscriptions/admission.js';
import type { LedgerEntry } from '../subscriptions/ledger.js';
import { ENVELOPE } from '../subscriptions/names.js';
import { orProblem } from '../subscriptions/plan.js';
import type { PublishingDevice } from '../subscriptions/publishing-device.js';
import { receiverState, type StateWriter } from '../subscriptions/state-writer.js';
import { readTerms, type Terms } from '../subscriptions/terms.js';
import { Inbox } from './inbox.js';
import { listable, withId } from './rpc-input.js';

/** The session that has established a subscription. */
export interface Subscriber extends Pick<Session, 'modify' | 'resync' | 'delete'> {
  readonly device: PublishingDevice;
  readonly principal: Author;
  readonly protocol: SessionOptions['protocol'];
  readonly receiverName: string;
  readonly header: HeaderStyle;
  readonly subscriptions: Set<DynamicSubscription>;
}

/** A dynamic subscription (RFC 8639 §2.4): the subscriber's handle, and the way out for its one receiver. */
export class DynamicSubscription implements Subscription, TransportSession, LedgerEntry {
  readonly spec: ReceiverSpec;
  readonly source: FeedSource;
  readonly stateWriter: StateWriter;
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
    readonly session: Subscriber,
    readonly id: number,
    readonly output: DataTree,
    public parameters: JsonObject,
    terms: Terms,
  ) {
    const { device } = session;
    this.encoding = terms.encoding;
    this.sink = this.inbox = new Inbox(terms.encoding, () => this.wake());
    const { ledger, coordinator, stateWriter } = device.subscriptions;
    this.source = device.port;
    this.stateWriter = stateWriter;
    this.spec = ledger.add(this, {
      device: device.identity,
      subscription: id,
      name: session.receiverName,
      reader: session.principal,
      header: session.header,
      connection: undefined,
    });
    this.receiver = coordinator.open(this.spec, this, terms);
    stateWriter.follow(undefined, terms);
    this.armStopTime();
  }

  get state(): Subscription['state'] {
    const { state } = this.receiver;
    return state === 'start' ? 'active' : (state as Subscription['state']);
  }

  get blocked(): boolean {
    // The iterator can still be read after a close, so it takes all that waits, with the end.
    return this.sink.full && !(this.sink === this.inbox && this.session.device.closing);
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
    this.session.device.subscriptions.coordinator.egress.offer(this.receiver.queue);
  }

  nextSequence(): number {
    return ++this.sequence;
  }

  send(parts: readonly Uint8Array[], { eventTime }: Message): undefined {
    try {
      this.sink.write(Buffer.concat(parts), eventTime);
    } catch (error) {
      this.session.device.warn(`the sink of subscription ${this.id} failed, which ends it: ${String(error)}`);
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
      this.change(terms, 'revise');
      this.receiver.handle('relief');
    } else this.change(terms, 'modify');
    this.armStopTime();
    this.stateWriter.changed();
  }

  /** After a change of named filters, access rules, streams or modules (RFC 8639 §2.7.2, §2.7.3). */
  evaluate(envelopeChanged: boolean): void {
    const { receiver, session } = this;
    const { device } = session;
    this.listed = undefined;
    if (envelopeChanged && session.header !== this.spec.header) {
      this.terminate(`${ENVELOPE}notification-envelope-changed`);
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
    if (terms instanceof Error) this.terminate(terms instanceof SubscriptionError ? terms.reason : undefined);
    else if (terms.announced !== receiver.terms.announced || receiver.interrupted)
      this.change(terms, 'revise');
  }

  /** RFC 8639 §2.3: the subscription that it depended on is gone. Its receiver is not told. */
  dropDependency(): void {
    const { receiver } = this;
    const without = (members: JsonObject): JsonObject =>
      Object.fromEntries(Object.entries(members).filter(([name]) => name !== 'dependency'));
    const announced = JSON.stringify(without(JSON.parse(receiver.terms.announced) as JsonObject));
    this.parameters = without(this.parameters);
    this.listed = undefined;
    receiver.terms = { ...receiver.terms, dependency: undefined, announced };
  }

  /** Its entry in the operational datastore. */
  stateEntry(): JsonObject {
    const receiver = [{ name: this.spec.name, ...receiverState(this.spec) }];
    this.listed ??= listable(this.session.device.model.schema, this.parameters);
    return { ...this.listed, receivers: { receiver } };
  }

  ended(): void {
    const { device } = this.session;
    device.clock.cancel(this.stopTimer);
    device.subscriptions.forget(this.id);
    this.stateWriter.follow(this.receiver.terms, undefined);
    this.stateWriter.changed();
  }

  retired(): void {
    this.session.subscriptions.delete(this);
    this.sink.end();
  }

  private change(terms: Terms, event: 'modify' | 'revise'): void {
    this.stateWriter.follow(this.receiver.terms, terms);
    this.receiver.change(terms, event);
  }

  private terminate(reason: string | undefined): void {
    this.receiver.handle('terminate', reason && terminationReason(this.session.device.model, reason));
  }

  private armStopTime(): void {
    const { clock, wallTime, wallOffset } = this.session.device;
    const { receiver } = this;
    const { stopTime } = receiver.terms;
    clock.cancel(this.stopTimer);
    if (stopTime === Infinity) return;
    if (stopTime > wallTime) {
      this.stopTimer = clock.at(stopTime - wallOffset, () => receiver.handle('complete'));
    } else if (receiver.state !== 'start') {
      // A replay that stops in the past ends once it has been started.
      receiver.handle('complete');
    }
  }
}
