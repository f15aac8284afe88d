import { formatTime, type Author, type Denial, type Edit, type HeaderStyle } from '@yangcast/workers';
import { DataError, parsePath, type Encoding, type JsonObject } from '@yangcast/yang';
import type { DataTree, ReadOptions, WriteOptions } from '../api/device.js';
import type { EstablishOptions, Session, SessionOptions, Subscription } from '../api/session.js';
import { SubscriptionError, UnavailableError } from '../errors.js';
import { toJsonText } from '../json-text.js';
import { checkArray, checkNames, checkText, oneOf } from '../option-checks.js';
import {
  checkFilterAccess,
  checkSpread,
  checkStream,
  checkStreamAccess,
  checkTimes,
  checkUpdateSize,
  revisedReplayStart,
} from '../subscriptions/admission.js';
import { RESTCONF_URI, SN, YP } from '../subscriptions/names.js';
import type { PublishingDevice } from '../subscriptions/publishing-device.js';
import { ALL_ENCODINGS, ENCODING_IDENTITIES, readTerms, type Terms } from '../subscriptions/terms.js';
import { DynamicSubscription } from './dynamic-subscription.js';
import { editDevice } from './editing.js';
import { getTree, readEncoded } from './reading.js';
import { checkId, modified, readInput } from './rpc-input.js';

/** RFC 8640 §3 and RFC 8650 §3.2. */
const ENCODINGS: Readonly<Record<string, readonly Encoding[]>> = {
  netconf: ['xml'],
  restconf: ['json', 'xml'],
};

/** The subscription RPCs of RFC 8639 §2.4 and RFC 8641 §4.4, for one user of one device. */
export class DeviceSession implements Session {
  readonly principal: Author;
  /** Those whose last message has not been delivered. */
  readonly subscriptions = new Set<DynamicSubscription>();
  readonly protocol: SessionOptions['protocol'];
  private closed = false;

  constructor(
    readonly device: PublishingDevice,
    readonly id: number,
    options: SessionOptions,
  ) {
    checkNames(options, ['user', 'groups', 'protocol']);
    if (options.user !== undefined) checkText('user', options.user);
    checkArray('groups', options.groups ?? []);
    for (const group of options.groups ?? []) checkText('a group', group);
    if (options.protocol !== undefined) oneOf('protocol', options.protocol, ['netconf', 'restconf']);
    this.principal = {
      user: options.user,
      groups: [...(options.groups ?? [])],
      authenticated: true,
      sessionId: id,
    };
    this.protocol = options.protocol;
  }

  get receiverName(): string {
    return this.principal.user ?? `session-${this.id}`;
  }

  get header(): HeaderStyle {
    if (this.protocol === 'restconf') return this.device.plan.envelope ? 'envelope' : 'restconf';
    return this.protocol === 'netconf' ? 'notification' : 'bare';
  }

  async establish(input: unknown, options: EstablishOptions = {}): Promise<Subscription> {
    const { device } = this;
    checkNames(options, ['encoding', 'deferred', 'uri']);
    const usual = this.protocol === 'netconf' ? 'xml' : 'json';
    const encoding = ENCODING_IDENTITIES[oneOf('encoding', options.encoding ?? usual, ALL_ENCODINGS)];
    const text = toJsonText(input);
    return this.rpc(`${SN}establish-subscription`, async () => {
      const given = readInput(device.model.schema, 'establish-subscription', JSON.parse(text));
      const id = device.subscriptions.newDynamicId();
      const uri = options.uri && { [RESTCONF_URI]: options.uri(id) };
      const parameters = this.withoutStrayDependency({ id, encoding, ...given, ...uri });
      const terms = await this.admit(parameters);
      const revised = await revisedReplayStart(device, terms);
      this.checkOpen();

      const output = {
        id,
        ...(revised !== undefined && { 'replay-start-time-revision': formatTime(revised) }),
        ...uri,
      };
      const subscription = new DynamicSubscription(this, id, output, parameters, terms);
      this.subscriptions.add(subscription);
      device.subscriptions.dynamic.set(id, subscription);
      device.subscriptions.stateWriter.changed();
      if (!options.deferred) subscription.start();
      return subscription;
    });
  }

  async modify(input: unknown): Promise<void> {
    const text = toJsonText(input);
    return this.rpc(`${SN}modify-subscription`, async () => {
      const given = readInput(this.device.model.schema, 'modify-subscription', JSON.parse(text));
      const parameters = modified(this.own(given.id).parameters, given);
      const terms = await this.admit(parameters);
      this.own(given.id).adopt(parameters, terms);
    });
  }

  delete(id: number): Promise<void> {
    return this.rpc(`${SN}delete-subscription`, () => this.own(id).discard());
  }

