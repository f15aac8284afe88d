import { describe, expect, it } from 'vitest';
import {
  BOX,
  boxIn,
  changes,
  configOf,
  holding,
  lab,
  onChange,
  periodic,
  receivers,
  RUNNING,
  SN,
  SUBSCRIPTIONS,
  YP,
} from './testing/lab.js';

describe('the datastores', () => {
  it('show a change of running in intended and operational, and one of operational only there', async () => {
    const { router, subscribe } = await lab(holding({ temperature: 20 }));
    const readers = await Promise.all(
      ['running', 'intended', 'operational'].map((name) =>
        subscribe({
          ...onChange(BOX, { 'sync-on-start': false }),
          [`${YP}datastore`]: `ietf-datastores:${name}`,
        }),
      ),
    );
    await router.configure({ 'lab:box': { label: 'configured' } });
    router.set(`${BOX}/label`, 'in use');
    expect(await Promise.all(readers.map(({ take }) => take().then(changes)))).toEqual([
      ['create label'],
      ['create label'],
      ['create label', 'replace label'],
    ]);
    expect(await router.get({ datastore: 'intended' })).toEqual({ 'lab:box': { label: 'configured' } });
    expect(await router.get({ path: BOX, content: 'config' })).toEqual({ 'lab:box': { label: 'in use' } });
    expect(await router.get({ path: BOX, content: 'state' })).toEqual({ 'lab:box': { temperature: 20 } });
  });

  it('take calls in the order they are made, awaited or not', async () => {
    const { router } = await lab();
    const configured = router.configure({ 'lab:box': { label: 'first', battery: { charge: 1 } } });
    router.set(`${BOX}/label`, 'second');
    router.set(`${BOX}/mains`, [null]);
    const read = router.get({ path: BOX });
    router.set(`${BOX}/label`, 'third');
    await configured;
    expect(await read).toEqual({ 'lab:box': { label: 'second', mains: [null] } });
  });

  it('take back what get gave', async () => {
    const { router } = await lab({ ...holding({ label: 'x' }), config: configOf([onChange(BOX)]) });
    const before: any = await router.get();
    router.set('/', { ...before, 'lab:box': { label: 'y' } });
    expect(await router.get({ path: BOX })).toEqual({ 'lab:box': { label: 'y' } });
    expect(Object.keys(await router.get())).toEqual(Object.keys(before));
  });
});

describe("the publisher's own state", () => {
  it('lists subscriptions of both kinds with the states and counters of their receivers', async () => {
    const doors = { stream: 'NETCONF', 'stream-xpath-filter': '/lab:door' };
    const { router, subscribe, publisher } = await lab({ config: configOf([doors]) });
    const { subscription } = await subscribe({ stream: 'NETCONF', dependency: 99 });
    router.emit('/lab:door');
    router.emit(`${BOX}/port=a/flap`);
    await publisher.flush();
    const listed = async () =>
      ((await router.get({ path: SUBSCRIPTIONS })) as any)[`${SN}subscriptions`].subscription;
    const counted = (sent: string, excluded: string) => ({
      state: 'active',
      'sent-event-records': sent,
      'excluded-event-records': excluded,
    });
    expect(await listed()).toEqual([
      {
        id: 1,
        ...doors,
        'configured-subscription-state': 'valid',
        receivers: { receiver: [{ ...receivers('a').receivers.receiver[0], ...counted('1', '1') }] },
      },
      {
        id: subscription.id,
        stream: 'NETCONF',
        encoding: `${SN}encode-json`,
        receivers: { receiver: [{ name: 'ops', ...counted('2', '0') }] },
      },
    ]);
    await subscription.delete();
    expect(await listed()).toHaveLength(1);
  });

  it('can be subscribed to on change', async () => {
    const { router, subscribe, wire } = await lab();
    const { take } = await subscribe(
      onChange(`${SUBSCRIPTIONS}/subscription[id=1]`, { 'sync-on-start': false }),
    );
    wire.up = false;
    await router.configure(configOf([{ stream: 'NETCONF' }]));
    expect(changes(await take())).toEqual([`create ${SUBSCRIPTIONS}/subscription=1`]);
    wire.channels[0].options.onUp();
    expect(changes(await take())).toEqual([
      `replace ${SUBSCRIPTIONS}/subscription=1/receivers/receiver=a/state`,
    ]);
  });

  it('has moving counters in periodic updates', async () => {
    const { subscribe, clock } = await lab();
    const { take } = await subscribe(periodic(`${SUBSCRIPTIONS}//sent-event-records`));
    await clock.advance('2s');
    const counts = (await take()).map(
      (update) =>
        update['datastore-contents'][`${SN}subscriptions`].subscription[0].receivers.receiver[0][
          'sent-event-records'
        ],
    );
    expect(counts).toEqual(['0', '1', '2']);
  });

  it('advertises the limits and the features that hold', async () => {
    const { router, subscribe } = await lab(holding({ label: 'x' }), { limits: { minPeriod: '1s' } });
    const state: any = await router.get();
    const { module } = state['ietf-yang-library:yang-library']['module-set'][0];
    const { feature } = module.find(({ name }: any) => name === 'ietf-subscribed-notifications');
    expect(feature).toContain('interface-designation');
    expect(feature).not.toContain('supports-vrf');
    const capabilities =
      state['ietf-system-capabilities:system-capabilities'][
        'ietf-notification-capabilities:subscription-capabilities'
      ];
    const { take } = await subscribe(periodic(BOX, capabilities['minimum-update-period']));
    expect([capabilities['minimum-update-period'], boxIn((await take())[0])]).toEqual([100, { label: 'x' }]);
  });
});

