// Adds and removes devices and subscriptions, and fails if the heap of the host or of a worker grows.
import { createSocket } from 'node:dgram';
import { on, once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { BroadcastChannel } from 'node:worker_threads';
import { createPublisher } from '../dist/index.js';
import { heapMib } from './soak-probe.js';

const WORKERS = 2;
const LIVE_DEVICES = 50;
const SAMPLES = 20;
const ALLOWED_GROWTH_MIB = 2;
const YP = 'ietf-yang-push:';
const MODULE = `module soak {
  yang-version 1.1; namespace "urn:yangcast:soak"; prefix soak;
  import ietf-yang-types { prefix yang; }
  list port { key name; config false; leaf name { type string; } leaf up { type boolean; } leaf octets { type yang:counter64; } }
  notification alarm { leaf text { type string; } }
}`;

const { values } = parseArgs({
  options: { minutes: { type: 'string', default: '10' }, cpu: { type: 'string', default: '0.1' } },
});
const duration = Number(values.minutes) * 60_000;
if (!(duration > 0)) throw new RangeError(`--minutes is a number above 0, not ${values.minutes}`);
const cpuShare = Number(values.cpu);
if (!(cpuShare > 0)) throw new RangeError(`--cpu is a share of one core, such as 0.1, not ${values.cpu}`);

const collector = createSocket('udp4').bind(0, '127.0.0.1');
await once(collector, 'listening');
const probes = new BroadcastChannel('soak');
const publisher = await createPublisher({
  yang: { texts: [MODULE] },
  pool: { workers: WORKERS, journalBytes: 1 << 20 },
  onWarning: console.warn,
});

const selecting = (filter) => ({
  [`${YP}datastore`]: 'ietf-datastores:operational',
  [`${YP}datastore-xpath-filter`]: filter,
});
const periodic = { ...selecting('/soak:port'), [`${YP}periodic`]: { period: 500 } };
const onChange = (port) => ({
  ...selecting(`/soak:port[name='p${port}']`),
  [`${YP}on-change`]: { 'dampening-period': 10 },
});

function configOf(subscriptions) {
  const udp = { 'remote-address': '127.0.0.1', 'remote-port': collector.address().port };
  const receiver = [{ name: 'c', 'ietf-subscribed-notif-receivers:receiver-instance-ref': 'c' }];
  return {
    'ietf-subscribed-notifications:subscriptions': {
      'ietf-subscribed-notif-receivers:receiver-instances': {
        'receiver-instance': [{ name: 'c', 'ietf-udp-notif-transport:udp-notif-receiver': udp }],
      },
      subscription: subscriptions.map((subscription) => ({ ...subscription, receivers: { receiver } })),
    },
  };
}

const template = await publisher.createTemplate({
  data: {
    'soak:port': Array.from({ length: 8 }, (_, port) => ({ name: `p${port}`, up: true, octets: '0' })),
  },
  config: configOf([
    { id: 1, ...periodic },
    { id: 2, stream: 'NETCONF' },
  ]),
});
const behaviours = [{ module: new URL('soak-probe.js', import.meta.url) }];
// It outlives the others, so that what its subscriptions leave behind adds up.
const veteran = await publisher.addDevice({ name: 'veteran', template, behaviours });
const devices = [];

async function churn(cycle) {
  const address = `127.1.${(cycle >> 8) & 255}.${cycle & 255}`;
  const newcomer = await publisher.addDevice({ name: `d${cycle}`, address, template, behaviours });
  if (devices.push(newcomer) > LIVE_DEVICES) await devices.shift().remove();
  for (const device of [newcomer, veteran]) {
    const [id, port] = [3 + cycle, cycle % 8];
    const session = device.openSession({ user: 'ops' });
    await session.establish(onChange(port));
    await device.configure(configOf([{ id, ...onChange(port) }]));
    const counters = await device.counters([`/soak:port=p${port}/octets`]);
    counters.add(0, cycle);
    device.set(`/soak:port=p${port}/up`, cycle % 16 < 8);
    device.emit('/soak:alarm', { text: `cycle ${cycle}` });
    if (device === newcomer) continue;
    counters.release();
    await session.close();
    const target = `/ietf-subscribed-notifications:subscriptions/subscription=${id}`;
    await device.edit([{ operation: 'delete', target }], { datastore: 'running' });
  }
}

/** The host's, and then each worker's. */
async function heaps() {
  const answers = [];
  const messages = on(probes, 'message');
  probes.postMessage('measure');
  for await (const [{ data }] of messages) if (answers.push(data) === WORKERS) break;
  return [heapMib(), ...answers.sort((a, b) => a.thread - b.thread).map(({ heap }) => heap)];
}

const start = performance.now();
const startCpu = process.cpuUsage();
const elapsed = () => performance.now() - start;
const printRow = (...cells) => console.log(cells.map((cell) => String(cell).padStart(12)).join(''));
const samples = [];
let cycles = 0;

printRow('seconds', 'cycles', 'host MiB', 'worker MiB', 'worker MiB', 'resident MiB'.padStart(14));
while (samples.length < SAMPLES) {
  await churn(cycles++);
  const { user, system } = process.cpuUsage(startCpu);
  const ahead = (user + system) / 1000 / cpuShare - elapsed();
  if (ahead > 0) await sleep(ahead);
  if (elapsed() < ((samples.length + 1) * duration) / SAMPLES) continue;
  const sample = await heaps();
  samples.push(sample);
  const resident = Math.round(process.memoryUsage.rss() / 2 ** 20);
  printRow(Math.round(elapsed() / 1000), cycles, ...sample.map((heap) => heap.toFixed(1)), resident);
}

await publisher.close();
probes.close();
collector.close();

// The first quarter warms up the compiler and the caches.
const meanOf = (quarter, thread) =>
  samples
    .slice((quarter * SAMPLES) / 4, ((quarter + 1) * SAMPLES) / 4)
    .reduce((sum, row) => sum + row[thread], 0) /
  (SAMPLES / 4);
const growth = samples[0].map((_, thread) => meanOf(3, thread) - meanOf(1, thread));
const { generated, sent, dropped } = publisher.stats();
console.log(`${cycles} devices and ${6 * cycles} subscriptions; messages:`, { generated, sent, dropped });
console.log(
  `growth from the second quarter to the last: ${growth.map((mib) => mib.toFixed(2)).join(', ')} MiB`,
);
if (growth.some((mib) => mib > ALLOWED_GROWTH_MIB)) process.exitCode = 1;
