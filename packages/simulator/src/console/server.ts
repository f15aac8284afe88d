import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import { readFileSync } from 'node:fs';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { hostname } from 'node:os';
import { formatEndpoint, isLoopback, isUnspecified, unmappedAddress, type Endpoint } from '@yangcast/common';
import { builtFileUrl } from '../built-file.js';
import type { Control } from '../control/control.js';
import { Dispatcher, errorReply, malformed, MOST_MESSAGE_BYTES, tooBig } from '../control/dispatcher.js';
import { decode } from '../control/lines.js';
import { serveHttp } from '../http-server.js';

const LOCAL_NAMES = ['localhost', '127.0.0.1', '::1'];
const HEADERS = {
  'cache-control': 'no-store',
  'referrer-policy': 'no-referrer',
  'x-content-type-options': 'nosniff',
};

interface ConsoleServer {
  /** With the token. */
  readonly url: string;
  close(): Promise<void>;
}

/** Serves the page and `POST /rpc`. A call that comes before the fleet is up waits for it. */
export async function serveConsole(
  { host, port }: Endpoint,
  ready: Promise<Control>,
): Promise<ConsoleServer> {
  const token = randomBytes(24).toString('base64url');
  const page = readFileSync(new URL(builtFileUrl('console.html')), 'utf8');
  const policy = policyFor(page);

  async function respond(request: IncomingMessage, response: ServerResponse): Promise<unknown> {
    const send = (status: number, type: string, body: string, headers = {}): unknown =>
      response
        .writeHead(status, { ...HEADERS, 'content-type': `${type}; charset=utf-8`, ...headers })
        .end(body);
    const refuse = (status: number, reason: string, headers = {}): unknown =>
      send(status, 'text/plain', `${reason}\n`, headers);
    const { pathname, searchParams } = new URL(request.url ?? '/', 'http://localhost');
    const { origin, authorization = '' } = request.headers;
    if (!isOwnHost(request, host)) return refuse(403, 'The Host header names another host.');
    if (origin !== undefined && origin !== `http://${request.headers.host ?? ''}`)
      return refuse(403, 'The request comes from another origin.');
    const offered = /^Bearer (.+)/i.exec(authorization)?.[1] ?? searchParams.get('token') ?? '';
    if (!timingSafeEqual(digest(offered), digest(token)))
      return refuse(401, 'Use the token in the URL that yangcast printed.', { 'www-authenticate': 'Bearer' });
    if (pathname === '/' && request.method === 'GET')
      return send(200, 'text/html', page, { 'content-security-policy': policy });
    if (pathname !== '/rpc') return refuse(404, 'There are GET / and POST /rpc.');
    if (request.method !== 'POST') return refuse(405, 'Use POST.', { allow: 'POST' });
    const body = await readBody(request);
    if (!body) return send(413, 'application/json', errorReply(tooBig()));
    const answer = await answerTo(body, await ready);
    return answer ? send(200, 'application/json', answer) : response.writeHead(204, HEADERS).end();
  }

  const { bound, close } = await serveHttp('the console', { host, port }, (request, response) => {
    respond(request, response).catch(() => response.destroy());
  });
  const name = isUnspecified(bound.address) ? hostname() : host;
  return { url: `http://${formatEndpoint(name, bound.port)}/?token=${token}`, close };
}

/** The errors of calls without an id have no other way back, so they join the replies. */
async function answerTo(body: Buffer, control: Control): Promise<string> {
  const json = decode(body);
  if (typeof json !== 'string') return errorReply(malformed('it is not UTF-8'));
  const messages: string[] = [];
  const collect = (message: string): void => void messages.push(message.replace(/^\[(.*)\]$/s, '$1'));
  const { run } = control;
  const began = run.parts.player.elapsed;
  const dispatcher = new Dispatcher(control, { notify: collect }, collect, (method, params) =>
    run.record(method, params, began),
  );
  await dispatcher.handle(json);
  await dispatcher.settle();
  const isBatch = /^\s*\[\s*[^\s\]]/.test(json) && !messages[0]?.includes('"code":-32700');
  return isBatch && messages.length > 0 ? `[${messages.join()}]` : messages.join();
}

/** Guards against DNS rebinding. The port is not compared, since it may be that of a tunnel. */
function isOwnHost({ headers, socket }: IncomingMessage, listening: string): boolean {
  const [, bracketed, plain] = /^(?:\[(.+)\]|([^:]+))(?::\d+)?$/.exec(headers.host ?? '') ?? [];
  const local = unmappedAddress(socket.localAddress ?? '');
  const names = [...LOCAL_NAMES, listening, local, ...(isLoopback(listening) ? [] : [hostname()])];
  return names.some((name) => name.toLowerCase() === (bracketed ?? plain)?.toLowerCase());
}

/** Undefined if it is too long. The rest is still read, so that the client receives the 413. */
async function readBody(request: AsyncIterable<Buffer>): Promise<Buffer | undefined> {
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of request) if ((length += chunk.length) <= MOST_MESSAGE_BYTES) chunks.push(chunk);
  return length > MOST_MESSAGE_BYTES ? undefined : Buffer.concat(chunks);
}

function digest(text: string): Buffer {
  return createHash('sha256').update(text).digest();
}

/** The page may run its own script and style, and call this server; nothing else. */
function policyFor(page: string): string {
  const hashOf = (tag: string): string => {
    const inline = page.slice(page.indexOf(`<${tag}>`) + tag.length + 2, page.lastIndexOf(`</${tag}>`));
    return `${tag}-src 'sha256-${digest(inline).toString('base64')}'`;
  };
  return `default-src 'none'; ${hashOf('script')}; ${hashOf('style')}; connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'`;
}
