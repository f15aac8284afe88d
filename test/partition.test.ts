import { BroadcastChannel } from 'node:worker_threads';
import { createPublisher, type PublisherOptions } from '@yangcast/engine';
import { describe, expect, it, onTestFinished } from 'vitest';
import {
  configOf,
  editsOf,
  kinds,
  LAB,
  lab,
  MemoryTransport,
  onChange,
  periodic,
  SN,
  summary,
} from '../packages/engine/src/testing/harness.js';

const PORTS = '/lab:box/port';
const AGENT = 'ietf-distributed-notif:message-publisher-id';
const names = (count: number) => Array.from({ length: count }, (_, index) => `p${index}`);
const ports = (count: number) => ({
  'lab:box': { label: 'big', port: names(count).map((name) => ({ name, up: true })) },
});
const portsOf = (tree: any): any[] => tree['lab:box']?.port ?? [];
const portNames = (updates: any[]) =>
  updates.flatMap((update) => portsOf(update['datastore-contents']).map(({ name }) => name)).sort();
const setAll = (count: number, up: boolean) =>
  names(count).map((name) => ({ operation: 'replace' as const, target: `${PORTS}=${name}/up`, value: up }));

const spread = (count: number, publishers?: 'distributed', options: PublisherOptions = {}) =>
  lab(
    { data: ports(count), partition: { lists: [PORTS], publishers } },
    { pool: { workers: 2 }, ...options },
  );

describe('a device with a partitioned list', () => {
  it('sends one ordinary update and one patch a commit, in the order of the commits', async () => {
    const { router, subscribe, publisher, clock } = await spread(20);
    const timed = await subscribe(periodic('/lab:box'));
    const changes = await subscribe(onChange('/lab:box'));
    const [sync] = await changes.take();
    expect(sync['datastore-contents']['lab:box'].label).toBe('big');
    expect(portNames([sync])).toEqual(names(20).sort());

    const before = publisher.stats().shards.map(({ commits }) => commits);
    for (const name of names(20)) router.set(`${PORTS}=${name}/up`, false);
    expect((await changes.take()).flatMap(summary)).toEqual(
      names(20).map((name) => `replace ${PORTS}=${name}/up`),
    );
    const commits = publisher.stats().shards.map((shard, index) => shard.commits - before[index]!);
    expect(Math.max(...commits), 'each shard makes only its own').toBeLessThan(16);

    await router.edit(setAll(20, true));
    const patches = await changes.take();
    expect(patches).toHaveLength(1);
    expect(new Set(editsOf(patches[0]).map((edit: any) => edit['edit-id'])).size).toBe(20);

    await clock.advance('2s');
    expect((await timed.take()).map((update) => [update.time, portNames([update]).length])).toEqual([
      [0, 20],
      [1000, 20],
      [2000, 20],
    ]);
  });

  it('commits on all shards or on none', async () => {
    const { router } = await spread(8);
    for (const name of names(8)) {
      const edits = [
        ...setAll(8, false),
        { operation: 'create' as const, target: `${PORTS}=${name}`, value: {} },
      ];
      await expect(router.edit(edits)).rejects.toMatchObject({ tag: 'data-exists' });
    }
    expect(portsOf(await router.get()).map(({ up }) => up)).toEqual(Array(8).fill(true));
  });

  it('moves counters by rate and by shared memory, on whichever shard they lie', async () => {
    const { router, clock } = await spread(4);
    const block = await router.counters(names(4).map((name) => `${PORTS}=${name}/counters/errors`));
    names(4).forEach((name, index) => {
      block.set(index, 7);
      router.setRate(`${PORTS}=${name}/counters/octets`, 10);
    });
    await clock.advance('2s');
    expect(portsOf(await router.get()).map(({ counters }) => counters)).toEqual(
      Array(4).fill({ octets: '20', errors: 7 }),
    );
  });

  it('keeps state notifications and events in their places', async () => {
    const { router, sent } = await spread(4);
    await router.configure(configOf([onChange('/lab:box'), { stream: 'NETCONF' }]));
    router.set(`${PORTS}=p1/up`, false);
    router.emit('/lab:door', { open: true });
    await router.remove();
    const messages = await sent();
    expect(kinds(messages.filter(({ id }) => id === 1))).toEqual([
      'subscription-started',
      'push-update',
      'push-change-update',
      'subscription-terminated',
    ]);
    expect(kinds(messages.filter(({ id }) => id !== 1))).toEqual([
      'subscription-started',
      'door',
      'subscription-terminated',
    ]);
  });

  it.each([60, 400])('splits %i entries at a size limit, and loses none', async (count) => {
    const { router, wire, publisher } = await spread(count, undefined, {
      egress: { maxMessageBytes: 1600, rate: 'unlimited' },
    });
    await router.configure(configOf([periodic('/lab:box')]));
    await publisher.flush();
    expect(Math.max(...wire.sent.map(({ payload }) => payload.length))).toBeLessThanOrEqual(1600);
    const updates = wire.take().slice(1);
    expect(updates.map((update) => update['incomplete-update'])).toEqual(updates.map(() => [null]));
    expect(portNames(updates)).toEqual(names(count).sort());
  });

  it('publishes each shard under its own Message Publisher ID when distributed', async () => {
    const { router, wire, publisher } = await spread(20, 'distributed');
    await router.configure(configOf([onChange('/lab:box')]));
    await router.edit(setAll(20, false));
    await publisher.flush();
    const onWire = wire.sent.map(({ publisherId }) => publisherId);
    const [started, ...updates] = wire.take();
    const [parent, agent] = started[AGENT];
    expect(onWire).toEqual([parent, parent, agent, parent, agent]);
    expect(new Set(onWire).size).toBe(2);
    const listed = (await router.get({ path: `/${SN}subscriptions` }))[`${SN}subscriptions`] as any;
    expect(listed.subscription[0][AGENT]).toEqual([parent, agent]);
    expect(updates.map((update) => update[AGENT])).toEqual(onWire.slice(1));
    expect(portNames(updates.slice(0, 2))).toEqual(names(20).sort());
    expect(updates.slice(0, 2).map((update) => update['datastore-contents']['lab:box'].label)).toEqual([
      'big',
      undefined,
    ]);
    expect(updates.slice(2).map((update) => update['datastore-changes']['yang-patch']['patch-id'])).toEqual([
      '0',
      '0',
    ]);
    expect(updates.slice(2).flatMap(editsOf)).toHaveLength(20);
  });

  it('keeps its entries through an upgrade', async () => {
    const { router, subscribe } = await spread(10);
    const { take } = await subscribe(onChange('/lab:box'));
    await take();
    await router.upgrade({ yang: { texts: [LAB.replace('2026-01-01', '2026-02-02')] } });
    const messages = await take();
    expect(kinds(messages)).toEqual(['subscription-modified', 'push-update']);
    expect(portNames(messages.slice(1))).toEqual(names(10).sort());
  });

  it('refuses what cannot be spread', async () => {
    const { router, publisher } = await spread(2);
    const across = periodic('/lab:box/port[last()]');
    const refusal = { reason: `${SN}filter-unsupported` };
    await expect(router.openSession().establish(across)).rejects.toMatchObject(refusal);
    await expect(router.configure(configOf([across]))).rejects.toMatchObject(refusal);
    const add = (...lists: string[]) => publisher.addDevice({ name: 'r2', partition: { lists } });
    await expect(add('/lab:box/rule')).rejects.toThrow('user-ordered');
    await expect(add('/lab:box/log/line')).rejects.toThrow('a whole list with keys');
    await expect(add(PORTS, `${PORTS}=a/vlan`)).rejects.toThrow('inside another');
  });
});

