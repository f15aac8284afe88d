import { randomBytes } from 'node:crypto';
import { formatEndpoint } from '@yangcast/common';
import type { Device, Session, Subscription } from '@yangcast/engine';
import type { JsonObject } from '@yangcast/yang';
import { ProtocolError } from '../protocol-error.js';
import { checkQuery, notFound, checkMethod, type Answer, type Exchange } from './exchange.js';

export const STREAMS_PATH = '/restconf/subscriptions/';

const HEADERS = { 'content-type': 'text/event-stream', 'cache-control': 'no-cache' };
const FIELD = Buffer.from('data: ');
const END_OF_EVENT = Buffer.from('\n\n');

interface Stream {
  readonly subscription: Subscription;
  readonly session: Session;
  readonly device: Device;
  readonly user: string;
  readonly input: JsonObject;
  /** Runs until the GET comes. */
  timer: NodeJS.Timeout | undefined;
}

/** Dynamic subscriptions over server-sent events (RFC 8650 §3.4). Each ends with the response that carries it. */
export class EventStreams {
  /** By the last step of the URI, which must not be predictable (§9). */
  private readonly byToken = new Map<string, Stream>();
  private closed = false;

  constructor(private readonly claimTimeout: number) {}

  async establish(input: JsonObject, exchange: Exchange): Promise<Subscription> {
    const { device, session, user, body, format } = exchange;
    const token = randomBytes(16).toString('base64url');
    const subscription = await session.establish(input, {
      encoding: body?.format ?? format,
      deferred: true,
      uri: () => `https://${authorityOf(exchange)}${STREAMS_PATH}${token}`,
    });
    const timer = setTimeout(() => this.end(token), this.claimTimeout);
    this.byToken.set(token, { subscription, session, device, user, input, timer });
    if (this.closed) this.end(token);
    return subscription;
  }

  /** The session that can change the subscription, which only its own user may. Any other is refused by the engine. */
  sessionFor(id: number, { device, user, session }: Exchange): Session {
    for (const stream of this.byToken.values()) {
      if (stream.device === device && stream.subscription.id === id && stream.user === user)
        return stream.session;
    }
    return session;
  }

  /** The ids of the user's subscriptions to an event stream. */
  subscribedTo(name: unknown, { device, user }: Exchange): number[] {
    return [...this.byToken.values()]
      .filter((stream) => stream.device === device && stream.user === user && stream.input.stream === name)
      .map(({ subscription }) => subscription.id);
  }

  open(token: string, exchange: Exchange): Answer | undefined {
    const { request, response, device, user } = exchange;
    const stream = this.byToken.get(token);
    if (stream?.device !== device || stream.user !== user || stream.subscription.state === 'ended')
      throw notFound('there is no subscription at this URI');
    checkQuery(exchange, []);
    const optionsAnswer = checkMethod(exchange, ['GET']);
    if (optionsAnswer || request.method === 'HEAD') return optionsAnswer ?? { status: 200, headers: HEADERS };
    if (!stream.timer) throw new ProtocolError('in-use', 'another request is reading this subscription');
    clearTimeout(stream.timer);
    stream.timer = undefined;
    if (request.socket.destroyed) {
      this.end(token);
      return undefined;
    }

    const { subscription } = stream;
    request.socket.setTimeout(0);
    response.writeHead(200, { ...HEADERS, connection: 'close' }).flushHeaders();
    response.on('drain', () => subscription.wake());
    request.socket.once('close', () => this.end(token));
    subscription.sendTo({
      get full() {
        return response.writableNeedDrain;
      },
      write: (message) => void response.write(toEvent(message)),
      end: () => void response.end(),
    });
    return undefined;
  }

  close(): void {
    this.closed = true;
    for (const token of this.byToken.keys()) this.end(token);
  }

  private end(token: string): void {
    const stream = this.byToken.get(token);
    this.byToken.delete(token);
    clearTimeout(stream?.timer);
    void stream?.session.close();
  }
}

/** The encoders escape every line break, so a message is always one line. */
function toEvent(message: Uint8Array): Buffer {
  return Buffer.concat([FIELD, message, END_OF_EVENT]);
}

/** The name by which the client knows the device, so that the certificate fits and a tunnel still works. */
function authorityOf({ request: { headers, socket } }: Exchange): string {
  if (/^([\w.-]+|\[[\da-f:.]+\])(:\d+)?$/i.test(headers.host ?? '')) return headers.host ?? '';
  return formatEndpoint(socket.localAddress ?? '', socket.localPort ?? 443);
}
