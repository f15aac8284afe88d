import { createPublisher, type PoolOptions } from '@yangcast/engine';
import { expect, it } from 'vitest';
import { editsOf, lab, onChange } from '../packages/engine/src/testing/harness.js';
import { REAL_TIME, seeded, watch } from './testing/rig.js';
import { accepted, randomWrite } from './testing/workload.js';

async function results(pool: PoolOptions) {
  const { publisher, router } = await lab({}, { ...REAL_TIME, pool });
  const devices = [
    router,
    await publisher.addDevice({ name: 'r2' }),
    await publisher.addDevice({ name: 'r3' }),
  ];
  const watched = await Promise.all(devices.map((device) => watch(device, onChange('/lab:box'))));
  const random = seeded(3);
  const verdicts = await Promise.all(
    Array.from({ length: 400 }, () => accepted(randomWrite(random)(devices[random(3)]!))),
  );
  await publisher.flush();
  const data = await Promise.all(devices.map((device) => device.get({ path: '/lab:box' })));
  await publisher.close();
  return { verdicts, data, patches: watched.map((messages) => messages.slice(1, -1).map(editsOf)) };
}

it('gives the same answers, data and patches on a real clock, in every setting of the pool', async () => {
  const expected = await results({ workers: 0 });
  expect(expected.patches.flat().length).toBeGreaterThan(200);
  for (const pool of [
    { workers: 0, batchSize: 1, journalBytes: 1 },
    { workers: 1, batchSize: 5, batchDelay: '2ms', recovery: false },
    { workers: 3, placement: 'hash', highWaterMark: 1, maxMemoryMb: 64 },
  ] as const) {
    expect(await results(pool), JSON.stringify(pool)).toEqual(expected);
  }
});

it('places devices as a function says, and refuses a shard that does not exist', async () => {
  const { publisher } = await lab({}, { pool: { workers: 2, placement: (name) => Number(name.slice(1)) } });
  await expect(publisher.addDevice({ name: 'r2' })).rejects.toThrow(
    "gave 2 for 'r2', but the shards are 0 to 1",
  );
  expect(publisher.stats().shards.map(({ devices }) => devices)).toEqual([0, 1]);
});

it.each<[any, string]>([
  [{ pool: { worker: 2 } }, 'there is no option pool.worker'],
  [{ pool: null }, 'pool must be an object, not null'],
  [{ pool: { workers: -1 } }, 'pool.workers must be a whole number from 0 to 256, not -1'],
  [{ pool: { batchSize: 0 } }, 'pool.batchSize must be a whole number from 1 up'],
  [{ pool: { batchDelay: '5' } }, "pool.batchDelay must be a time such as 100ms, 5s or 2m, not '5'"],
  [{ pool: { placement: 'random' } }, 'pool.placement must be one of round-robin, hash'],
  [{ pool: { recovery: 'false' } }, "pool.recovery must be of type boolean, not 'false'"],
  [{ egress: { rate: 0 } }, 'egress.rate must be bits a second'],
  [{ egress: { rate: '1GB' } }, 'egress.rate must be bits a second'],
  [{ limits: { connectTimeout: -1 } }, 'limits.connectTimeout must be a time'],
  [{ clock: 'virtual' }, "clock must be of type object, not 'virtual'"],
  [{ onWarning: true }, 'onWarning must be of type function'],
  [{ udp: { sockets: 'raw' } }, 'udp.sockets must be one of'],
])('refuses %j by name', async (options, message) => {
  await expect(createPublisher(options)).rejects.toMatchObject({
    name: 'OptionError',
    message: expect.stringContaining(message),
  });
});
