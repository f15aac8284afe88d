import { describe, expect, it } from 'vitest';
import { at, configOf, flatten, kinds, lab, periodic, summary, SN, YP } from '../testing/harness.js';

const TO = '127.0.0.1:1';
const AWKWARD = `a/'b',"c"[1]`;
const data = {
  'lab:box': {
    label: 'one',
    tag: ['x', 'y'],
    port: [
      { name: 'p0', up: true, vlan: [1, 2].map((id) => ({ id, kind: 'c', note: `n${id}` })) },
      { name: AWKWARD, up: false },
    ],
  },
};
const next = async (handle: AsyncIterable<unknown>) =>
  flatten((await handle[Symbol.asyncIterator]().next()).value);

describe('subscribe with to', () => {
  it('sends periodic updates there, until it is modified and deleted', async () => {
    const { router, clock, sent } = await lab({ data });
    const handle = await router.subscribe({ path: '/lab:box/label', period: '1s', to: TO });
    await clock.advance('1s');
    expect(kinds(await sent(1))).toEqual(['subscription-started', 'push-update', 'push-update']);
    await handle.modify({ period: '5s', path: '/lab:box/tag' });
    const [modified, update] = await sent();
    expect(modified).toMatchObject({ kind: 'subscription-modified', [`${YP}periodic`]: { period: 500 } });
    expect(update['datastore-contents']).toEqual({ 'lab:box': { tag: ['x', 'y'] } });
    await handle.resync();
    expect(kinds(await sent())).toContain('subscription-started');
    await handle.delete();
    expect(kinds(await sent())).toEqual(['subscription-terminated']);
    await expect(handle.modify({ period: '1s' })).rejects.toThrow('has been deleted');

    const successor = await router.subscribe({ stream: 'NETCONF', to: TO });
    await handle.delete();
    expect(successor.id).toBe(handle.id);
    expect(kinds(await sent())).not.toContain('subscription-terminated');
  });

  it('gives each option its leaf', async () => {
    const { router, wire, publisher } = await lab({ data });
    const first = await router.subscribe({ period: 100, anchorTime: new Date(at(0)), to: '[::1]:2', id: 7 });
    const terms = {
      dscp: 46,
      weighting: 9,
      dependency: first,
      stopTime: at(9000),
      encoding: 'cbor',
    } as const;
    const policy = { dampening: '50ms', syncOnStart: false, excludedChanges: ['move'] } as const;
    await router.subscribe({
      onChange: true,
      to: TO,
      envelope: true,
      maxSegmentSize: 600,
      ...terms,
      ...policy,
    });
    const running: any = await router.get({ datastore: 'running' });
    expect(running[`${SN}subscriptions`]['ietf-yp-notification:enable-notification-envelope']).toBe(true);
    expect(running[`${SN}subscriptions`].subscription).toMatchObject([
      { id: 7, [`${YP}periodic`]: { period: 10, 'anchor-time': expect.stringContaining('2026-01-01') } },
      {
        ...{ id: 1, dscp: 46, weighting: 9, dependency: 7, 'stop-time': expect.stringContaining(':09') },
        [`${YP}on-change`]: { 'dampening-period': 5, 'sync-on-start': false, 'excluded-change': ['move'] },
      },
    ]);
    await publisher.flush();
    expect(wire.sent.find(({ remotePort }) => remotePort === 2)).toMatchObject({ remoteAddress: '::1' });
    expect(wire.sent.find(({ remotePort }) => remotePort === 1)).toMatchObject({
      encoding: 'cbor',
      maxSegmentSize: 600,
    });
  });

  it('takes free ids and keeps its place among calls that are not awaited', async () => {
    const { router, sent } = await lab({ data, config: configOf([periodic('/lab:box/tag')]) });
    const options = { path: '/lab:box/label', onChange: true, syncOnStart: false, to: '127.0.0.1:2' };
    const handles = [router.subscribe(options), router.subscribe(options)];
    router.set('/lab:box/label', 'two');
    expect((await Promise.all(handles)).map(({ id }) => id)).toEqual([2, 3]);
    expect(kinds(await sent(2)).filter((kind) => kind === 'push-change-update')).toHaveLength(2);
    void router.configure(configOf([{ id: 4, stream: 'NETCONF' }]));
    expect((await router.subscribe(options)).id).toBe(5);
    await expect(router.subscribe({ ...options, id: 1 })).rejects.toMatchObject({ tag: 'data-exists' });
  });
});

