import { describe, expect, it } from 'vitest';
import { accessRules, configOf, lab, periodic, RUNNING, SUBSCRIPTIONS } from './testing/lab.js';

const NET = `module net { yang-version 1.1; namespace "urn:test:net"; prefix n;
  import ietf-netconf-acm { prefix nacm; }
  container net {
    list port {
      key name; unique "address"; max-elements 4;
      leaf name { type string; }
      leaf type { type enumeration { enum copper; enum fibre; } mandatory true; }
      leaf address { type string; }
      leaf mtu { type uint16; default 1500; }
      leaf burst { type uint16; must ". <= ../mtu" { error-message "above the MTU"; error-app-tag too-long; } }
      leaf laser { when "../type = 'fibre'"; type boolean; }
      leaf power { when "../laser = 'true'"; type uint8; }
      leaf key { type string; }
      leaf-list password { type string; }
      container lock { nacm:default-deny-all; leaf pin { type string { length 4; } } }
    }
    list route {
      key to;
      leaf to { type string; }
      choice hop { mandatory true; leaf via { type leafref { path "../../port/name"; } } leaf drop { type empty; } }
      leaf watch { type instance-identifier; }
      leaf cost { type uint8; must ". > 0"; }
    }
    container dns { presence "on"; leaf-list server { type string; min-elements 2; } }
  }
}`;
const CHECKED = { ...RUNNING, validate: true } as const;
const port = (name: string, more = {}) => ({ name, type: 'copper', ...more });
const merge = (value: object) => [{ operation: 'merge', target: '/net:net', value } as const];
const remove = (path: string) => [{ operation: 'delete', target: `/net:net/${path}` } as const];
const BASE = {
  port: [port('a', { address: '1', burst: 1000 }), port('b', { type: 'fibre', laser: true, power: 3 })],
  route: [{ to: 'x', via: 'a', watch: "/net:net/port[name='b']" }],
};

async function network(net: object = BASE, device: any = {}, pool = { workers: 0 }) {
  const config = { 'net:net': net, ...device.config };
  const { router } = await lab({ ...device, config }, { yang: { texts: [NET] }, pool });
  const running = async (options = {}) => (await router.get({ ...RUNNING, ...options }))['net:net'] as any;
  return { router, running };
}

