import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Encoding } from '@yangcast/engine';
import { afterAll, describe, expect, it } from 'vitest';
import {
  at,
  BOX,
  configOf,
  flatten,
  lab,
  LAB,
  onChange,
  OPERATIONAL,
  periodic,
  ports,
  RUNNING,
  SN,
  SUBSCRIPTIONS,
  YP,
} from '../testing/lab.js';
import { itVersions, YPR } from '../testing/versioned.js';
import { python, run, shared } from './outside.js';

const cwd = shared('yang/ietf');
const folder = mkdtempSync(join(tmpdir(), 'yangcast-notifications-'));
afterAll(() => rmSync(folder, { recursive: true }));

let files = 0;
function saved(extension: string, content: string | Uint8Array) {
  const path = join(folder, `${files++}.${extension}`);
  writeFileSync(path, content);
  return path;
}

writeFileSync(join(folder, 'lab.yang'), LAB);
const MODULES = [
  ...readFileSync(join(cwd, 'MODULES.txt'), 'utf8').trim().split(/\s+/),
  join(folder, 'lab.yang'),
];
const yanglint = (options: string[], inputs: string[]) =>
  run('yanglint', ['-Q', '-p', '.', ...options, ...MODULES, ...inputs], { cwd });

const ENCODINGS = { json: 'encode-json', xml: 'encode-xml', cbor: 'ietf-udp-notif-transport:encode-cbor' };
const ETH0 = '/ietf-interfaces:interfaces/interface=eth0';
const PORT = {
  name: `1/1 <&>'`,
  up: true,
  speed: '18446744073709551615',
  medium: 'lab:fibre',
  counters: { octets: '5', errors: 6 },
};
const EVERY_KIND = [
  ...['started', 'modified', 'suspended', 'resumed', 'completed', 'terminated'].map(
    (state) => `subscription-${state}`,
  ),
  ...[
    'replay-completed',
    'push-update',
    'push-change-update',
    'netconf-config-change',
    'yang-library-update',
    'door',
    'box',
  ],
];

/** Takes a device through a life in which it sends every kind of notification. */
async function lifeOf(paths: string[], encoding: Encoding, envelope = false) {
  const subscriptions = [
    {
      ...periodic(`${BOX}/port[medium='lab:fibre'] | /ietf-interfaces:interfaces`, 100, {
        'anchor-time': at(0),
      }),
      dscp: 10,
      weighting: 2,
    },
    {
      ...onChange(BOX, { 'dampening-period': 1 }),
      dependency: 1,
      [`${YPR}module-version-config`]: [{ 'module-name': 'lab', revision: '2026-01-01' }],
    },
    { stream: 'NETCONF', 'configured-replay': [null], 'stop-time': at(5000) },
    {
      ...OPERATIONAL,
      [`${YP}datastore-subtree-filter`]: { 'lab:box': { label: '' } },
      [`${YP}on-change`]: { 'excluded-change': ['move'] },
    },
    { stream: 'NETCONF', 'stream-xpath-filter': "/lab:door[open='true']" },
  ].map((each) => ({ ...each, encoding: ENCODINGS[encoding] }));
  const { router, clock, wire } = await lab(
    {
      data: {
        'lab:box': { label: 'x', mains: [null], port: [PORT], rule: [{ name: 'a' }, { name: 'b' }] },
        'ietf-interfaces:interfaces': {
          interface: [{ name: 'eth0', type: 'iana-if-type:ethernetCsmacd', 'oper-status': 'down' }],
        },
      },
      config: configOf(subscriptions, { 'ietf-yp-notification:enable-notification-envelope': envelope }),
      rates: { [`${ETH0}/statistics/in-octets`]: 1000 },
    },
    { yang: { paths, texts: [LAB] }, limits: { maxUpdateBytes: 4000 } },
  );
  await router.openSession({ user: 'ops' }).establish(onChange(`${BOX}/label`));
  router.emit('/lab:door', { open: true, note: 'é <&>' });
  router.emit(`${BOX}/port=p/flap`, { count: 1 });
  await router.edit([
    { operation: 'create', target: `${BOX}/port=p`, value: { medium: 'copper' } },
    { operation: 'replace', target: `${BOX}/label`, value: 'y' },
    { operation: 'delete', target: `${BOX}/mains` },
    { operation: 'insert', target: `${BOX}/resolver=r`, value: 'r' },
    { operation: 'move', target: `${BOX}/rule=a`, where: 'last' },
  ]);
  await router.configure(configOf([{ purpose: 'a test' }]));
  const extra = ports(200).map((port) => ({ ...port, medium: 'fibre' }));
  router.merge(BOX, { port: extra });
  await clock.advance(1005);
  for (const { name } of extra) router.delete(`${BOX}/port=${name}`);
  await clock.advance('3s');
  const before = await router.get({ path: '/ietf-yang-library:yang-library' });
  await router.upgrade({ yang: { paths, texts: [LAB.replace('anydata extra;', '')] } });
  await clock.advance(0);
  const state = await router.openSession().read(encoding);
  const after = await router.get({ path: '/ietf-yang-library:yang-library' });
  await router.edit([{ operation: 'delete', target: `${SUBSCRIPTIONS}/subscription=2` }], RUNNING);
  await clock.advance('1s');
  return {
    messages: wire.sent.map(({ payload }) => payload as Buffer),
    state: Buffer.from(state),
    libraries: [before, after] as any[],
  };
}

