import { describe, expect, it } from 'vitest';
import {
  at,
  BOX,
  boxIn,
  changes,
  configOf,
  editsOf,
  holding,
  kinds,
  lab,
  namedFilter,
  onChange,
  OPERATIONAL,
  periodic,
  ports,
  receivers,
  RUNNING,
  SN,
  story,
  SUBSCRIPTIONS,
  YP,
} from './testing/lab.js';

const FIRST = `${SUBSCRIPTIONS}/subscription=1`;
const EVENTS = { stream: 'NETCONF', 'stream-xpath-filter': '/lab:door' };

/** The state of subscription 1, and then those of its receivers. */
async function statesOf(router: any) {
  const [entry] = (await router.get({ path: FIRST }))[`${SN}subscriptions`].subscription;
  return [entry['configured-subscription-state'], ...entry.receivers.receiver.map(({ state }: any) => state)];
}

describe('a configured subscription', () => {
  it('starts with its parameters, but not its receivers or origin', async () => {
    const parameters = {
      ...periodic(BOX),
      dscp: 46,
      weighting: 3,
      purpose: 'a "test"',
      'stop-time': at(9000),
    };
    const { sent, wire, publisher } = await lab({
      config: configOf([{ ...parameters, 'source-address': '127.0.0.9' }]),
    });
    await publisher.flush();
    expect(wire.sent.map(({ dscp, localAddress }) => [dscp, localAddress])).toEqual([
      [46, '127.0.0.9'],
      [46, '127.0.0.9'],
    ]);
    const [started, update] = await sent();
    expect(started).toEqual({
      kind: 'subscription-started',
      time: 0,
      id: 1,
      ...parameters,
      transport: 'ietf-udp-notif-transport:udp-notif',
      encoding: `${SN}encode-json`,
      'ietf-yang-push-revision:module-version': [{ 'module-name': 'lab', revision: '2026-01-01' }],
      'ietf-yang-push-revision:yang-library-content-id': expect.any(String),
    });
    expect(update.kind).toBe('push-update');
  });

  it("leaves from the device's address, or by the interface that it names", async () => {
    const { wire } = await lab({
      address: '127.1.0.1',
      config: configOf([EVENTS, { ...EVENTS, 'source-interface': 'lo' }]),
    });
    expect(
      wire.channels.map(({ options }) => [
        options.localAddress,
        options.sourceInterface,
        options.publisherId,
      ]),
    ).toEqual([
      ['127.1.0.1', undefined, 1],
      [undefined, 'lo', 1 + 2 ** 24],
    ]);
  });

  it('tells only the receiver that is added or removed', async () => {
    const { router, sent } = await lab({ config: configOf([onChange(BOX)]) });
    await router.configure(configOf([receivers('b')]));
    router.set(`${BOX}/label`, 'x');
    await router.edit([{ operation: 'delete', target: `${FIRST}/receivers/receiver=a` }], RUNNING);
    router.set(`${BOX}/label`, 'y');
    const both = ['subscription-started', 'push-update', 'push-change-update'];
    expect(story(await sent(1))).toEqual([...both, 'subscription-terminated no-such-subscription']);
    expect(story(await sent(2))).toEqual([...both, 'push-change-update']);
  });

  it('puts subscription-modified between the old terms and the new, with no change lost', async () => {
    const quiet = { 'dampening-period': 500 };
    const { router, sent } = await lab({ config: configOf([onChange(`${BOX}/label`, quiet)]) });
    await sent();
    router.set(`${BOX}/label`, 'held back');
    await router.configure(configOf([onChange(`${BOX}/tag`, quiet)]));
    await router.configure(configOf([onChange(`${BOX}/tag`, quiet)]));
    expect(kinds(await sent())).toEqual(['push-change-update', 'subscription-modified', 'push-update']);
  });

  it('sends all seven state notifications in order', async () => {
    const replay = { ...EVENTS, 'configured-replay': [null], 'stop-time': at(9000) };
    const config = configOf([periodic(BOX), { ...replay, ...receivers('b') }]);
    const { router, sent, clock } = await lab({ config }, { limits: { maxUpdateBytes: 1000 } });
    await router.configure(configOf([{ purpose: 'new' }]));
    router.set(`${BOX}/port`, ports(100));
    await clock.advance(1500);
    expect(await statesOf(router)).toEqual(['valid', 'suspended']);
    router.delete(`${BOX}/port`);
    await clock.advance(1500);
    await router.edit([{ operation: 'delete', target: FIRST }], RUNNING);
    await clock.advance('9s');
    expect(story(await sent(1))).toEqual([
      ...['subscription-started', 'push-update', 'subscription-modified', 'push-update'],
      ...['subscription-suspended update-too-big', 'subscription-resumed', 'push-update'],
      'subscription-terminated no-such-subscription',
    ]);
    expect(story(await sent(2))).toEqual([
      'subscription-started',
      'replay-completed',
      'subscription-completed',
    ]);
  });

  it('tells a suspended receiver of the last modification, in place of subscription-resumed', async () => {
    const device = { ...holding({ port: ports(100) }), config: configOf([onChange(BOX)]) };
    const { router, sent, clock } = await lab(device, { limits: { maxUpdateBytes: 1000 } });
    expect(story(await sent())).toEqual(['subscription-started', 'subscription-suspended sync-too-big']);
    await router.configure(configOf([onChange(`${BOX}/tag`)]));
    await router.configure(configOf([onChange(`${BOX}/label`)]));
    expect(await sent()).toEqual([]);
    await clock.advance('1s');
    expect(await sent()).toMatchObject([
      { kind: 'subscription-modified', [`${YP}datastore-xpath-filter`]: `${BOX}/label` },
      { kind: 'push-update' },
    ]);
  });

  it('concludes at its stop-time, and is valid again with a later one', async () => {
    const { router, sent, clock } = await lab({ config: configOf([{ ...EVENTS, 'stop-time': at(1000) }]) });
    await clock.advance('2s');
    expect(await statesOf(router)).toEqual(['concluded', 'disconnected']);
    await expect(router.configure(configOf([{ 'stop-time': at(1500) }]))).rejects.toThrow('in the future');
    await router.configure(configOf([{ 'stop-time': at(5000) }]));
    expect(await statesOf(router)).toEqual(['valid', 'active']);
    expect(kinds(await sent())).toEqual([
      'subscription-started',
      'subscription-completed',
      'subscription-started',
    ]);
  });

  it('is invalid while its named filter is missing, and follows changes to it', async () => {
    const byName = {
      ...OPERATIONAL,
      [`${YP}selection-filter-ref`]: 'f',
      [`${YP}on-change`]: { 'sync-on-start': false },
    };
    const { router, sent } = await lab({ config: { ...configOf([byName]), ...namedFilter(BOX) } });
    await router.edit([{ operation: 'delete', target: `/${SN}filters` }], RUNNING);
    expect(await statesOf(router)).toEqual(['invalid', 'disconnected']);
    await router.configure(namedFilter(`${BOX}/tag`));
    await router.configure(namedFilter(`${BOX}/label`));
    await expect(router.configure(namedFilter('/lab:nothing'))).rejects.toThrow('nothing');
    expect((await sent()).map((each) => [...story([each]), each[`${YP}datastore-xpath-filter`]])).toEqual([
      ['subscription-started', BOX],
      ['subscription-terminated filter-unavailable', undefined],
      ['subscription-started', `${BOX}/tag`],
      ['subscription-modified', `${BOX}/label`],
    ]);
  });

  it.each([
    [periodic('/lab:nothing'), 'nothing'],
    [{ ...EVENTS, receivers: {} }, 'needs a receiver'],
    [{ ...EVENTS, ...receivers('c') }, 'no receiver instance "c"'],
    [{ stream: 'none' }, "no event stream 'none'"],
  ])('is refused with the rest of its commit: %j', async (subscription, message) => {
    const { router, sent } = await lab();
    await expect(
      router.configure({ ...configOf([EVENTS, subscription]), 'lab:box': { label: 'x' } }),
    ).rejects.toThrow(message);
    expect([await router.get(RUNNING), await sent()]).toEqual([{}, []]);
  });

  it('ends with its device', async () => {
    const { router, sent, wire } = await lab({ config: configOf([EVENTS]) });
    await router.remove();
    expect(kinds(await sent())).toEqual(['subscription-started', 'subscription-terminated']);
    expect(wire.channels[0].closed).toBe(true);
    expect(() => router.set(`${BOX}/label`, 'x')).toThrow('has been removed');
  });
});