describe('a validated edit', () => {
  it.each([
    [merge({ port: [{ name: 'c' }] }), 'missing-element', undefined, 'port=c/type'],
    [remove('port=a/type'), 'missing-element', undefined, 'port=a/type'],
    [merge({ port: [port('a', { mtu: 900 })] }), 'operation-failed', 'too-long', 'port=a/burst'],
    [merge({ port: [port('c', { burst: 1501 })] }), 'operation-failed', 'too-long', 'port=c/burst'],
    [merge({ route: [{ to: 'x', cost: 0 }] }), 'operation-failed', 'must-violation', 'route=x/cost'],
    [merge({ port: [port('a', { laser: true })] }), 'unknown-element', undefined, 'port=a/laser'],
    [merge({ port: [port('c', { address: '1' })] }), 'operation-failed', 'data-not-unique', 'port=c'],
    [
      merge({ port: ['c', 'd', 'e'].map((name) => port(name)) }),
      'operation-failed',
      'too-many-elements',
      'port',
    ],
    [merge({ dns: { server: ['s'] } }), 'operation-failed', 'too-few-elements', 'dns/server'],
    [merge({ dns: {} }), 'operation-failed', 'too-few-elements', 'dns/server'],
    [merge({ route: [{ to: 'y' }] }), 'data-missing', 'missing-choice', 'route=y'],
    [merge({ route: [{ to: 'y', via: 'c' }] }), 'data-missing', 'instance-required', 'route=y/via'],
    [remove('port=a'), 'data-missing', 'instance-required', 'route=x/via'],
    [remove('port=b'), 'data-missing', 'instance-required', 'route=x/watch'],
  ])('%j is refused with %s and %s, and changes nothing', async (edits, tag, appTag, path) => {
    const { router, running } = await network();
    const inUse = await router.get();
    const error: any = await router.edit(edits, CHECKED).catch((thrown: unknown) => thrown);
    expect([error?.tag, error?.appTag, error?.path]).toEqual([tag, appTag, `/net:net/${path}`]);
    expect([await running(), await router.get()]).toEqual([BASE, inUse]);
    await router.edit(edits, RUNNING);
    expect(await running()).not.toEqual(BASE);
  });

  it("has the module's message, and the error-info of RFC 7950 §15", async () => {
    const { router } = await network();
    await expect(router.edit(merge({ port: [port('a', { mtu: 9 })] }), CHECKED)).rejects.toThrow(
      'above the MTU',
    );
    await expect(router.edit(merge({ port: [port('c', { address: '1' })] }), CHECKED)).rejects.toMatchObject({
      info: { 'non-unique': ['/net:net/port=c/address'] },
    });
  });

  it('deletes the nodes whose when it makes false, one after the other', async () => {
    const { router, running } = await network();
    const edits = merge({ port: [port('b')] });
    expect((await running({ edits })).port[1]).toEqual(port('b'));
    await router.edit(edits, CHECKED);
    expect((await running()).port[1]).toEqual(port('b'));
    expect(await router.get({ path: '/net:net/port=b' })).toEqual({
      'net:net': { port: [port('b', { mtu: 1500 })] },
    });
  });

  it.each([
    ['one shard', {}, { workers: 0 }],
    ['several shards', { partition: { lists: ['/net:net/port'] } }, { workers: 2 }],
  ])('may rely on the ports that the device has, on %s', async (_, device, pool) => {
    const names = ['p', 'q', 'r', 's'];
    const data = { 'net:net': { port: names.map((name) => port(name)) } };
    const { router, running } = await network({}, { data, ...device }, pool);
    await router.edit(merge({ route: names.map((via) => ({ to: via, via })) }), CHECKED);
    await router.edit(merge({ port: names.slice(1).map((name) => ({ name, mtu: 9000 })) }), CHECKED);
    await router.edit([], { ...RUNNING, validate: 'all' });
    await expect(router.edit(merge({ port: [{ name: 't' }] }), CHECKED)).rejects.toMatchObject({
      tag: 'missing-element',
    });
    await router.edit(remove('port=q'), { testOnly: true });
    await expect(router.edit(remove('port=t'), { testOnly: true })).rejects.toMatchObject({
      tag: 'data-missing',
    });
    expect((await running()).port).toHaveLength(3);
    expect((await router.get())['net:net']).toHaveProperty('port.length', 4);
  });

  it('passes over what was broken before, unless all is asked for', async () => {
    const { router } = await network({ port: [{ name: 'a' }], route: [{ to: 'x', via: 'gone' }] });
    await router.edit(merge({ port: [{ name: 'a', mtu: 1 }, port('b')] }), CHECKED);
    await router.edit(remove('port=b'), CHECKED);
    await expect(router.edit([], { ...RUNNING, validate: 'all' })).rejects.toThrow('port=a/type');
  });

  it('changes nothing with testOnly', async () => {
    const { router, running } = await network();
    await router.edit(merge({ port: [port('c')] }), { ...CHECKED, testOnly: true });
    await expect(router.edit(remove('port=z'), { ...RUNNING, testOnly: true })).rejects.toThrow(
      'does not exist',
    );
    expect(await running()).toEqual(BASE);
  });

  it('holds subscriptions to their module too', async () => {
    const { router } = await network(BASE, { config: configOf([periodic('/net:net')]) });
    const edits = [
      { operation: 'delete', target: `${SUBSCRIPTIONS}/subscription=1/receivers/receiver=a` } as const,
    ];
    await expect(router.edit(edits, CHECKED)).rejects.toThrow(/receiver/);
  });

  it('is for running only', async () => {
    await expect((await network()).router.edit([], { validate: true })).rejects.toThrow(
      "needs datastore: 'running'",
    );
  });
});