describe('subscribe without to', () => {
  it('is read with for await, until it is deleted', async () => {
    const { router } = await lab({ data });
    const changes = await router.subscribe({ path: '/lab:box/port/up', onChange: true, syncOnStart: false });
    router.set('/lab:box/port=p0/up', false);
    expect(summary(await next(changes))).toEqual(['replace /lab:box/port=p0/up']);
    await Promise.all([changes.modify({ path: '/lab:box/label' }), changes.modify({ dampening: '1s' })]);
    await expect(changes.modify({ period: '1s' })).rejects.toThrow('not both');
    router.set('/lab:box/port=p0/up', true);
    router.set('/lab:box/label', 'two');
    expect(summary(await next(changes))).toEqual(['replace /lab:box/label']);
    await changes.delete();
    expect(changes.state).toBe('ended');
    expect((await changes[Symbol.asyncIterator]().next()).done).toBe(true);
  });

  it('filters a stream, and can be widened to all of it', async () => {
    const { router } = await lab({ data });
    const events = await router.subscribe({ stream: 'NETCONF', path: '/lab:box/port/flap' });
    router.emit('/lab:door', { open: true });
    router.emit('/lab:box/port=p0/flap', { count: 1 });
    expect((await next(events)).kind).toBe('box');
    await events.modify({ path: '/' });
    router.emit('/lab:door', { open: false });
    expect(await next(events)).toMatchObject({ kind: 'door', open: false });
  });

  it.each([
    [`/lab:box/port=${encodeURIComponent(AWKWARD)}/up`, { port: [{ name: AWKWARD, up: false }] }],
    ['/lab:box/port/vlan=02,c/note', { port: [{ name: 'p0', vlan: [{ id: 2, kind: 'c', note: 'n2' }] }] }],
    ['/lab:box/tag=y', { tag: ['y'] }],
    ["/lab:box/port[name='p0']/up", { port: [{ name: 'p0', up: true }] }],
  ])('selects %s', async (path, box) => {
    const { router } = await lab({ data });
    const update = await next(await router.subscribe({ path, period: '1s' }));
    expect(update['datastore-contents']).toEqual({ 'lab:box': box });
  });
});

it.each<[any, string]>([
  [{ path: '/lab:box' }, 'needs a period, onChange or a stream'],
  [{ period: '1s', onChange: true }, 'give period or onChange, not both'],
  [{ period: '1s', dampening: '1s' }, 'dampening goes only with onChange'],
  [{ period: '15ms' }, 'period must be a multiple of 10ms'],
  [{ periode: '1s' }, 'there is no option periode'],
  [{ period: '1s', to: '127.1:9' }, 'to must be HOST:PORT'],
  [{ period: '1s', path: '/lab:box/lable' }, "/lab:box/lable: there is no node 'lable'"],
  [{ period: '1s', path: '/box' }, "did you mean 'lab:box'"],
  [{ period: '1s', path: '/lab:box/port/vlan=1' }, 'is named by id,kind'],
  [{ period: '1s', dscp: 64, to: TO }, 'dscp'],
])('subscribe refuses %j, and leaves nothing behind', async (options, message) => {
  const { router } = await lab();
  await expect(router.subscribe(options)).rejects.toThrow(message);
  expect(await router.get({ datastore: 'running' })).toEqual({});
});
