// What an open console costs a fleet. Two equal fleets run side by side, so that whatever else the machine does
// hits both, and they take turns to have the page open. Linux only.
// Usage: node scripts/bench-console.js [DEVICES] [ROUNDS]
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { UdpNotifReceiver } from 'yangcast';
import { launchChromium } from './chromium.js';

const [devices = 1000, rounds = 5] = process.argv.slice(2).map(Number);
const TURN_SECONDS = 10;
/** After the page has left, its copy of a subscription lasts five seconds. */
const SETTLING_MS = 6000;

async function startFleet(port) {
  const flags = `--devices ${devices} --interfaces 48 --to 127.0.0.1:${port} --console 0 --duration 1h`;
  const run = spawn(process.execPath, ['dist/cli.js', 'run', ...flags.split(' ')]);
  process.on('exit', () => run.kill());
  let url;
  for await (const line of createInterface(run.stderr)) {
    url ??= /Console at (\S+)/.exec(line)?.[1];
    if (line.includes(' up, running')) return { run, url };
  }
  throw new Error(`yangcast run ${flags} did not start`);
}

function cpuMs({ run }) {
  const tasks = `/proc/${run.pid}/task`;
  const times = readdirSync(tasks).map((task) =>
    parseInt(readFileSync(`${tasks}/${task}/schedstat`, 'utf8')),
  );
  return times.reduce((sum, nanoseconds) => sum + nanoseconds / 1e6, 0);
}

/** The milliseconds of CPU a second of the fleet that has the page, and of the other. */
async function turn(page, ...fleets) {
  await page.goto(fleets[0].url);
  await page.locator('#update', { hasText: 'push-update' }).waitFor();
  await sleep(SETTLING_MS);
  const before = fleets.map(cpuMs);
  await sleep(TURN_SECONDS * 1000);
  return fleets.map((fleet, at) => (cpuMs(fleet) - before[at]) / TURN_SECONDS);
}

const receiver = await UdpNotifReceiver.listen({ port: 0, onMessage: () => undefined });
const [a, b] = await Promise.all([startFleet(receiver.port), startFleet(receiver.port)]);
const browser = await launchChromium();
const page = await browser.newPage();
const costs = [];
// Round 0 warms up.
for (let round = 0; round <= rounds; round++) {
  const [first, second] = [await turn(page, a, b), await turn(page, b, a)];
  const [open, closed] = first.map((each, at) => (each + second[at]) / 2);
  if (round === 0) continue;
  costs.push(100 * (open / closed - 1));
  console.log(
    `round ${round}: ${closed.toFixed(1)} ms of CPU a second, and ${open.toFixed(1)} with the page`,
  );
}
const cost = costs.sort((x, y) => x - y)[rounds >> 1];
console.log(
  `Median: ${cost.toFixed(1)} % more CPU; the target of under 5 % is ${cost < 5 ? 'met' : 'missed'}`,
);
await browser.close();
for (const { run } of [a, b]) if (run.kill()) await once(run, 'exit');
await receiver.close();
