// What an open console costs a fleet: the CPU time of one run, in turns with and without the page. Linux only.
// Usage: node scripts/bench-console.js [DEVICES] [ROUNDS]
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { UdpNotifReceiver } from 'yangcast';
import { launchChromium } from './chromium.js';

const [devices = 1000, rounds = 5] = process.argv.slice(2).map(Number);
const TURN_MS = 10_000;
/** After the page has closed, its copy of a subscription lasts five seconds. */
const SETTLING_MS = 6000;

const receiver = await UdpNotifReceiver.listen({ port: 0, onMessage: () => undefined });
const flags = `--devices ${devices} --interfaces 48 --to 127.0.0.1:${receiver.port} --console 0 --duration 1h`;
const run = spawn(process.execPath, ['dist/cli.js', 'run', ...flags.split(' ')], { stdio: 'pipe' });
process.on('exit', () => run.kill());
let url;
for await (const line of createInterface(run.stderr)) {
  url ??= /Console at (\S+)/.exec(line)?.[1];
  if (line.includes(' up, running')) break;
}
if (!url) throw new Error(`yangcast run ${flags} did not start`);

function cpuMs() {
  const tasks = `/proc/${run.pid}/task`;
  const times = readdirSync(tasks).map((task) =>
    parseInt(readFileSync(`${tasks}/${task}/schedstat`, 'utf8')),
  );
  return times.reduce((sum, nanoseconds) => sum + nanoseconds / 1e6, 0);
}

async function turn() {
  await sleep(SETTLING_MS);
  const before = cpuMs();
  await sleep(TURN_MS);
  return ((cpuMs() - before) * 1000) / TURN_MS;
}

const browser = await launchChromium();
const page = await browser.newPage();
const costs = [];
await sleep(TURN_MS);
for (let round = 1; round <= rounds; round++) {
  const closed = await turn();
  await page.goto(url);
  await page.locator('#update', { hasText: 'push-update' }).waitFor();
  const open = await turn();
  await page.goto('about:blank');
  costs.push(100 * (open / closed - 1));
  console.log(
    `round ${round}: ${closed.toFixed(1)} ms of CPU a second, and ${open.toFixed(1)} with the page`,
  );
}
const cost = costs.sort((a, b) => a - b)[rounds >> 1];
console.log(
  `Median: ${cost.toFixed(1)} % more CPU; the target of under 5 % is ${cost < 5 ? 'met' : 'missed'}`,
);
run.kill();
await Promise.all([once(run, 'exit'), browser.close(), receiver.close()]);