describe('in real time', () => {
  async function realRouter(count: number) {
    const wire = new MemoryTransport();
    const publisher = await createPublisher({
      yang: { texts: [LAB] },
      pool: { workers: 2 },
      egress: { rate: 'unlimited' },
      transport: () => wire,
    });
    onTestFinished(() => publisher.close());
    const router = await publisher.addDevice({
      name: 'r1',
      data: ports(count),
      partition: { lists: [PORTS] },
    });
    return { publisher, router, wire };
  }

  it('a snapshot in slices shows one moment, and the changes follow it', async () => {
    const { publisher, router, wire } = await realRouter(200_000);
    await router.configure(configOf([onChange('/lab:box')]));
    for (const name of ['p199999', 'p199998', 'p199997']) router.set(`${PORTS}=${name}/up`, false);
    await publisher.flush();
    const [, sync, ...patches] = wire.take();
    expect(portsOf(sync['datastore-contents']).filter(({ up }) => up)).toHaveLength(200_000);
    expect(patches.flatMap(summary)).toEqual([9, 8, 7].map((last) => `replace ${PORTS}=p19999${last}/up`));
  });

  it('the loss of one shard suspends the receiver, and a full resync follows', async () => {
    const { publisher, router } = await realRouter(30);
    await publisher.addDevice({
      name: 'victim',
      behaviours: [{ module: new URL('testing/saboteur.js', import.meta.url) }],
    });
    await router.edit(setAll(30, false));
    const subscription = await router.openSession().establish(onChange('/lab:box'));
    const channel = new BroadcastChannel('saboteur');
    onTestFinished(() => channel.close());
    const heard: any[] = [];
    for await (const notification of subscription) {
      if (heard.push(Object.entries(notification)[1]) === 1)
        channel.postMessage({ device: 'victim', how: 'exit' });
      if (heard.length === 4) break;
    }
    expect(heard.map(([name]) => name.split(':')[1])).toEqual([
      'push-update',
      'subscription-suspended',
      'subscription-resumed',
      'push-update',
    ]);
    expect(portsOf(heard[3][1]['datastore-contents']).map(({ up }) => up)).toEqual(Array(30).fill(false));
  });
});
