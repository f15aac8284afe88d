import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { lab, PASSWORD, scratchFolder } from '../../packages/management/src/testing/lab.js';
import {
  connect,
  DS,
  establish,
  hello,
  NC,
  ON_CHANGE,
  SN,
  textOf,
  yang,
  YP,
} from '../../packages/management/src/testing/netconf-client.js';
import { collector, command, converse, ncclient, sshKey } from './testing/management.js';

const HOST = '127.9.0.1';
const REAL_TIME = { clock: undefined };

const REQUESTS = {
  establish: establish('/lab:box/label', ON_CHANGE),
  modify: `<modify-subscription ${SN}><id>ID</id><datastore ${YP} ${DS}>ds:operational</datastore>
    <datastore-xpath-filter ${YP} xmlns:l="urn:test:lab">/l:box/l:port</datastore-xpath-filter></modify-subscription>`,
  resync: `<resync-subscription ${YP}><id>ID</id></resync-subscription>`,
  delete: `<delete-subscription ${SN}><id>ID</id></delete-subscription>`,
};

describe('ncclient', () => {
  it('establishes, modifies, resyncs and deletes a subscription, and gets its updates', async () => {
    const { port, publisher } = await lab({}, { address: HOST }, REAL_TIME);
    const script = `
import re
def until(text):
    while text not in (message := notification()): pass
    return message
id = re.search('>(\\\\d+)</id>', rpc(given['establish']))[1]
result = [notification()]
with m.locked('running'):
    m.edit_config(target='running', config='<config><box xmlns="urn:test:lab"><label>two</label></box></config>')
result.append(notification())
rpc(given['resync'].replace('ID', id))
result.append(notification())
rpc(given['modify'].replace('ID', id))
result.append(until('<push-'))
rpc(given['delete'].replace('ID', id))
try: rpc(given['delete'].replace('ID', id))
except RPCError as error: result.append(error.tag + ' ' + error.app_tag)`;
    expect(await ncclient({ host: HOST, port }, script, REQUESTS)).toEqual([
      expect.stringMatching(/<push-update.*<label>one</),
      expect.stringMatching(/<push-change-update.*>two</),
      expect.stringMatching(/<push-update.*<label>two</),
      expect.stringMatching(/<push-.*<mtu>1500</),
      'invalid-value ietf-subscribed-notifications:no-such-subscription',
    ]);
    expect(publisher.ledger()).toEqual([]);
  });

  it('uses its own calls for filters, schemas and RFC 5277', async () => {
    const { port } = await lab({}, { address: HOST }, REAL_TIME);
    const script = `
m.create_subscription(filter=('subtree', '<netconf-config-change/>'))
m.edit_config('<config><box><secret>s</secret></box></config>', target='running', error_option='rollback-on-error')
result = [
    notification(),
    m.get(('subtree', '<box><secret/></box>')).data_xml,
    m.get('<filter><box><port><name>a/1</name><mtu/></port></box></filter>').data_xml,
    m.get_config('running', ('xpath', ({'l': 'urn:test:lab'}, '/l:box/l:label'))).data_xml,
    m.get_schema('lab', format='yang').data,
]`;
    expect(await ncclient({ host: HOST, port }, script)).toEqual(
      [
        '<username>ops<',
        '<secret>s</secret></box>',
        '<mtu>1500</mtu></port>',
        '<label>one</label></box>',
        'module lab {',
      ].map((text) => expect.stringContaining(text)),
    );
  });
});

