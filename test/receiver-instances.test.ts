import { describe, expect, it } from 'vitest';
import { BOX, configOf, lab, namedFilter, periodic, receivers, SN, SUBSCRIPTIONS } from './testing/lab.js';

const inJson = periodic(BOX);
const inXml = { ...inJson, encoding: 'encode-xml' };
const statesOf = async (router: any) =>
  (await router.get({ path: SUBSCRIPTIONS }))[`${SN}subscriptions`].subscription.map(
    (entry: any) => entry['configured-subscription-state'],
  );

describe('a receiver instance', () => {
  it("sends from its local-address, whatever the subscription's source-address", async () => {
    const config = configOf(
      [{ ...inJson, 'source-address': '127.0.0.9' }],
      {},
      { 'local-address': '127.0.0.7' },
    );
    const { wire } = await lab({ config });
    expect(wire.channels.map(({ options }) => options.localAddress)).toEqual(['127.0.0.7']);
  });

  it('refuses a second encoding, but can change to another as a whole', async () => {
    const { router } = await lab({ config: configOf([inJson, inJson, { ...inXml, ...receivers('b') }]) });
    await expect(router.configure(configOf([inXml]))).rejects.toThrow(/subscription=1: .*"a" gets JSON/);
    await expect(router.configure(configOf([{}, receivers('b')]))).rejects.toThrow('"b" gets XML');
    await router.configure(configOf([inXml, inXml]));
    expect(await statesOf(router)).toEqual(['valid', 'valid', 'valid']);
  });

  it('that starts with two encodings serves both, with a warning, and can still be edited', async () => {
    const warnings: string[] = [];
    const config = configOf([inJson, inXml]);
    const { router, wire, publisher } = await lab({ config }, { onWarning: (text) => warnings.push(text) });
    await router.configure(configOf([{ purpose: 'new' }]));
    await publisher.flush();
    expect(await statesOf(router)).toEqual(['valid', 'valid']);
    expect(new Set(wire.sent.map(({ encoding }) => encoding))).toEqual(new Set(['json', 'xml']));
    expect(warnings).toEqual([expect.stringContaining('only one encoding')]);
  });
});

it('a named filter that cannot work is refused by its name', async () => {
  const { router } = await lab();
  await expect(router.configure(namedFilter(`${BOX}/port[`))).rejects.toThrow('selection-filter=f: ');
});

it.each([
  ['edge-1.example', 'edge-1.example'],
  ['rack 4/edge_1', 'rack-4-edge-1'],
  ['-a..b_', 'a.b'],
  ['r', 'r.'],
  ['路由器', 'device'],
])('the envelope of %s has the host name %s', async (name, hostname) => {
  const config = configOf([inJson], { 'ietf-yp-notification:enable-notification-envelope': true });
  const { wire, publisher } = await lab({ name, config });
  await publisher.flush();
  expect(JSON.parse(wire.sent[0].payload)['ietf-yp-notification:envelope'].hostname).toBe(hostname);
});

it('a dependency goes with the subscription that it names', async () => {
  const { router, subscribe } = await lab({ config: configOf([inJson, { ...inJson, dependency: 1 }]) });
  const parent = await subscribe({ ...inJson, dependency: 1 });
  const { id } = parent.subscription;
  const dependant = await subscribe({
    stream: 'NETCONF',
    'stream-xpath-filter': '/lab:door',
    dependency: id,
  });
  const dependencies = async () =>
    ((await router.get({ path: SUBSCRIPTIONS }))[`${SN}subscriptions`] as any).subscription.flatMap(
      ({ dependency }: any) => dependency ?? [],
    );
  expect(await dependencies()).toEqual([1, 1, id]);
  await router.edit([{ operation: 'delete', target: `${SUBSCRIPTIONS}/subscription=1` }], {
    datastore: 'running',
  });
  expect(await dependencies()).toEqual([id]);
  await parent.subscription.delete();
  await router.configure(namedFilter(BOX));
  expect([await dependencies(), await dependant.take()]).toEqual([[], []]);
});