const withoutHeader = (message: Buffer) => {
  const json = JSON.parse(message.toString());
  return (
    json['ietf-yp-notification:envelope']?.contents ?? {
      ...json['ietf-notification:notification'],
      eventTime: undefined,
    }
  );
};

describe.each([
  { modules: 'built-in', paths: [] },
  { modules: 'official', paths: [cwd] },
])('with the $modules modules, yanglint accepts', ({ paths }) => {
  /** References need their targets, and the content id is that of before or after the upgrade. */
  function lintAll(type: string, extension: string, messages: string[], libraries: any[]) {
    const ids = libraries.map((library) => library['ietf-yang-library:yang-library']['content-id'] as string);
    const context = {
      'lab:box': { label: 'x', mains: [null], port: [{ name: 'p' }] },
      [`${SN}streams`]: { stream: [{ name: 'NETCONF' }] },
      ...configOf([{ purpose: 'a test' }, {}]),
    };
    libraries.forEach((library, index) => {
      const own = messages.filter((message) => message.includes(ids[1]!) === (index === 1));
      const operational = saved('json', JSON.stringify({ ...library, ...context }));
      yanglint(
        ['-t', type, '-O', operational],
        own.map((message) => saved(extension, message)),
      );
    });
  }

  it.each([false, true])(
    'every kind of notification in JSON, and the contents apart (envelope: %s)',
    async (envelope) => {
      const { messages, state, libraries } = await lifeOf(paths, 'json', envelope);
      const flat = messages.map((message) => flatten(JSON.parse(message.toString())));
      expect(new Set(flat.map(({ kind }) => kind))).toEqual(new Set(EVERY_KIND));
      lintAll(
        'notif',
        'json',
        messages.map((message) => JSON.stringify(withoutHeader(message))),
        libraries,
      );
      const contents = flat.flatMap((each) => each['datastore-contents'] ?? []);
      yanglint(
        ['-t', 'get'],
        [state, ...contents.map((each) => JSON.stringify(each))].map((each) => saved('json', each)),
      );
    },
  );

  it('every kind of notification in XML, whose contents mean what those in JSON do', async () => {
    const { messages, state, libraries } = await lifeOf(paths, 'xml');
    const texts = messages.map(String);
    expect(new Set(texts.map((text) => /<\/eventTime><([\w-]+)/.exec(text)![1]))).toEqual(
      new Set(EVERY_KIND),
    );
    lintAll('nc-notif', 'xml', texts, libraries);
    yanglint(['-t', 'get'], [saved('xml', state)]);

    const twins = (await lifeOf(paths, 'json')).messages.map((message) =>
      flatten(JSON.parse(message.toString())),
    );
    for (const id of [1, 2]) {
      const { 'datastore-contents': contents } = twins.find(
        (twin) => twin.id === id && twin.kind === 'push-update',
      );
      const update = texts.find((text) => text.includes(`<id>${id}</id>`) && text.includes('<push-update'));
      const [, xml] = /<datastore-contents>(.*)<\/datastore-contents>/s.exec(update!)!;
      expect(JSON.parse(yanglint(['-t', 'get', '-f', 'json'], [saved('xml', xml!)]))).toEqual(contents);
    }
  });
});

it('cbor2 decodes every kind of notification, with values typed as RFC 9254 says', async () => {
  const { messages } = await lifeOf([], 'cbor', true);
  const script = `
import cbor2, io, json, sys
data = sys.stdin.buffer.read(); stream = io.BytesIO(data); items = []
while stream.tell() < len(data): items.append(cbor2.load(stream))
print(json.dumps(items).replace('18446744073709551615', '{"integer": "2^64-1"}'))`;
  const decoded = JSON.parse(run(python, ['-c', script], { input: Buffer.concat(messages) })).map(flatten);
  expect(decoded).toHaveLength(messages.length);
  expect(new Set(decoded.map(({ kind }: any) => kind))).toEqual(new Set(EVERY_KIND));

  const of = (id: number, kind: string) => decoded.find((each: any) => each.id === id && each.kind === kind);
  expect(of(1, 'push-update')['datastore-contents']).toEqual({
    'lab:box': { port: [{ ...PORT, speed: { integer: '2^64-1' }, counters: { octets: 5, errors: 6 } }] },
    'ietf-interfaces:interfaces': {
      interface: [
        {
          name: 'eth0',
          type: 'iana-if-type:ethernetCsmacd',
          'oper-status': 2,
          statistics: { 'in-octets': 0 },
        },
      ],
    },
  });
  expect(of(2, 'push-update')['datastore-contents']['lab:box'].mains).toBeNull();
  expect(of(4, 'push-change-update')['datastore-changes']['yang-patch'].edit).toEqual([
    { 'edit-id': '1', operation: 5, target: `${BOX}/label`, value: { 'lab:label': 'y' } },
  ]);
});

describe('versioning as the later drafts spell it', () => {
  itVersions({
    paths: [cwd, shared('yang/newer')],
    pins: 'module-version-subs',
    name: 'name',
    version: 'version',
    bothAtOnce: false,
    endings: ['revision-unsupported', 'version-unsupported'],
  });
});
