import { createInterface } from 'node:readline';
import { START, yangcast } from './command.js';

export const INTERFACES = '/ietf-interfaces:interfaces';
export const ETH0 = `${INTERFACES}/interface=eth0`;
export const DATA = {
  'ietf-interfaces:interfaces': {
    interface: [{ name: 'eth0', type: 'iana-if-type:ethernetCsmacd', 'oper-status': 'up' }],
  },
};

export const request = (method: string, params?: object, id?: number | string) => ({
  jsonrpc: '2.0',
  id,
  method,
  params,
});

/** Starts `yangcast drive` on the virtual clock. `others` are the messages that `call` has passed over. */
export function driving(flags: string, cwd: string) {
  const command = yangcast(`drive --clock virtual --start ${START} ${flags}`.trim(), cwd);
  const { stdin, stdout } = command.child;
  const lines = createInterface(stdout)[Symbol.asyncIterator]();
  const others: any[] = [];
  let lastId = 0;
  const send = (message: object | string) =>
    stdin.write(`${typeof message === 'string' ? message : JSON.stringify(message)}\n`);
  async function next() {
    const { value, done } = await lines.next();
    if (done) throw new Error(`it ended with: ${(await command.ended).stderr}`);
    return JSON.parse(value);
  }
  async function call(method: string, params?: object) {
    send(request(method, params, ++lastId));
    for (;;) {
      const message = await next();
      if (message.id !== lastId) others.push(message);
      else if (message.error) throw Object.assign(new Error(), message.error);
      else return message.result;
    }
  }
  function end() {
    stdin.end();
    return command.ended;
  }
  return { ...command, send, next, call, others, end };
}

/** Starts `yangcast run --console`. */
export async function withConsole(flags: string, cwd: string) {
  const command = yangcast(`run --console 0 ${flags}`, cwd);
  const url = new URL((await command.said(/Console at (\S+)\n/))[1]!);
  const authorization = `Bearer ${url.searchParams.get('token')}`;
  const post = (body: object) =>
    fetch(new URL('/rpc', url), { method: 'POST', headers: { authorization }, body: JSON.stringify(body) });
  async function call(method: string, params?: object) {
    const { result, error } = (await (await post(request(method, params, 1))).json()) as any;
    if (error) throw Object.assign(new Error(), error);
    return result;
  }
  return { ...command, url, authorization, post, call };
}