describe('a refusal', () => {
  const rules = (...hidden: string[]) =>
    accessRules([
      ...hidden.map((path) => ({ path, action: 'deny' })),
      { path: '/net:net', action: 'permit' },
    ]);
  async function guest(...hidden: string[]) {
    const net = { port: [port('a', { key: 'sesame' }), port('vip')], route: [{ to: 'vip', via: 'a' }] };
    const { router } = await network(net, { config: rules(...hidden) });
    const session = router.openSession({ user: 'ops' });
    return (edits: any) =>
      session.edit(edits, CHECKED).then(
        () => 'accepted',
        (error: unknown) => `${String(error)} ${JSON.stringify(error)}`,
      );
  }

  it('names no hidden entry', async () => {
    const answer = await guest("/net:net/port[name='vip']", "/net:net/route[to='vip']");
    const replaced = await answer([{ operation: 'replace', target: '/net:net/port', value: [port('a')] }]);
    const deleted = await answer(remove('port=a'));
    expect([replaced, deleted]).toEqual([
      expect.stringContaining('access-denied'),
      expect.stringContaining('instance-required'),
    ]);
    expect(replaced + deleted).not.toContain('vip');
  });

  it.each<[string, (name: string) => object[]]>([
    ['merge', (name) => merge({ port: [{ name }] })],
    ['merge of a value', (name) => merge({ port: [port(name)] })],
    ['create', (name) => [{ operation: 'create', target: `/net:net/port=${name}`, value: port(name) }]],
    ['delete', (name) => remove(`port=${name}`)],
    ['remove', (name) => [{ operation: 'remove', target: `/net:net/port=${name}/type` }]],
    ['reference', (name) => merge({ route: [{ to: 'y', via: name }] })],
    [
      'instance-identifier',
      (name) => merge({ route: [{ to: 'y', via: 'a', watch: `/net:net/port[name='${name}']` }] }),
    ],
  ])('of a %s is the same whether or not a hidden entry exists', async (_, edits) => {
    const answer = await guest("/net:net/port[name='vip']", "/net:net/port[name='nil']");
    const present = await answer(edits('vip'));
    expect(present).not.toBe('accepted');
    expect((await answer(edits('nil'))).replaceAll('nil', 'vip')).toBe(present);
  });

  it.each([{ lock: { pin: 'sesame' } }, { password: ['sesame', 'sesame'] }])(
    'does not quote the secret in %j',
    async (secret) => {
      const { router } = await network();
      const error = await (async () => router.edit(merge({ port: [port('a', secret)] }), CHECKED))().catch(
        String,
      );
      expect(error).toContain('(not shown)');
      expect(error).not.toContain('sesame');
    },
  );

  it('is the same for a right and a wrong guess at a hidden value', async () => {
    const answer = await guest('/net:net/port/key');
    const guess = (key: string) => answer(merge({ port: [{ name: 'a', key }] }));
    expect(await guess('sesame')).toContain('access-denied');
    expect(await guess('barley')).toBe(await guess('sesame'));
  });
});

it('needs no right to delete what goes as a side effect (RFC 8341 §3.2.5)', async () => {
  const config = accessRules([
    { path: '/net:net', 'access-operations': 'read create update', action: 'permit' },
  ]);
  const { router, running } = await network(BASE, { config });
  await router
    .openSession({ user: 'ops' })
    .edit(merge({ port: [port('b')], route: [{ to: 'x', drop: [null] }] }), CHECKED);
  expect(await running()).toMatchObject({ port: [{}, port('b')], route: [{ drop: [null] }] });
});

it('may create a new case and then delete the old one', async () => {
  const { router, running } = await network();
  await router.edit([...merge({ route: [{ to: 'x', drop: [null] }] }), ...remove('route=x/via')], CHECKED);
  expect((await running()).route[0]).not.toHaveProperty('via');
  await expect(router.edit(remove('route=x/via'), CHECKED)).rejects.toMatchObject({ tag: 'data-missing' });
});
