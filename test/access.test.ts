import { describe, expect, it } from 'vitest';
import {
  accessRules,
  BOX,
  boxIn,
  changes,
  configOf,
  hiding,
  holding,
  kinds,
  lab,
  namedFilter,
  onChange,
  OPERATIONAL,
  periodic,
  RUNNING,
  SN,
  story,
  YP,
} from './testing/lab.js';

const DATA = holding({
  label: 'x',
  secret: 's',
  port: [{ name: 'a', counters: { errors: 1 } }, { name: 'b' }],
});
const NACM = '/ietf-netconf-acm:nacm';
const DENIED = { tag: 'access-denied' };

it('counts what is denied', async () => {
  const rules = [
    { 'rpc-name': 'establish-subscription', action: 'deny' },
    { 'notification-name': 'door', action: 'deny' },
  ];
  const { router } = await lab({ config: { ...accessRules(rules), ...configOf([{ stream: 'NETCONF' }]) } });
  const counts = async () => {
    const nacm = (await router.get({ path: NACM }))['ietf-netconf-acm:nacm'] as any;
    return ['operations', 'data-writes', 'notifications'].map((name) => nacm[`denied-${name}`]);
  };
  expect(await counts()).toEqual([0, 0, 0]);
  const session = router.openSession({ user: 'ops' });
  await expect(session.establish(periodic(BOX))).rejects.toMatchObject(DENIED);
  const edits = [{ operation: 'merge', target: `${BOX}/label`, value: 'y' }] as const;
  await expect(session.edit(edits, RUNNING)).rejects.toMatchObject(DENIED);
  await expect(session.get({ ...RUNNING, edits })).rejects.toMatchObject(DENIED);
  for (const open of [true, false, true]) router.emit('/lab:door', { open });
  await router.configure(hiding(`${BOX}/secret`));
  expect(await counts()).toEqual([1, 2, 3]);
  await router.edit([{ operation: 'delete', target: NACM }], RUNNING);
  expect(await router.get({ path: NACM })).toEqual({});
});

describe('read rights', () => {
  it.each([BOX, `${BOX}/port[name='a']`, `${BOX}/port[name='none']`])(
    'that leave nothing of %s leave no sync either',
    async (filter) => {
      const { router, subscribe } = await lab(DATA);
      await router.configure(hiding(filter === BOX ? BOX : `${BOX}/port[name='a']`));
      const [changing, timed] = [await subscribe(onChange(filter)), await subscribe(periodic(filter))];
      expect([kinds(await changing.take()), kinds(await timed.take())]).toEqual([[], ['push-update']]);
    },
  );

  it('apply to each reader of the same selection', async () => {
    const config = { ...hiding(`${BOX}/secret`, `${BOX}/port[name='a']`), ...configOf([periodic(BOX)]) };
    const { router, subscribe, sent } = await lab({ ...DATA, config });
    const [ops, admin] = [
      await subscribe(periodic(BOX)),
      await subscribe(periodic(BOX), router.openSession({ user: 'admin' })),
    ];
    const shown = { label: 'x', port: [{ name: 'b' }] };
    expect((await ops.take()).map(boxIn)).toEqual([shown]);
    expect(boxIn((await sent())[1])).toEqual(shown);
    expect(await ops.session.get({ path: BOX })).toEqual({ 'lab:box': shown });
    expect((await admin.take()).map(boxIn)).toEqual([DATA.data['lab:box']]);
  });

  it('keep hidden paths out of netconf-config-change', async () => {
    const { router, subscribe } = await lab({ config: hiding(`${BOX}/secret`, `${BOX}/port[name='b']`) });
    const { take } = await subscribe({ stream: 'NETCONF' });
    await router.configure({ 'lab:box': { secret: 's', port: [{ name: 'b' }] } });
    expect(await take()).toEqual([]);
    await router.configure({ 'lab:box': { label: 'x', secret: 't' } });
    expect((await take()).map(({ edit }) => edit)).toEqual([
      [{ target: `${BOX}/label`, operation: 'create' }],
    ]);
  });

  it('show as deletes when lost, and as creates when given back', async () => {
    const { router, subscribe } = await lab(DATA);
    const { take } = await subscribe(onChange(BOX, { 'sync-on-start': false }));
    await router.configure(hiding(`${BOX}/secret`, `${BOX}/port[name='b']`));
    router.set(`${BOX}/secret`, 'unseen');
    await router.edit([{ operation: 'delete', target: NACM }], RUNNING);
    expect(changes(await take())).toEqual([
      'delete secret',
      'delete port=b',
      'create secret',
      'create port=b',
    ]);
  });

  it('keep a hidden change from starting a dampening period', async () => {
    const { router, subscribe, clock } = await lab({ ...DATA, config: hiding(`${BOX}/secret`) });
    const { take } = await subscribe(onChange(BOX, { 'sync-on-start': false, 'dampening-period': 100 }));
    router.set(`${BOX}/secret`, 'unseen');
    await clock.advance(10);
    router.set(`${BOX}/label`, 'y');
    expect(changes(await take())).toEqual(['replace label']);
  });

  it.each([`${BOX}[secret='s']/label`, `${BOX}/label[../secret='s']`])(
    'keep %s from reading a hidden node',
    async (filter) => {
      const { router, subscribe } = await lab({ ...DATA, config: hiding(`${BOX}/secret`) });
      const { take } = await subscribe(onChange(filter));
      router.set(`${BOX}/secret`, 't');
      router.set(`${BOX}/secret`, 's');
      expect((await take()).map((update) => update['datastore-contents'])).toEqual([{}]);
    },
  );

  it('decide which events are received', async () => {
    const rules = [
      { 'module-name': 'lab', 'notification-name': 'door', action: 'deny' },
      { path: `${BOX}/port[name='a']`, action: 'deny' },
    ];
    const { router, subscribe } = await lab({ config: accessRules(rules) });
    const { take } = await subscribe({ stream: 'NETCONF' });
    router.emit('/lab:door');
    for (const name of 'ab') router.emit(`${BOX}/port=${name}/flap`);
    expect(await take()).toMatchObject([{ port: [{ name: 'b' }] }]);
  });

  it('to a stream end its subscriptions when lost', async () => {
    const { router, subscribe, sent } = await lab({
      streams: [{ name: 'doors' }],
      config: configOf([{ stream: 'doors' }]),
    });
    const { take, session } = await subscribe({ stream: 'doors' });
    await router.configure(hiding(`/${SN}streams/stream[name='doors']`));
    expect(story(await take())).toEqual(['subscription-terminated stream-unavailable']);
    expect(story(await sent()).at(-1)).toBe('subscription-terminated stream-unavailable');
    await expect(session.establish({ stream: 'doors' })).rejects.toMatchObject({
      reason: `${SN}stream-unavailable`,
    });
  });

  it('to a named filter end its dynamic subscriptions when lost', async () => {
    const { router, subscribe } = await lab({ config: namedFilter(BOX) });
    const input = {
      ...OPERATIONAL,
      [`${YP}selection-filter-ref`]: 'f',
      [`${YP}on-change`]: { 'sync-on-start': false },
    };
    const { take, session } = await subscribe(input);
    await router.configure({ ...hiding(`/${SN}filters`), ...namedFilter(`${BOX}/secret`) });
    expect(story(await take())).toEqual(['subscription-terminated filter-unavailable']);
    await expect(session.establish(input)).rejects.toMatchObject({ reason: `${SN}filter-unsupported` });
  });
});