  kill(id: number): Promise<void> {
    return this.rpc(`${SN}kill-subscription`, () => {
      const subscription = this.device.subscriptions.dynamic.get(checkId(id));
      if (!subscription)
        throw new SubscriptionError(`${SN}no-such-subscription`, `there is no dynamic subscription ${id}`);
      subscription.receiver.handle('terminate');
    });
  }

  resync(id: number): Promise<void> {
    return this.rpc(`${YP}resync-subscription`, async () => {
      const { receiver } = this.own(id, `${YP}no-such-subscription-resync`);
      const { trigger } = receiver.terms;
      if (trigger.kind !== 'on-change' || !trigger.sync) {
        throw new SubscriptionError(
          `${YP}on-change-sync-unsupported`,
          'only an on-change subscription with sync-on-start can be resynchronised',
        );
      }
      await checkUpdateSize(this.device, receiver.terms, this.principal);
      receiver.handle('resync');
    });
  }

  async resetReceiver(subscription: number, receiver: string): Promise<{ time: string }> {
    const { device } = this;
    const entry = `subscription=${subscription}/receivers/receiver=${encodeURIComponent(receiver)}`;
    const action = parsePath(device.model.schema, `/${SN}subscriptions/${entry}/reset`);
    this.checkOpen();
    if (!device.rights(this.principal).mayExecute(action)) throw this.denied('reset');
    return device.resetReceiver(subscription, receiver);
  }

  async get(options: ReadOptions = {}): Promise<DataTree> {
    this.checkOpen();
    return getTree(this.device, options, this.principal).catch(this.countDeniedWrite);
  }

  async read(encoding: Encoding, options: ReadOptions = {}): Promise<Uint8Array> {
    this.checkOpen();
    return readEncoded(this.device, oneOf('encoding', encoding, ALL_ENCODINGS), options, this.principal);
  }

  async edit(edits: readonly Edit[], options: WriteOptions = {}): Promise<void> {
    this.checkOpen();
    return editDevice(this.device, edits, options, this.principal).catch(this.countDeniedWrite);
  }

  authorize(module: string, name: string): void {
    if (!this.device.rights(this.principal).mayExecute({ module, name })) throw this.denied(name);
  }

  close(): Promise<void> {
    this.closed = true;
    for (const subscription of [...this.subscriptions]) subscription.discard();
    return Promise.resolve();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  private rpc<Result>(qualifiedName: string, perform: () => Result | Promise<Result>): Promise<Result> {
    return this.device.exclusively(() => {
      const [module = '', name = ''] = qualifiedName.split(':');
      this.checkOpen();
      this.authorize(module, name);
      return perform();
    });
  }

  private async admit(parameters: JsonObject): Promise<Terms> {
    const { device, protocol } = this;
    checkFilterAccess(device, parameters, this.principal);
    const terms = readTerms(device.plan, parameters);
    if (protocol && !ENCODINGS[protocol]?.includes(terms.encoding)) {
      throw new SubscriptionError(
        `${SN}encoding-unsupported`,
        `${protocol.toUpperCase()} does not carry ${terms.encoding.toUpperCase()}`,
      );
    }
    // RFC 8639 §2.3: a DSCP value needs a connection of its own.
    if (protocol && terms.dscp !== 0)
      throw new SubscriptionError(`${SN}dscp-unavailable`, "the session's connection cannot be marked");
    checkTimes(terms, device.wallTime);
    checkStream(terms, device.streams);
    checkSpread(device.port, terms);
    checkStreamAccess(device, terms, this.principal);
    await checkUpdateSize(device, terms, this.principal);
    return terms;
  }

  /** RFC 8639 §2.3: a dependency on a subscription that the subscriber has no access to is silently removed. */
  private withoutStrayDependency(parameters: JsonObject): JsonObject {
    const { dependency, ...others } = parameters;
    const { dynamic, configured } = this.device.subscriptions;
    const parent = dynamic.get(dependency as number);
    const accessible = parent
      ? parent.receiver.spec.reader?.user === this.principal.user
      : configured.has(dependency as number);
    return accessible ? parameters : others;
  }

  private own(id: unknown, reason = `${SN}no-such-subscription`): DynamicSubscription {
    const subscription = this.device.subscriptions.dynamic.get(checkId(id));
    if (subscription instanceof DynamicSubscription && subscription.session === this) return subscription;
    throw new SubscriptionError(reason, `this session has no subscription ${String(id)}`);
  }

  private denied(operation: string): DataError {
    this.countDenial('operations');
    return new DataError('access-denied', `the access rules do not allow this user to invoke ${operation}`);
  }

  private readonly countDeniedWrite = (error: unknown): never => {
    if (error instanceof DataError && error.tag === 'access-denied') this.countDenial('data-writes');
    throw error;
  };

  private countDenial(of: Denial): void {
    if (!this.device.removed) this.device.port.send({ type: 'count-denial', of });
  }

  private checkOpen(): void {
    if (this.closed) throw new UnavailableError('the session is closed');
    this.device.checkAvailable();
  }
}