describe.each([
  ['1.0', 'ed25519', '-T'],
  ['1.1', 'rsa', '-tt'],
])('ssh -s netconf, with base:%s, an %s key and %s', (version, keyType, terminal) => {
  it('establishes, modifies, resyncs and deletes a subscription, and gets its updates', async () => {
    const key = sshKey(keyType);
    const { port, router } = await lab(
      { users: [{ name: 'ops', authorizedKeys: [key.line] }] },
      { address: HOST },
      REAL_TIME,
    );
    const options = [
      'BatchMode=yes',
      'IdentitiesOnly=yes',
      'StrictHostKeyChecking=no',
      'UserKnownHostsFile=/dev/null',
    ];
    const { child, exit, until } = converse('ssh', [
      ...['-F', 'none', '-i', key.file, '-p', String(port), ...options.map((option) => `-o${option}`)],
      ...[terminal, '-s', `ops@${HOST}`, 'netconf'],
    ]);
    const next = () => until(version === '1.0' ? /]]>]]>/ : /\n##\n/);
    const rpc = (operation: string) => {
      const xml = `<rpc xmlns="${NC}" message-id="1">${operation}</rpc>`;
      child.stdin.write(version === '1.0' ? `${xml}]]>]]>\n` : `\n#${xml.length}\n${xml}\n##\n`);
      return until(/<\/rpc-reply>(]]>]]>|\n##\n)/);
    };
    await until(/<\/hello>]]>]]>/);
    child.stdin.write(`${hello(version)}]]>]]>\n`);

    const id = textOf(await rpc(REQUESTS.establish), 'id')!;
    expect(await next()).toMatch(/<push-update.*<label>one</);
    router.set('/lab:box/label', 'two');
    expect(await next()).toMatch(/<push-change-update.*>two</);
    expect(await rpc(REQUESTS.resync.replace('ID', id))).toContain('<ok/>');
    expect(await next()).toMatch(/<push-update.*<label>two</);
    expect(await rpc(REQUESTS.modify.replace('ID', id))).toContain('<ok/>');
    await until(/<mtu>1500</);
    expect(await rpc(REQUESTS.delete.replace('ID', id))).toContain('<ok/>');
    expect(await rpc('<close-session/>')).toContain('<ok/>');
    expect(await exit).toBe(0);
  });
});

describe('the command, with a state directory', () => {
  it('starts a configured subscription at once, and has it and its host key after a kill -9', async () => {
    const { port: udpPort, messages } = await collector();
    const flags = [
      '--devices',
      '2',
      '--to',
      `127.0.0.1:${udpPort}`,
      '--state',
      join(scratchFolder(), 'state'),
    ];
    const receivers = yang('ietf-subscribed-notif-receivers');
    const subscription = `<subscriptions ${SN}>
      <receiver-instances ${receivers}><receiver-instance><name>mine</name>
        <udp-notif-receiver ${yang('ietf-udp-notif-transport')}>
          <remote-address>127.0.0.1</remote-address><remote-port>${udpPort}</remote-port>
        </udp-notif-receiver>
      </receiver-instance></receiver-instances>
      <subscription><id>77</id><stream>NETCONF</stream><receivers><receiver>
        <name>mine</name><receiver-instance-ref ${receivers}>mine</receiver-instance-ref>
      </receiver></receivers></subscription>
      <subscription nc:operation="delete"><id>1</id></subscription></subscriptions>`;
    const started = (source: string) =>
      messages
        .filter((message) => message.source === source)
        .flatMap(({ json }) => /subscription-started":\{"id":(\d+)/.exec(JSON.stringify(json))?.[1] ?? [])
        .sort();
    const hostKeys: string[] = [];
    const hostVerifier = (key: Buffer) => hostKeys.push(key.toString('base64')) > 0;
    const login = { host: '127.1.0.2', password: PASSWORD, hostVerifier };

    const first = await command(...flags);
    const { edit } = await connect(first.port, login);
    expect(await edit(subscription)).toContain('<ok/>');
    await vi.waitFor(() => expect(started('127.1.0.2')).toContain('77'), 10_000);
    expect(
      await edit(
        `<subscriptions ${SN}><subscription nc:operation="delete"><id>2</id></subscription></subscriptions>`,
      ),
    ).toContain('<ok/>');
    first.child.kill('SIGKILL');
    await first.exit;
    messages.length = 0;

    await connect((await command(...flags)).port, login);
    const both = () => [started('127.1.0.1'), started('127.1.0.2')];
    await vi.waitFor(
      () =>
        expect(both()).toEqual([
          ['1', '2', '3'],
          ['3', '77'],
        ]),
      10_000,
    );
    expect(hostKeys).toEqual([hostKeys[0], hostKeys[0]]);
  });
});