describe('exec and write rights', () => {
  it('are needed for each RPC and action, and kill needs a rule of its own', async () => {
    const config = {
      ...accessRules([{ 'rpc-name': 'establish-subscription', action: 'permit' }], {
        'exec-default': 'deny',
      }),
      ...configOf([periodic(BOX)]),
    };
    const { router, subscribe } = await lab({ config });
    const { subscription, session } = await subscribe(onChange(BOX));
    for (const call of [
      subscription.modify(onChange(BOX)),
      subscription.resync(),
      subscription.delete(),
      session.resetReceiver(1, 'a'),
    ].map((each) => each.catch((error: unknown) => error)))
      expect(await call).toMatchObject(DENIED);
    await expect(router.openSession({ user: 'guest' }).establish(periodic(BOX))).rejects.toMatchObject(
      DENIED,
    );
    await router.configure({ 'ietf-netconf-acm:nacm': { 'exec-default': 'permit' } });
    await expect(session.kill(subscription.id)).rejects.toMatchObject(DENIED);
    await session.resetReceiver(1, 'a');
  });

  it('are needed for each node that an edit changes, counters and subscriptions too', async () => {
    const config = accessRules([{ path: `${BOX}/label`, action: 'permit' }]);
    const { router, sent } = await lab({ ...DATA, config });
    const session = router.openSession({ user: 'ops' });
    const merge = (value: object, options = {}) =>
      session.edit([{ operation: 'merge', target: '/', value }], options);
    await expect(merge({ 'lab:box': { label: 'y', secret: 't' } })).rejects.toMatchObject(DENIED);
    await expect(
      merge({ 'lab:box': { port: [{ name: 'a', counters: { errors: 9 } }] } }),
    ).rejects.toMatchObject(DENIED);
    await expect(merge(configOf([periodic(BOX)]), RUNNING)).rejects.toMatchObject(DENIED);
    expect([await router.get({ path: BOX }), await sent()]).toEqual([DATA.data, []]);
    await merge({ 'lab:box': { label: 'y', secret: 's' } });
    expect(await router.get({ path: `${BOX}/label` })).toEqual({ 'lab:box': { label: 'y' } });
  });
});

it('without access rules, sessions may do anything and configured receivers get the defaults', async () => {
  const text = `module vault { namespace "urn:test:vault"; prefix v; import ietf-netconf-acm { prefix nacm; }
    container vault { leaf name { type string; } leaf key { type string; nacm:default-deny-all; } } }`;
  const data = { 'vault:vault': { name: 'n', key: 'k' } };
  const { subscribe, sent } = await lab(
    { data, config: configOf([periodic('/vault:vault')]) },
    { yang: { texts: [text] } },
  );
  const { take, session, subscription } = await subscribe(periodic('/vault:vault'));
  expect((await take())[0]['datastore-contents']).toEqual(data);
  expect((await sent())[1]['datastore-contents']).toEqual({ 'vault:vault': { name: 'n' } });
  await session.kill(subscription.id);
  expect(kinds(await take())).toEqual(['subscription-terminated']);
});
