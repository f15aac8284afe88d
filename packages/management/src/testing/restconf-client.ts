import { once } from 'node:events';
import type { IncomingMessage } from 'node:http';
import { request, type Agent } from 'node:https';
import { createInterface } from 'node:readline';
import { text as readText } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { PASSWORD } from './lab.js';

interface Options {
  readonly user?: string;
  readonly password?: string;
  readonly headers?: Record<string, string>;
  readonly agent?: Agent;
}

/** A text body is sent as XML, and any other as JSON. */
export function restconfClient(port: number, defaults: Options = {}) {
  async function send(method: string, path: string, body?: unknown, options: Options = {}) {
    const { user = 'ops', password = PASSWORD, headers, agent = false } = { ...defaults, ...options };
    const type = `application/yang-data+${typeof body === 'string' ? 'xml' : 'json'}`;
    const outgoing = request({
      ...{ host: '127.0.0.1', port, method, path, agent, rejectUnauthorized: false },
      auth: `${user}:${password}`,
      headers: { ...(body !== undefined && { 'content-type': type }), ...headers },
    });
    onTestFinished(() => void outgoing.destroy());
    const responded = once(outgoing, 'response');
    outgoing.on('error', () => undefined).end(typeof body === 'string' ? body : JSON.stringify(body));
    return ((await responded) as [IncomingMessage])[0];
  }

  async function call(...parameters: Parameters<typeof send>) {
    const response = await send(...parameters);
    const text = await readText(response);
    const json = text && response.headers['content-type']?.endsWith('json') ? JSON.parse(text) : undefined;
    const error = json?.['ietf-restconf:errors']?.error[0];
    return { status: response.statusCode, headers: response.headers, text, json, error };
  }

  const rpc = (name: string, input: object, options?: Options) => {
    const module = name === 'resync' ? 'ietf-yang-push' : 'ietf-subscribed-notifications';
    return call(
      'POST',
      `/restconf/operations/${module}:${name}-subscription`,
      { [`${module}:input`]: input },
      options,
    );
  };

  /** `next` gives the data of each event, and '' at the end. Nothing is read until its first call. */
  async function events(uri: string) {
    const response = await send('GET', new URL(uri).pathname, undefined, {
      headers: { accept: 'text/event-stream' },
    });
    let lines: AsyncIterator<string> | undefined;
    const next = async (): Promise<string> => {
      lines ??= createInterface(response)[Symbol.asyncIterator]();
      const { done, value } = await lines.next();
      return done ? '' : value === '' ? next() : value.replace(/^data: /, '');
    };
    return { response, next };
  }

  return { call, rpc, events };
}
