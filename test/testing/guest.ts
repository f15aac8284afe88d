// Uses publishers in a process of its own, writes what they left behind to a file, and must exit by itself.
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Worker } from 'node:worker_threads';
import { createPublisher, type PublisherOptions } from '@yangcast/engine';

const [reportFile, module, config] = process.argv.slice(2) as [string, string, string];
const collector = createSocket('udp4').bind(0, '127.0.0.1').unref();
await once(collector, 'listening');
const workers: Worker[] = [];
process.on('worker', (worker) => workers.push(worker));

const handlers = () => process.eventNames().map((name) => [String(name), process.listenerCount(name)]);

async function holdings() {
  // A handle is closed in the turn after the one that gave it up.
  for (let turn = 0; turn < 3; turn++) await nextTurn();
  return {
    handlers: handlers(),
    globals: Object.getOwnPropertyNames(globalThis),
    resources: process.getActiveResourcesInfo().sort(),
    descriptors: existsSync('/proc/self/fd') ? readdirSync('/proc/self/fd').length : 0,
    threads: workers.filter(({ threadId }) => threadId !== -1).length,
  };
}

async function start(options: PublisherOptions) {
  const publisher = await createPublisher({ yang: { texts: [module] }, ...options });
  const router = await publisher.addDevice({
    name: 'r1',
    config: JSON.parse(config.replaceAll('"remote-port":1}', `"remote-port":${collector.address().port}}`)),
  });
  await router.openSession().establish({ stream: 'NETCONF', 'stop-time': '2100-01-01T00:00:00Z' });
  router.set('/lab:box/label', 'x'.repeat(70_000));
  await publisher.flush();
  return publisher;
}

async function visit() {
  await using first = await start({ pool: { workers: 2 }, egress: { reannounce: '1m' } });
  const second = await start({ pool: { workers: 0, batchDelay: '2ms' }, udp: { sockets: 'dgram' } });
  const during = handlers();
  await second.close();
  await createPublisher({ yang: { texts: ['module broken {'] } }).catch(() => undefined);
  return { during, sent: [first.stats().sent, second.stats().sent] };
}

const before = await holdings();
const { during, sent } = await visit();
const after = await holdings();
await visit();
writeFileSync(reportFile, JSON.stringify({ before, during, sent, after, afterAnother: await holdings() }));