describe('a configured receiver', () => {
  it('starts afresh on reset, on the same channel', async () => {
    const { router, sent, wire } = await lab({ config: configOf([onChange(BOX)]) });
    await sent();
    expect(await router.resetReceiver(1, 'a')).toEqual({ time: at(0) });
    expect(kinds(await sent())).toEqual(['subscription-started', 'push-update']);
    expect(wire.channels).toHaveLength(1);
    await expect(router.resetReceiver(1, 'b')).rejects.toThrow("no receiver 'b'");
  });

  it('goes from connecting to active, to disconnected, and back by a reset', async () => {
    const { router, sent, wire, clock } = await lab({}, { limits: { connectTimeout: 0 } });
    wire.up = false;
    await router.configure(configOf([EVENTS]));
    expect([await statesOf(router), await sent()]).toEqual([['valid', 'connecting'], []]);
    wire.channels[0].options.onUp();
    expect([await statesOf(router), kinds(await sent())]).toEqual([
      ['valid', 'active'],
      ['subscription-started'],
    ]);
    wire.channels[0].options.onDown(new Error('gone'));
    wire.up = true;
    await clock.advance('1m');
    expect(await statesOf(router)).toEqual(['valid', 'disconnected']);
    await router.resetReceiver(1, 'a');
    expect(kinds(await sent())).toEqual(['subscription-started']);
  });

  it('hears subscription-started again at the re-announce interval, while it is served', async () => {
    const { sent, clock } = await lab(
      { config: configOf([{ ...EVENTS, 'stop-time': at(25_000) }]) },
      { egress: { reannounce: '10s' } },
    );
    await clock.advance('1m');
    expect((await sent()).map(({ kind, time }) => `${time} ${kind}`)).toEqual([
      ...['0 subscription-started', '10000 subscription-started', '20000 subscription-started'],
      '25000 subscription-completed',
    ]);
  });
});

