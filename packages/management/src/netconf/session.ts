import { withoutZone } from '@yangcast/common';
import type { Device, Session } from '@yangcast/engine';
import { DataError, escapeXml, type JsonObject, type XmlElement } from '@yangcast/yang';
import type { Login } from '../accounts.js';
import type { Connection } from '../connections.js';
import { readXmlMessage } from '../data/text.js';
import { attributeOf, element, NETCONF_NAMESPACE } from '../data/xml.js';
import { errorToXml } from '../error-encoding.js';
import type { Limits } from '../options.js';
import { ProtocolError, toProtocolError } from '../protocol-error.js';
import { capabilitiesOf, readClientHello, serverHello } from './hello.js';
import type { Caller, Reply } from './operation.js';
import { perform } from './operations.js';
import { SessionSubscriptions } from './session-subscriptions.js';
import {
  zeroCounts,
  type EndReason,
  type ListedSession,
  type MessageCounts,
  type SessionTable,
} from './session-table.js';
import type { Wire } from './wire.js';

/** One NETCONF session (RFC 6241): hellos, then requests in turn. Its locks and subscriptions end with it. */
export class NetconfSession implements Caller, ListedSession {
  readonly device: Device;
  readonly running: Caller['running'];
  readonly candidate: Caller['candidate'];
  readonly session: Session;
  readonly subscriptions: SessionSubscriptions;
  readonly identity: JsonObject;
  readonly loginTime = new Date().toISOString();
  readonly counts = zeroCounts();
  private ended = false;

  constructor(
    { device, running, candidate, socket }: Connection,
    login: Login,
    readonly table: SessionTable,
    private readonly wire: Wire,
    private readonly limits: Limits,
  ) {
    this.device = device;
    this.running = running;
    this.candidate = candidate;
    this.session = device.openSession({ ...login, protocol: 'netconf' });
    this.subscriptions = new SessionSubscriptions(wire, () => {
      this.count('out-notifications');
      table.publishSoon();
    });
    const source = withoutZone(socket.remoteAddress ?? '');
    this.identity = { username: login.user, 'session-id': this.id, ...(source && { 'source-host': source }) };
    wire.onClose = () => this.end('dropped');
    table.add(this);
  }

  get id(): number {
    return this.session.id;
  }

  /** Resolves when the session has ended, and never rejects. */
  async run(): Promise<void> {
    let failure: EndReason = 'bad-hello';
    try {
      await this.exchangeHellos();
      failure = 'other';
      for (let message; (message = await this.wire.receive());) await this.answer(message);
      this.end('dropped');
    } catch (error) {
      this.reply(undefined, this.refusal(error));
      this.end(failure);
    }
  }

  end(reason: EndReason, killedBy?: number): void {
    if (this.ended) return;
    this.ended = true;
    void this.session.close();
    void Promise.all([this.running.release(this.id), this.candidate.release(this.id)]).then(() =>
      this.table.publish(),
    );
    this.table.remove(this, reason, killedBy);
    this.wire.close();
  }

  private async exchangeHellos(): Promise<void> {
    await this.table.describe();
    this.table.publish();
    this.wire.send(serverHello(await capabilitiesOf(this.device), this.id));
    const timer = setTimeout(() => this.end('timeout'), this.limits.loginTimeout);
    const hello = await this.wire.receive().finally(() => clearTimeout(timer));
    if (hello) this.wire.use(readClientHello(await readXmlMessage(hello, this.limits)));
  }

  /** From an operation's effect to its reply there are only microtasks, so no notification can come between. */
  private async answer(message: Buffer): Promise<void> {
    let rpc: XmlElement | undefined;
    let request: XmlElement | undefined;
    let reply: Reply;
    try {
      rpc = checkRpc(await readXmlMessage(message, this.limits));
      if (this.ended) return;
      request = requestIn(rpc);
      this.count('in-rpcs');
      await this.table.describe();
      this.table.publish();
      reply = await perform(request, this);
    } catch (error) {
      if (!request) this.count('in-bad-rpcs');
      reply = this.refusal(error);
    }
    this.table.publish();
    this.reply(rpc, reply);
  }

  private refusal(error: unknown): Reply {
    this.count('out-rpc-errors');
    return {
      content: [element('rpc-error', errorToXml(this.device.schema, toProtocolError(error), 'netconf'))],
    };
  }

  private reply(rpc: XmlElement | undefined, { content, afterwards }: Reply): void {
    const start = `<rpc-reply xmlns="${NETCONF_NAMESPACE}"${rpc ? echoedAttributes(rpc) : ''}>`;
    this.wire.send(start, ...content, '</rpc-reply>');
    if (!this.ended) afterwards?.();
  }

  private count(counter: keyof MessageCounts): void {
    this.counts[counter]++;
    this.table.totals[counter]++;
  }
}

function checkRpc(rpc: XmlElement): XmlElement {
  if (rpc.name === 'rpc' && (rpc.namespace === NETCONF_NAMESPACE || rpc.namespace === '')) return rpc;
  throw new DataError(
    'malformed-message',
    `expected NETCONF's <rpc>, found <${rpc.name}> in '${rpc.namespace}'`,
  );
}

function requestIn(rpc: XmlElement): XmlElement {
  if (attributeOf(rpc, 'message-id') === undefined) {
    const info = { 'bad-attribute': 'message-id', 'bad-element': 'rpc' };
    throw new ProtocolError('missing-attribute', '<rpc> needs a message-id', { type: 'rpc', info });
  }
  const [request, ...others] = rpc.children;
  if (request && others.length === 0) return request;
  throw new DataError('malformed-message', '<rpc> must hold one operation');
}

/** RFC 6241 §4.2: a reply has all the attributes of its request. */
function echoedAttributes({ attributes }: XmlElement): string {
  const echoed = new Map<string, string>();
  for (const { prefix, name, namespace, value } of attributes) {
    if (prefix !== '' && prefix !== 'xml') echoed.set(`xmlns:${prefix}`, namespace);
    echoed.set(prefix === '' ? name : `${prefix}:${name}`, value);
  }
  return [...echoed].map(([name, value]) => ` ${name}="${escapeXml(value)}"`).join('');
}
