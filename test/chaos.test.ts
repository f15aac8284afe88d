import type { Device, LedgerRow, PoolOptions } from '@yangcast/engine';
import { expect, it } from 'vitest';
import { configOf, flatten, LAB, lab, onChange, periodic } from '../packages/engine/src/testing/harness.js';
import { startReceiver } from '../packages/transport-udp/src/testing/harness.js';
import { comparable, Mirror } from './testing/mirror.js';
import {
  box,
  eventually,
  expectBalanced,
  figure,
  ports,
  REAL_TIME,
  sabotage,
  saboteur,
  seeded,
  watch,
} from './testing/rig.js';
import { accepted, randomWrite } from './testing/workload.js';

const KILLS = Number(process.env.CHAOS_KILLS ?? 100);
const SEED = Number(process.env.FUZZ_SEED ?? 8641);
const UPGRADED = LAB.replace('leaf label', 'leaf added { type string; } leaf label');
const PULSE =
  'module pulse { namespace "urn:test:pulse"; prefix p; leaf beats { type uint32; config false; } }';
/** Keeps its worker sending, so that kills come at any point of that. */
const BEATING = `data:text/javascript,${encodeURIComponent(
  "export default (device) => { let beats = 0; device.every(5, () => device.set('/pulse:beats', ++beats)); }",
)}`;
const SHARED_COUNTER = '/lab:box/port=shared/counters/octets';
/** Shards 0 and 1 are killed, and shard 2 never. */
const NAMES = ['d0', 'd1', 'd2', 'd3', 'd4', 'd5'];

async function startFleet(pool: PoolOptions, port: number) {
  const rows: LedgerRow[] = [];
  const { publisher, router } = await lab(
    {},
    {
      ...REAL_TIME,
      pool,
      yang: { texts: [LAB, PULSE] },
      transport: undefined,
      udp: { sockets: pool.workers ? 'auto' : 'none' },
      onReceiverEnd: (row) => rows.push(row),
    },
  );
  const subscriptions = [onChange('/lab:box'), onChange('/pulse:beats'), periodic('/lab:box/label', 5)];
  const config = configOf(subscriptions, {}, { 'remote-port': port });
  await router.remove();
  const template = await publisher.createTemplate({
    data: box({ port: ports(12, { counters: { octets: '7', errors: 0 } }) }),
  });
  const devices: Device[] = [];
  for (const [index, name] of NAMES.entries()) {
    const behaviours = pool.workers ? [...saboteur({ watchEvery: 20 }), { module: BEATING }] : [];
    const streams = [{ name: 'doors', logSize: 20 }];
    devices.push(
      await publisher.addDevice({
        name,
        publisherId: 100 + index,
        streams,
        behaviours,
        config,
        ...(index < 3 && { template }),
      }),
    );
  }
  return { publisher, devices, rows };
}

async function stateOf(device: Device) {
  const replay = { stream: 'doors', 'replay-start-time': '2000-01-01T00:00:00Z' };
  const log = await watch(device, replay);
  await eventually(() => expect(log.at(-1)?.kind).toBe('replay-completed'));
  return {
    operational: await device.get({ path: '/lab:box' }),
    running: await device.get({ datastore: 'running' }),
    log: log.map(({ note }) => note),
  };
}