describe('bad input', () => {
  const edit = (more: object) => (router: any) =>
    router.edit([{ operation: 'replace', target: `${BOX}/label`, value: 'y' }, more]);

  const calls: [message: string, call: (router: any, publisher: any) => unknown][] = [
    ["no node 'lable'", (router) => router.set(`${BOX}/lable`, 'y')],
    ['did you mean "label"?', (router) => router.set(`${BOX}/labl`, 'y')],
    ['list=key', (router) => router.set(`${BOX}/port[name='a']/up`, true)],
    ['%2F', (router) => router.set(`${BOX}/port=1/1/up`, true)],
    ['a path is text', (router) => router.set(5, true)],
    ['a path is text', (router) => router.get({ path: 5 })],
    ['a path is text', edit({ operation: 'move', target: `${BOX}/rule=a`, where: 'after', point: 5 })],
    ['temperature', (router) => router.set(`${BOX}/temperature`, 40_000)],
    ['speed', (router) => router.merge(BOX, { label: 'y', port: [{ name: 'a', speed: '-1' }] })],
    ['differs from that in the path', (router) => router.set(`${BOX}/port=a`, { name: 'b' })],
    ['a key goes only with', (router) => router.delete(`${BOX}/port=a/name`)],
    ['keeps this state itself', (router) => router.delete(`/${SN}streams`)],
    ['configure()', (router) => router.merge(SUBSCRIPTIONS, {})],
    ['configure()', (router) => router.merge('/', configOf([periodic(BOX)]))],
    ['already exists', edit({ operation: 'create', target: `${BOX}/port=a`, value: {} })],
    ['does not exist', edit({ operation: 'delete', target: `${BOX}/port=b` })],
    ['user-ordered', edit({ operation: 'move', target: `${BOX}/port=a`, where: 'first' })],
    ["'upsert' is not one of", edit({ operation: 'upsert', target: BOX })],
    ["no member 'were'", edit({ operation: 'insert', target: `${BOX}/rule=a`, value: {}, were: 'first' })],
    ['temperature', (router) => router.configure({ 'lab:box': { label: 'y', temperature: 1 } })],
    ['read-only', (router) => router.edit([], { datastore: 'intended' })],
    ['xpath must be text', (router) => router.get({ xpath: 5 })],
    ['subtree filter', (router) => router.get({ subtree: 5 })],
    ['not a state leaf of type counter', (router) => router.setRate(`${BOX}/label`, 1)],
    ['a rate is', (router) => router.setRate(`${BOX}/port=a/counters/octets`, -1)],
    ['not a state leaf of type counter', (router) => router.counters([`${BOX}/port=b/counters/octets`, BOX])],
    ['not a notification', (router) => router.emit(BOX)],
    ['only the publisher', (router) => router.emit(`/${SN}subscription-resumed`, { id: 1 })],
    ["no event stream 'none'", (router) => router.emit('/lab:door', {}, { stream: 'none' })],
    ['no option steam', (router) => router.emit('/lab:door', {}, { steam: 'NETCONF' })],
    ['cannot be removed', (router) => router.removeStream('NETCONF')],
    ['protocol must be one of', (router) => router.openSession({ protocol: 'gnmi' })],
    ['user must be text', (router) => router.openSession({ user: 7 })],
    ['groups must be an array', (router) => router.openSession({ groups: 'staff' })],
    ['encoding must be one of', (router) => router.openSession().read('yaml')],
    [
      'encoding must be one of',
      (router) => router.openSession().establish(periodic(BOX), { encoding: 'yaml' }),
    ],
    ['no option defered', (router) => router.openSession().establish(periodic(BOX), { defered: true })],
    ["named 'r1' already", (_, publisher) => publisher.addDevice({ name: 'r1' })],
    ['not an IP address', (_, publisher) => publisher.addDevice({ name: 'r2', address: 'here' })],
    ['streams must be an array', (_, publisher) => publisher.addDevice({ name: 'r2', streams: 'doors' })],
    ['lable', (_, publisher) => publisher.addDevice({ name: 'r2', ...holding({ lable: 'x' }) })],
    ['lable', (_, publisher) => publisher.createTemplate(holding({ lable: 'x' }))],
    ['no-such-module', (router) => router.upgrade({ yang: { modules: ['no-such-module'] } })],
    ['yang must be an object', (router) => router.upgrade({})],
  ];

  it('gets an error that names the cause, and changes nothing', async () => {
    const data = holding({ label: 'x', port: [{ name: 'a' }] });
    const { router, publisher, sent, warnings } = await lab({
      ...data,
      config: configOf([onChange(BOX), { stream: 'NETCONF' }]),
    });
    await sent();
    for (const [message, call] of calls)
      await expect(
        Promise.resolve().then(() => call(router, publisher)),
        message,
      ).rejects.toThrow(message);
    expect([
      await sent(),
      warnings,
      await router.get({ path: BOX }),
      await router.get({ ...RUNNING, path: BOX }),
    ]).toEqual([[], [], data.data, {}]);
    expect(publisher.stats()).toMatchObject({ devices: 1, receivers: 2, shards: [{ restarts: 0 }] });
  });
});