describe('the envelope', () => {
  const ENABLED = { 'ietf-yp-notification:enable-notification-envelope': true };
  const headersOn = (wire: any) => wire.sent.map(({ payload }: any) => JSON.parse(payload));

  it('has the hostname, a sequence over all subscriptions, and the observation time', async () => {
    const { router, wire, clock } = await lab({ config: configOf([periodic(BOX), onChange(BOX)], ENABLED) });
    await clock.advance(250);
    router.set(`${BOX}/label`, 'x');
    await clock.advance(0);
    const envelopes = headersOn(wire).map((json: any) => json['ietf-yp-notification:envelope']);
    expect(envelopes.map((each: any) => `${each.hostname} ${each['sequence-number']}`)).toEqual(
      [1, 2, 3, 4, 5].map((n) => `r1 ${n}`),
    );
    const observed = wire.take().filter(({ kind }) => kind.startsWith('push'));
    expect(
      observed
        .map((each) => [each['ietf-yp-observation:point-in-time'], each['ietf-yp-observation:timestamp']])
        .sort(),
    ).toEqual([
      ['current-accounting', at(0)],
      ['initial-state', at(0)],
      ['state-changed', at(250)],
    ]);
  });

  it('tells when the last change of a dampened update was made', async () => {
    const { router, sent, clock } = await lab({
      config: configOf([onChange(BOX, { 'dampening-period': 100 })], ENABLED),
    });
    for (const label of ['x', 'y']) {
      await clock.advance(300);
      router.set(`${BOX}/label`, label);
    }
    await clock.advance('1s');
    expect((await sent()).at(-1)).toMatchObject({ time: 1000, 'ietf-yp-observation:timestamp': at(600) });
  });

  it('ends subscriptions in the old header, and starts them again in the new', async () => {
    const { router, wire, publisher } = await lab({ config: configOf([EVENTS]) });
    const restconf = await router.openSession({ protocol: 'restconf' }).establish(EVENTS);
    const netconf = await router.openSession({ protocol: 'netconf' }).establish(EVENTS);
    await router.configure({ [`${SN}subscriptions`]: ENABLED });
    await publisher.flush();
    expect(headersOn(wire).flatMap(Object.keys)).toEqual([
      'ietf-notification:notification',
      'ietf-notification:notification',
      'ietf-yp-notification:envelope',
    ]);
    expect(kinds(wire.take())).toEqual([
      'subscription-started',
      'subscription-terminated',
      'subscription-started',
    ]);
    expect([restconf.state, netconf.state]).toEqual(['ended', 'active']);
  });
});

