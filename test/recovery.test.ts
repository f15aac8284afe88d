import { BroadcastChannel } from 'node:worker_threads';
import { createPublisher, type PoolOptions } from '@yangcast/engine';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import {
  configOf,
  editsOf,
  kinds,
  LAB,
  lab,
  onChange,
  periodic,
  START,
} from '../packages/engine/src/testing/harness.js';
import {
  box,
  crash,
  eventually,
  expectBalanced,
  LABEL,
  ports,
  REAL_TIME,
  sabotage,
  saboteur,
  watch,
} from './testing/rig.js';

const OCTETS = '/lab:box/port=p0/counters/octets';
const moduleOf = (source: string) => `data:text/javascript,${encodeURIComponent(source)}`;
const fragile = (device = {}, pool: PoolOptions = {}, options = {}) =>
  lab({ behaviours: saboteur(), ...device }, { pool: { workers: 1, ...pool }, ...options });

describe('a shard that crashes', () => {
  it.each([
    ['a journal', 1 << 20],
    ['a checkpoint', 1],
  ])('comes back from %s with its counters, periods and statistics', async (_, journalBytes) => {
    const { publisher, router, clock, subscribe, warnings } = await fragile(
      { rates: { [OCTETS]: 1000 } },
      { journalBytes },
    );
    const { take } = await subscribe(periodic('/lab:box/port/counters/octets'));
    const live = await router.counters(['/lab:box/port=live/counters/octets']);
    const released = await router.counters(['/lab:box/port=released/counters/octets']);
    live.set(0, 2n ** 64n - 1n);
    released.set(0, 42);
    released.release();
    await clock.advance('1500ms');
    await take();
    const { commits, periodicUpdates } = publisher.stats().shards[0]!;

    await crash(publisher);
    await publisher.flush();
    expect(publisher.stats().shards[0]).toMatchObject({ commits, periodicUpdates });
    await clock.advance('1s');
    const updates = await take();
    expect(updates.map(({ time }) => time)).toEqual([2000]);
    const octets = updates[0]['datastore-contents']['lab:box'].port.map((port: any) => port.counters.octets);
    expect(octets).toEqual(['2000', '18446744073709551615', '42']);
    expect(warnings).toEqual(['shard 0 crashed: the worker exited']);
  });

  it('resyncs its on-change receivers, or tells those without sync-on-start at once', async () => {
    const { publisher, router, subscribe } = await fragile();
    const synced = await subscribe(onChange('/lab:box', { 'dampening-period': 100 }));
    const unsynced = await subscribe(
      onChange('/lab:box', { 'dampening-period': 100, 'sync-on-start': false }),
    );
    router.set(LABEL, 'sent');
    router.set(LABEL, 'held back');
    await Promise.all([synced.take(), unsynced.take()]);

    await crash(publisher);
    expect(await synced.take()).toMatchObject([{ 'datastore-contents': box({ label: 'held back' }) }]);
    const told = await unsynced.take();
    expect(told).toMatchObject([{ kind: 'push-change-update', 'incomplete-update': [null] }]);
    expect(editsOf(told[0]) ?? []).toEqual([]);
  });

  it('does not repeat an edit that it answered earlier in the same round of virtual time', async () => {
    const { publisher, router } = await fragile(
      {},
      { workers: 2, placement: (name) => Number(name !== 'r1') },
    );
    const module = moduleOf(`import { BroadcastChannel, receiveMessageOnPort } from 'node:worker_threads';
      const channel = new BroadcastChannel('release');
      export default (device, { wait }) => { while (wait && !receiveMessageOnPort(channel)); }`);
    await publisher.addDevice({ name: 'r2', behaviours: [{ module }] });
    const roundHeldUp = publisher.addDevice({
      name: 'r3',
      behaviours: [{ module, options: { wait: true } }],
    });
    const edit = router.edit([{ operation: 'merge', target: LABEL, value: 'first' }]);
    router.set(LABEL, 'second');
    await eventually(() => expect(publisher.stats().shards[0]!.queuedCommands).toBe(0));

    await crash(publisher);
    const channel = new BroadcastChannel('release');
    channel.postMessage('go');
    channel.close();
    await Promise.all([roundHeldUp, edit]);
    expect(await router.get({ path: LABEL })).toEqual(box({ label: 'second' }));
  });

  it('suspends a receiver whose snapshot was cut short, and then sends it whole', async () => {
    const data = box({ port: ports(3000, { vlan: [{ id: 1, kind: 'k', note: 'x'.repeat(4000) }] }) });
    const { publisher, router } = await fragile(
      { data, behaviours: saboteur({ watchEvery: 1 }) },
      {},
      REAL_TIME,
    );
    const messages = await watch(router, onChange('/lab:box'));
    await router.get({ path: LABEL });
    const read = router.get({ path: '/lab:box' });
    sabotage('r1', 'mid-batch');
    await eventually(() => expect(kinds(messages)).toContain('push-update'));
    expect(kinds(messages)).toEqual(['subscription-suspended', 'subscription-resumed', 'push-update']);
    expect(messages[0].reason).toMatch(/insufficient-resources$/);
    expect(messages[2]['datastore-contents']['lab:box'].port).toHaveLength(3000);
    expect(((await read)['lab:box'] as any).port).toHaveLength(3000);
    // The snapshot, and the resync that the new worker began before it heard of the suspension.
    expect(publisher.stats().dropped).toEqual({ 'shard-lost': 2 });
    expectBalanced(publisher.stats());
  });

  it("replays new events after a reconnection, though a behaviour's earlier ones have left the log", async () => {
    const module = moduleOf(`export default (device) => device.every(250, () => device.emit('/lab:door'))`);
    const { publisher, clock, wire, sent } = await fragile({
      behaviours: [...saboteur(), { module }],
      config: configOf([{ stream: 'NETCONF', 'configured-replay': [null] }]),
    });
    await clock.advance('1s');
    await sent();
    await crash(publisher);
    wire.channels[0].options.onDown(new Error('no route'));
    await clock.advance('1s');
    const events = (await sent()).filter(({ kind }) => kind === 'door');
    expect(events.map(({ time }) => time)).toEqual([1250, 1500, 1750, 2000]);
  });

  it('comes back from running out of memory, and names that cause', async () => {
    const { publisher, router, warnings } = await fragile(
      { data: box({ label: 'kept' }) },
      { maxMemoryMb: 48 },
    );
    sabotage('r1', 'hoard');
    await eventually(() => expect(publisher.stats().shards[0]!.restarts).toBe(1));
    expect(await router.get({ path: LABEL })).toEqual(box({ label: 'kept' }));
    expect(warnings).toEqual([expect.stringMatching(/shard 0 crashed: .*memory limit/)]);
  });

  it('survives a module that ends the worker as it loads, and refuses the module', async () => {
    const { publisher, router } = await fragile({ data: box({ label: 'kept' }) });
    await expect(
      publisher.addDevice({ name: 'r2', behaviours: [{ module: moduleOf('process.exit(3)') }] }),
    ).rejects.toThrow(/shard 0 crashed each time it loaded a module/);
    expect(await router.get({ path: LABEL })).toEqual(box({ label: 'kept' }));
  });

  it('keeps its journal bounded', async () => {
    const { publisher, router } = await lab({}, { pool: { workers: 0, journalBytes: 20_000 } });
    let most = 0;
    for (let count = 0; count < 20_000; count++) {
      router.set(LABEL, `label ${count}`);
      if (count % 100 !== 0) continue;
      (await router.counters([OCTETS])).release();
      most = Math.max(most, publisher.stats().shards[0]!.recoveryBytes);
    }
    expect(most).toBeLessThan(30_000);
  });
});

