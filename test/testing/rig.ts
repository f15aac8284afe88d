import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { BroadcastChannel } from 'node:worker_threads';
import type { Device, Publisher, Tally } from '@yangcast/engine';
import { expect, vi } from 'vitest';
import { flatten } from '../../packages/engine/src/testing/harness.js';

export const LABEL = '/lab:box/label';
export const box = (members: object) => ({ 'lab:box': members });
export const ports = (count: number, more = {}) =>
  Array.from({ length: count }, (_, index) => ({ name: `p${index}`, up: true, speed: '0', ...more }));

/** For `lab`, in place of its virtual clock. */
export const REAL_TIME = { clock: undefined };

export const eventually = <Result>(check: () => Result | Promise<Result>) =>
  vi.waitFor(check, { timeout: 40_000, interval: 5 });

export const saboteur = (options = {}) => [{ module: new URL('saboteur.js', import.meta.url), options }];

/** Reaches the worker of a device that has the saboteur. */
export function sabotage(device: string, how: 'exit' | 'throw' | 'mid-batch' | 'hoard' | 'hang') {
  const channel = new BroadcastChannel('saboteur');
  channel.postMessage({ device, how });
  channel.close();
}

/** Kills the worker of r1, which is on shard 0, and waits for the next one. */
export async function crash(publisher: Publisher) {
  const restarts = publisher.stats().shards[0]!.restarts + 1;
  sabotage('r1', 'exit');
  await eventually(() => expect(publisher.stats().shards[0]).toMatchObject({ state: 'running', restarts }));
}

/** Gathers the notifications of a dynamic subscription. */
export async function watch(device: Device, input: object) {
  const messages: any[] = [];
  const subscription = await device.openSession().establish(input);
  subscription.sendTo({
    full: false,
    write: (bytes) => void messages.push(flatten(JSON.parse(Buffer.from(bytes).toString()))),
    end: () => undefined,
  });
  return messages;
}

export function expectBalanced({ generated, sent, dropped }: Tally) {
  expect(Object.values(dropped).reduce((sum, count) => sum + count, sent)).toBe(generated);
}

/** A whole number below the bound, from a Lehmer generator. */
export function seeded(seed: number) {
  let state = (seed % 2_147_483_646) + 1;
  return (bound: number) => Math.floor(((state = (state * 48_271) % 2_147_483_647) / 2_147_483_647) * bound);
}

/** This thread's heap and buffers after a collection, in MiB. */
export async function memoryInUse() {
  setFlagsFromString('--expose-gc');
  for (let pass = 0; pass < 2; pass++) {
    runInNewContext('gc')();
    await new Promise(setImmediate);
  }
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return (heapUsed + arrayBuffers) / 2 ** 20;
}

/** With FIGURES=1, prints what a test has measured. */
export function figure(name: string, value: unknown) {
  if (process.env.FIGURES) process.stdout.write(`${name}: ${JSON.stringify(value)}\n`);
}
