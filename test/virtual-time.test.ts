import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createPublisher, VirtualClock, type PoolOptions } from '@yangcast/engine';
import { readCapture } from '@yangcast/transport-udp';
import { expect, it } from 'vitest';
import { configOf, LAB, onChange, periodic, START } from '../packages/engine/src/testing/harness.js';
import { temporaryFolder } from '../packages/transport-udp/src/testing/harness.js';
import { box, figure, ports, seeded } from './testing/rig.js';
import { accepted, randomWrite } from './testing/workload.js';

const FLAPPER = `data:text/javascript,${encodeURIComponent(`export default (device) =>
  device.every(70, () => {
    device.set('/lab:box/temperature', Math.floor(device.random() * 100));
    device.emit('/lab:door', { open: device.random() < 0.5 });
  })`)}`;

/** A fleet on a link that is too slow for it, with every kind of write, subscription and encoding. */
async function capture(pool: PoolOptions) {
  const pcap = join(temporaryFolder(), 'out.pcap');
  const clock = new VirtualClock(START);
  const publisher = await createPublisher({
    yang: { texts: [LAB] },
    pool: { highWaterMark: 25, ...pool },
    egress: { rate: '1500kbit', receiverQueueBytes: 5000 },
    udp: { sockets: 'none', pcap },
    clock,
  });
  const template = await publisher.createTemplate({
    data: box({ port: ports(12) }),
    rates: { '/lab:box/port=p0/counters/octets': 12_345 },
    config: configOf([
      { ...periodic('/lab:box', 10), encoding: 'encode-xml', weighting: 5 },
      { ...onChange('/lab:box'), dscp: 10 },
      { ...onChange('/lab:box/port', { 'dampening-period': 15 }), dependency: 1 },
      { stream: 'NETCONF', encoding: 'ietf-udp-notif-transport:encode-cbor' },
    ]),
  });
  const add = (index: number) =>
    publisher.addDevice({
      name: `d${index}`,
      address: `127.1.0.${index + 1}`,
      template,
      stagger: (index % 4) / 4,
      behaviours: [{ module: FLAPPER }],
    });
  const devices = await Promise.all([0, 1, 2, 3, 4, 5, 6].map(add));
  const random = seeded(7);
  for (let step = 0; step < 10; step++) {
    const calls = [];
    for (let write = 0; write < 80; write++) {
      const device = devices[random(devices.length)]!;
      const result = randomWrite(random)(device);
      calls.push(accepted(result));
      if (result === false) await (write % 2 ? device : publisher).ready();
    }
    await Promise.all(calls);
    if (step === 5) await devices.shift()!.remove();
    if (step === 6) devices.push(await add(7));
    await clock.advance(50 + random(100));
  }
  await publisher.close();
  const bytes = readFileSync(pcap);
  const { sent, suspensions } = publisher.stats();
  const datagrams = [...readCapture(bytes)].length;
  return { sha256: createHash('sha256').update(bytes).digest('hex'), datagrams, sent, suspensions };
}

it('gives the same capture, byte for byte, in every setting of the pool', async () => {
  const expected = await capture({ workers: 0 });
  figure('capture', expected);
  expect(expected.datagrams).toBeGreaterThan(500);
  expect(expected.suspensions).toBeGreaterThan(0);
  for (const pool of [
    { workers: 0, batchSize: 1, recovery: false },
    { workers: 1, batchSize: 3, batchDelay: '5ms' },
    { workers: 2, batchSize: 1, journalBytes: 1 },
    { workers: 3, placement: 'hash' },
    { workers: 3, batchSize: 7 },
  ] as const) {
    expect(await capture(pool), JSON.stringify(pool)).toEqual(expected);
  }
});

it('moves two publishers on one clock, and never goes back', async () => {
  const clock = new VirtualClock(START);
  const options = { yang: { texts: [LAB] }, pool: { workers: 0 }, udp: { sockets: 'none' }, clock } as const;
  await using fast = await createPublisher(options);
  await using slow = await createPublisher(options);
  await fast.addDevice({ name: 'r1', config: configOf([periodic('/lab:box', 100)]) });
  await slow.addDevice({ name: 'r1', config: configOf([periodic('/lab:box', 500)]) });
  await clock.advance('10s');
  expect([fast, slow].map((each) => each.stats().shards[0]!.periodicUpdates)).toEqual([11, 3]);
  await expect(clock.advanceTo(START)).rejects.toThrow('cannot go back');
  await Promise.all([fast.close(), slow.close()]);
  expect(clock.deadline).toBe(Infinity);
});
