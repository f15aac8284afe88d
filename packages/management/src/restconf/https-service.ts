import type { IncomingMessage, ServerResponse } from 'node:http';
import { createServer } from 'node:https';
import type { Socket } from 'node:net';
import type { Accounts, Login } from '../accounts.js';
import type { Connection } from '../connections.js';
import { ProtocolError, toProtocolError } from '../protocol-error.js';
import type { Service, ServiceContext } from '../service.js';
import type { Credentials } from './certificate.js';
import { HOST_META } from './discovery.js';
import { errorAnswer } from './errors.js';
import { EventStreams } from './event-streams.js';
import type { Answer } from './exchange.js';
import { answerFormat, mediaTypeOf, readBody, type Format } from './media.js';
import { route } from './router.js';

/** RESTCONF over TLS (RFC 8040 §2), with HTTP basic authentication. */
export function restconfService(context: ServiceContext, credentials: Credentials): Service {
  const { limits } = context;
  const connections = new Map<string, Connection>();
  const streams = new EventStreams(limits.loginTimeout);

  const server = createServer({ ...credentials, minVersion: 'TLSv1.2' }, (request, response) => {
    const connection = connections.get(endsOf(request.socket));
    if (!connection) return void request.socket.destroy();
    const format = answerFormat(request);
    answer(request, response, connection, format)
      .catch((error: unknown) =>
        errorAnswer(connection.device.schema, toProtocolError(error), format ?? 'json'),
      )
      .then((result) => result && send(response, result, format ?? 'json', limits.loginTimeout))
      .catch(() => request.socket.destroy());
  });
  server.timeout = server.keepAliveTimeout = limits.loginTimeout;

  async function answer(
    request: IncomingMessage,
    response: ServerResponse,
    connection: Connection,
    format: Format | undefined,
  ): Promise<Answer | undefined> {
    const [path = '', ...search] = (request.url ?? '').split('?');
    if (path === '/.well-known/host-meta') return HOST_META;
    const login = authenticate(request, response, connection, context.accounts);
    if (!format && !request.headers.accept?.includes('text/event-stream')) {
      const message = `answers come as ${mediaTypeOf('json')} or ${mediaTypeOf('xml')}`;
      throw new ProtocolError('invalid-value', message, { status: 406 });
    }
    const { device, running, candidate } = connection;
    const exchange = {
      ...{ request, response, device, running, candidate },
      method: request.method === 'HEAD' ? 'GET' : (request.method ?? ''),
      query: readQuery(search.join('?')),
      body: await readBody(request, limits),
      format: format ?? 'json',
      user: login.user,
      // HTTP has no sessions, so each request has its own. Only one that establishes a subscription lives on.
      session: device.openSession({ ...login, protocol: 'restconf' }),
    };
    return route(path, exchange, streams);
  }

  return {
    accept(connection) {
      const ends = endsOf(connection.socket);
      connections.set(ends, connection);
      connection.socket.once('close', () => connections.delete(ends));
      server.emit('connection', connection.socket);
    },
    close: () => streams.close(),
  };
}

/** What a TLS socket has in common with the TCP socket under it. */
function endsOf({ localAddress, remoteAddress, remotePort }: Socket): string {
  return [localAddress, remoteAddress, remotePort].join(' ');
}

function authenticate(
  { headers }: IncomingMessage,
  response: ServerResponse,
  connection: Connection,
  accounts: Accounts,
): Login {
  const encoded = /^basic +(\S+)$/i.exec(headers.authorization ?? '')?.[1];
  const [user = '', ...password] = Buffer.from(encoded ?? '', 'base64')
    .toString()
    .split(':');
  const login = connection.mayLogIn ? accounts.withPassword(user, password.join(':')) : undefined;
  if (login) {
    connection.loggedIn();
    return login;
  }
  if (encoded !== undefined) connection.loginFailed();
  if (!connection.mayLogIn) response.setHeader('connection', 'close');
  response.setHeader('www-authenticate', 'Basic realm="restconf", charset="UTF-8"');
  throw new ProtocolError('access-denied', 'the user name or the password is missing or wrong', {
    status: 401,
  });
}

function readQuery(search: string): Map<string, string> {
  const query = new Map<string, string>();
  for (const [name, value] of new URLSearchParams(search)) {
    if (query.has(name))
      throw new ProtocolError('invalid-value', `the query parameter '${name}' is given twice`);
    query.set(name, value);
  }
  return query;
}

function send(response: ServerResponse, answer: Answer, format: Format, timeoutMs: number): void {
  const { req: request } = response;
  const { status, content = '', headers } = answer;
  response.writeHead(status, {
    'cache-control': 'no-cache',
    ...(content.length > 0 && { 'content-type': mediaTypeOf(format) }),
    ...(status !== 204 && status !== 304 && { 'content-length': Buffer.byteLength(content) }),
    ...(status === 413 && !request.complete && { connection: 'close' }),
    ...headers,
  });
  if (request.complete) return void response.end(content);
  // Closing on a client that is still sending would reset the connection, and the answer with it (RFC 9112 §9.6).
  response.write(content);
  const timer = setTimeout(() => request.socket.destroy(), timeoutMs).unref();
  request
    .resume()
    .once('close', () => clearTimeout(timer))
    .once('end', () => response.end());
}