describe('a shard that is lost', () => {
  it('ends a crash loop in one clear error, while the other shard goes on', async () => {
    const errors: Error[] = [];
    const { publisher, router, clock, sent } = await fragile(
      { behaviours: saboteur({ exitAt: START + 500 }), config: configOf([periodic('/lab:box')]) },
      { workers: 2, maxRestarts: 2 },
      { onError: (error: Error) => errors.push(error) },
    );
    const other = await publisher.addDevice({ name: 'r2', data: box({ label: 'alive' }) });
    await clock.advance('1s');

    const message = 'shard 0 crashed 3 times within a minute, and its devices are lost: the worker exited';
    expect(errors).toMatchObject([{ name: 'UnavailableError', message }]);
    expect(() => router.set(LABEL, 'x')).toThrow(message);
    await expect(router.get()).rejects.toThrow(message);
    expect(kinds(await sent())).toEqual(['subscription-started', 'push-update', 'subscription-terminated']);
    expect(await other.get({ path: LABEL })).toEqual(box({ label: 'alive' }));

    await router.remove();
    for (const name of ['r1', 'r3']) await publisher.addDevice({ name });
    expect(publisher.stats().shards).toMatchObject([
      { state: 'failed', devices: 0 },
      { state: 'running', devices: 3 },
    ]);
    expectBalanced(publisher.stats());
  });

  it('is lost at its first crash without recovery, and fails the calls that waited', async () => {
    const { publisher, router } = await fragile({}, { recovery: false }, REAL_TIME);
    sabotage('r1', 'throw');
    const reading = async () => {
      for (;;) await router.get();
    };
    await expect(reading()).rejects.toThrow('shard 0 crashed, and its devices are lost: sabotage');
    await Promise.all([publisher.flush(), publisher.ready()]);
    expect(publisher.stats().shards).toMatchObject([{ state: 'failed', restarts: 0, recoveryBytes: 0 }]);
  });
});

describe('close', () => {
  it('stops a shard that is stuck, and still tells its receivers', async () => {
    const { publisher, wire, warnings } = await fragile(
      { config: configOf([{ stream: 'NETCONF' }]) },
      {},
      REAL_TIME,
    );
    const stuck = publisher
      .addDevice({ name: 'r2', behaviours: [{ module: moduleOf('export default () => { for (;;); }') }] })
      .catch(String);
    await eventually(() => expect(publisher.stats().devices).toBe(2));
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    onTestFinished(() => void vi.useRealTimers());
    const closed = publisher.close();
    vi.advanceTimersByTime(30_000);
    await closed;
    expect(await stuck).toBe('UnavailableError: the publisher is closed');
    expect(kinds(wire.take())).toEqual(['subscription-started', 'subscription-terminated']);
    expect(warnings).toEqual([expect.stringContaining('have not finished within 30 s')]);
  });

  it('leaves no worker when it comes in the middle of a restart', async () => {
    const workers: { threadId: number }[] = [];
    const note = (worker: { threadId: number }) => workers.push(worker);
    process.on('worker', note);
    onTestFinished(() => void process.off('worker', note));
    const publisher = await createPublisher({ yang: { texts: [LAB] }, pool: { workers: 1 } });
    await publisher.addDevice({ name: 'r1', behaviours: saboteur() });
    sabotage('r1', 'exit');
    await eventually(() => expect(publisher.stats().shards[0]!.restarts).toBe(1));
    await publisher.close();
    expect(workers.map(({ threadId }) => threadId)).toEqual([-1, -1]);
  });
});