describe('a large update', () => {
  it.each([periodic(BOX), onChange(BOX)])(
    'that is written in slices reaches each receiver whole: %j',
    async (terms) => {
      // A VirtualClock would write it in one go.
      const clock = { now: () => 0, setTimer: () => () => undefined };
      const config = configOf([{ ...terms, ...receivers('a', 'b') }]);
      const { sent } = await lab({ ...holding({ port: ports(10_000) }), config }, { clock });
      for (const port of [1, 2]) expect(boxIn((await sent(port))[1]).port).toEqual(ports(10_000));
    },
  );

  const egress = { maxMessageBytes: 2000 };

  it('goes whole by default, with one warning', async () => {
    const { sent, clock, warnings } = await lab({
      ...holding({ port: ports(3000) }),
      config: configOf([periodic(BOX)]),
    });
    await clock.advance('1s');
    expect((await sent()).slice(1).map((update) => boxIn(update).port.length)).toEqual([3000, 3000]);
    expect(warnings).toEqual([expect.stringContaining('65535 bytes')]);
  });

  it('is split at list entries under a size limit, each part flagged', async () => {
    const { wire, clock } = await lab(
      { ...holding({ port: ports(300) }), config: configOf([periodic(BOX)]) },
      { egress },
    );
    await clock.advance(100);
    expect(Math.max(...wire.sent.map(({ payload }) => payload.length))).toBeLessThanOrEqual(2000);
    const parts = wire.take().slice(1);
    expect(parts.flatMap((part) => boxIn(part).port)).toEqual(ports(300));
    expect(parts.filter((part) => !part['incomplete-update'])).toEqual([]);
  });

  it('is split between edits if it is a patch, with patch ids in a row', async () => {
    const { router, wire, clock } = await lab({ config: configOf([onChange(BOX)]) }, { egress });
    router.set(`${BOX}/port`, ports(100));
    await clock.advance(100);
    expect(Math.max(...wire.sent.map(({ payload }) => payload.length))).toBeLessThanOrEqual(2000);
    const parts = wire.take().slice(2);
    expect(changes(parts)).toEqual(ports(100).map(({ name }) => `create port=${name}`));
    expect(parts.map((part) => part['datastore-changes']['yang-patch']['patch-id'])).toEqual(
      parts.map((_, id) => `${id}`),
    );
    expect(editsOf(parts[0]).length).toBeGreaterThan(1);
  });
});
