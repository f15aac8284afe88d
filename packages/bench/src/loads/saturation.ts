import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { createPublisher } from '@yangcast/engine';
import { timing, type Conditions, type Load, type Variant } from '../harness/load.js';
import { sharedNow, sum } from '../harness/meters.js';
import { atLeast } from '../harness/verdicts.js';
import { interfaces, INTERFACES } from '../workloads/interfaces.js';
import { configFor, periodic } from '../workloads/subscriptions.js';

const PERIOD_MS = 100;
const OVERLOADS = [2.5, 6];
const GOLDEN_RATIO = 0.618034;

/** node:dgram has no public way to leave a bound socket unread. */
async function unreadSocket(): Promise<Socket> {
  const socket = createSocket('udp4').bind(0, '127.0.0.1');
  await once(socket, 'listening');
  const state = Object.getOwnPropertySymbols(socket).find(
    ({ description }) => description === 'state symbol',
  );
  (Reflect.get(socket, state ?? '') as { handle: { recvStop(): void } }).handle.recvStop();
  return socket;
}

/** Grows one fleet until its workers are just busy, and then on into overload. */
function variant(name: string, workers: number, conditions: Conditions): Variant {
  const { warmUpMs, measureMs } = timing(conditions);
  return {
    name,
    maxRounds: 3,
    async measure() {
      const socket = await unreadSocket();
      const publisher = await createPublisher({ pool: { workers }, egress: { rate: 'unlimited' } });
      const startedAt = sharedNow();
      const config = configFor(socket.address(), [periodic(INTERFACES, PERIOD_MS, 'json')]);
      const template = await publisher.createTemplate({ ...interfaces(1000), config });
      const read = (): { bytes: number; busyMs: number; now: number } => {
        const { bytes, shards } = publisher.stats();
        const now = sharedNow();
        return { bytes, busyMs: sum(shards.map(({ load }) => load)) * (now - startedAt), now };
      };
      let size = 0;
      const run = async (devices: number, milliseconds: number): Promise<{ gbit: number; load: number }> => {
        const adding = [];
        for (; size < devices; size++)
          adding.push(
            publisher.addDevice({ name: `r${size}`, template, stagger: (size * GOLDEN_RATIO) % 1 }),
          );
        await Promise.all(adding);
        await sleep(milliseconds);
        const first = read();
        await sleep(milliseconds);
        const { bytes, busyMs, now } = read();
        const elapsed = now - first.now;
        return {
          gbit: (8e-6 * (bytes - first.bytes)) / elapsed,
          load: (busyMs - first.busyMs) / elapsed / workers,
        };
      };

      let step = await run(10 * workers, warmUpMs);
      for (let steps = 0; steps < 3; steps++) step = await run(size / step.load, warmUpMs / 2);
      const devices = size;
      const figures: Record<string, number> = { devices, gbit1: (await run(devices, measureMs)).gbit };
      for (const factor of OVERLOADS)
        figures[`gbit${factor}`] = (await run(factor * devices, 2 * measureMs)).gbit;
      await publisher.close();
      socket.close();
      return figures;
    },
  };
}

export function saturationLoad(conditions: Conditions): Load {
  const [one, two] = ['1 worker', '2 workers'];
  const factors = [1, ...OVERLOADS];
  return {
    name: 'saturation',
    workload: `Routers of 1,000 interfaces every ${PERIOD_MS} ms, unpaced, to a socket that nobody reads`,
    metrics: [
      { key: 'devices', label: 'devices at capacity' },
      ...factors.map((factor) => ({ key: `gbit${factor}`, label: `Gbit/s at ${factor}×` })),
    ],
    variants: [variant(one, 1, conditions), variant(two, 2, conditions)],
    judge(figures) {
      const best = (name: string): number =>
        Math.max(...factors.map((factor) => figures(name, `gbit${factor}`)));
      const kept = (factor: number): number =>
        100 * Math.min(...[one, two].map((name) => figures(name, `gbit${factor}`) / best(name)));
      return [
        atLeast('Best rate, 2 workers against 1', best(two) / best(one), 1.7, '×'),
        ...OVERLOADS.map((factor) =>
          atLeast(`Rate at ${factor}× overload, of the best`, kept(factor), 80, ' %'),
        ),
      ];
    },
  };
}
