import { once } from 'node:events';
import ssh2, { type ClientChannel, type ConnectConfig } from 'ssh2';
import { onTestFinished } from 'vitest';
import { PASSWORD } from './lab.js';

export const NC = 'urn:ietf:params:xml:ns:netconf:base:1.0';
export const yang = (module: string) => `xmlns="urn:ietf:params:xml:ns:yang:${module}"`;
export const SN = yang('ietf-subscribed-notifications');
export const YP = yang('ietf-yang-push');
export const DS = 'xmlns:ds="urn:ietf:params:xml:ns:yang:ietf-datastores"';

export const hello = (version = '1.0') =>
  `<hello xmlns="${NC}"><capabilities><capability>urn:ietf:params:netconf:base:${version}</capability></capabilities></hello>`;
export const textOf = (xml: string, name: string) => new RegExp(`<${name}(?: [^>]*)?>([^<]*)`).exec(xml)?.[1];
export const establish = (filter: string, trigger: string) =>
  `<establish-subscription ${SN}><datastore ${YP} ${DS}>ds:operational</datastore>
   <datastore-xpath-filter ${YP}>${filter}</datastore-xpath-filter>${trigger}</establish-subscription>`;
export const periodic = (period: number) => `<periodic ${YP}><period>${period}</period></periodic>`;
export const ON_CHANGE = `<on-change ${YP}/>`;

export async function sshLogin(port: number, config: ConnectConfig = {}) {
  const client = new ssh2.Client();
  onTestFinished(() => void client.destroy());
  const ready = once(client, 'ready');
  client.on('error', () => undefined);
  client.connect({ host: '127.0.0.1', port, username: 'ops', password: PASSWORD, ...config });
  await ready;
  return client;
}

export function openChannel(client: ssh2.Client) {
  return new Promise<ClientChannel>((resolve, reject) => {
    client.subsys('netconf', (error, channel) => (error ? reject(error) : resolve(channel)));
  });
}

/** A base:1.0 session. `next` gives the messages in order, and '' once the server has closed the channel. */
export async function connect(port: number, config: ConnectConfig = {}, clientHello = `${hello()}]]>]]>`) {
  const client = await sshLogin(port, config);
  const channel = await openChannel(client);
  const messages: string[] = [];
  let rest = '';
  let closed = false;
  let wake = () => undefined as unknown;
  channel.setEncoding('utf8').on('data', (text: string) => {
    const parts = (rest + text).split(']]>]]>');
    rest = parts.pop()!;
    messages.push(...parts);
    wake();
  });
  channel.on('close', () => {
    closed = true;
    wake();
  });
  const next = async () => {
    while (messages.length === 0 && !closed) await new Promise<void>((resolve) => (wake = resolve));
    return messages.shift() ?? '';
  };
  const raw = (message: string) => {
    channel.write(`${message}]]>]]>`);
    return next();
  };
  const rpc = (operation: string) =>
    raw(`<rpc xmlns="${NC}" xmlns:nc="${NC}" message-id="1">${operation}</rpc>`);
  const edit = (config: string, more = '') =>
    rpc(`<edit-config><target><running/></target>${more}<config>${config}</config></edit-config>`);
  const greeting = await next();
  channel.write(clientHello);
  return { client, channel, greeting, id: textOf(greeting, 'session-id')!, next, raw, rpc, edit };
}