it(
  `loses no acknowledged edit, and leaves every mirror right, through ${KILLS} kills`,
  async () => {
    const random = seeded(SEED);
    const placement = (name: string) => Number(name.slice(1)) % 3;
    const configured = NAMES.map(() => new Mirror());
    const { receiver, port } = await startReceiver({
      onMessage({ publisherId, payload }) {
        const message = flatten(JSON.parse(payload.toString()));
        if (message.id === 1) configured[publisherId - 100]!.apply(message);
      },
    });
    const pool = { workers: 3, placement, journalBytes: 1, maxRestarts: 1000, batchSize: 8 };
    const chaos = await startFleet(pool, port);
    // The same calls go to a fleet that never crashes.
    const calm = await startFleet({ workers: 0, recovery: false }, port);
    const watched = await Promise.all(
      chaos.devices.map(async (device) => ({
        changes: [
          await watch(device, onChange('/lab:box')),
          await watch(device, onChange('/lab:box', { 'dampening-period': 3 })),
        ],
        updates: await watch(device, periodic('/lab:box/label', 20)),
        events: await watch(device, { stream: 'doors' }),
        emitted: [] as string[],
      })),
    );
    const shards = () => chaos.publisher.stats().shards;
    const totals = { calls: 0, refused: 0, callsBesideARestart: 0 };

    async function onBoth(index: number, call: (device: Device) => unknown) {
      const outcomes = [chaos, calm].map(({ devices }) => accepted(call(devices[index]!)));
      const [actual, expected] = await Promise.all(outcomes);
      expect(actual).toBe(expected);
      totals.calls++;
      if (!actual) totals.refused++;
    }

    async function burst(shard: number) {
      const index = shard + 3 * random(2);
      const calls = Array.from({ length: 20 }, () => onBoth(index, randomWrite(random)));
      const { emitted } = watched[index]!;
      const note = `event ${emitted.length}`;
      emitted.push(note);
      calls.push(onBoth(index, (device) => device.emit('/lab:door', { note }, { stream: 'doors' })));
      const amount = random(1000);
      const count = async (device: Device) => {
        const counters = await device.counters([SHARED_COUNTER]);
        counters.add(0, amount);
        counters.release();
      };
      await Promise.all([...calls, onBoth(index, count)]);
    }

    async function torment(shard: number, kills: number) {
      for (let kill = 1; kill <= kills; kill++) {
        await burst(shard);
        sabotage(NAMES[shard]!, (['exit', 'throw', 'mid-batch'] as const)[random(3)]!);
        // Upgrades come while the worker dies. They come late, as every restart then compiles two models.
        const left = kills - kill;
        const texts = [left % 4 === 2 ? UPGRADED : LAB, PULSE];
        if (left < 8 && left % 2 === 0)
          await onBoth(shard + 3, (device) => device.upgrade({ yang: { texts } }));
        while (shards()[shard]!.restarts < kill) await Promise.all([burst(shard), bystander(shard)]);
      }
    }

    let bystanding = Promise.resolve();
    const bystander = (shard: number) =>
      (bystanding = bystanding.then(async () => {
        await burst(2);
        if (shards()[shard]!.state === 'restarting') totals.callsBesideARestart++;
      }));

    await Promise.all([torment(0, Math.ceil(KILLS / 2)), torment(1, Math.floor(KILLS / 2))]);
    await eventually(() => expect(shards().map(({ state }) => state)).toEqual(Array(3).fill('running')));

    for (const [index, device] of chaos.devices.entries()) {
      const state = await stateOf(device);
      expect(state).toEqual(await stateOf(calm.devices[index]!));
      const { changes, events, emitted } = watched[index]!;
      expect(events.filter(({ kind }) => kind === 'door').map(({ note }) => note)).toEqual(emitted);
      await eventually(() =>
        expect(comparable(configured[index]!.contents)).toEqual(comparable(state.operational)),
      );
      for (const messages of changes) {
        const mirror = new Mirror();
        await eventually(() => {
          for (const message of messages.splice(0)) mirror.apply(message);
          expect(comparable(mirror.contents)).toEqual(comparable(state.operational));
        });
        expect(mirror.resyncs > 1).toBe(index % 3 !== 2);
      }
    }
    for (const { updates } of watched) {
      const times = updates.filter(({ kind }) => kind === 'push-update').map(({ time }) => time);
      expect(times).toEqual(times.toSorted((a, b) => a - b));
    }
    const restarts = shards().map((shard) => shard.restarts);
    expect(restarts).toEqual([Math.ceil(KILLS / 2), Math.floor(KILLS / 2), 0]);
    expect(totals.callsBesideARestart).toBeGreaterThan(0);
    // Far less than the calls take, so checkpoints have cut the journal.
    const recoveryBytes = Math.max(...shards().map((shard) => shard.recoveryBytes));
    expect(recoveryBytes).toBeLessThan(1 << 20);
    await chaos.publisher.close();
    await receiver.drain();
    const { sent, dropped, generated } = chaos.publisher.stats();
    for (const tally of [chaos.publisher.stats(), ...chaos.rows]) expectBalanced(tally);
    expect(chaos.rows.reduce((sum, row) => sum + row.generated, 0)).toBe(generated);
    const { messages, missing, duplicates, restarts: idsUsedAgain } = receiver.stats();
    expect(duplicates + idsUsedAgain).toBe(0);
    figure('chaos', { ...totals, restarts, recoveryBytes, sent, dropped, messages, missing });
  },
  3000 * KILLS,
);
