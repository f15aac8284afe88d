// How many leaf changes a second reach a receiver from Python, and from the library itself.
// Usage: node clients/python/bench/rate.js [CHANGES] [ROUNDS]
import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { UdpNotifReceiver } from 'yangcast';

const [changes = 1_000_000, rounds = 3] = process.argv.slice(2).map(Number);
const warmUp = Math.floor(changes / 5);
const beside = (name) => fileURLToPath(new URL(name, import.meta.url));
const SENDERS = {
  library: [process.execPath, beside('changes.js')],
  Python: ['python3', beside('changes.py')],
};

/** Times the arrivals, so that neither starting nor closing counts. */
async function measure([program, script]) {
  let [arrived, first, last] = [0, NaN, NaN];
  const receiver = await UdpNotifReceiver.listen({
    port: 0,
    onMessage({ payload }) {
      if (!payload.includes(0x23 /* # */)) return;
      last = performance.now();
      if (++arrived === warmUp) first = last;
    },
  });
  const env = { ...process.env, PYTHONPATH: beside('../src') };
  await promisify(execFile)(program, [script, `127.0.0.1:${receiver.port}`, String(changes)], { env });
  await receiver.close();
  return { perSecond: (1000 * (arrived - warmUp)) / (last - first), lost: changes - arrived };
}

const rates = { library: [], Python: [] };
const show = (value) => Math.round(value).toLocaleString('en-US');
for (let round = 1; round <= rounds; round++) {
  for (const [name, sender] of Object.entries(SENDERS)) {
    const { perSecond, lost } = await measure(sender);
    rates[name].push(perSecond);
    console.log(`round ${round}, ${name}: ${show(perSecond)} changes a second, ${show(lost)} lost`);
  }
}
const median = (values) => Number(values.sort((a, b) => a - b)[rounds >> 1]);
const [library, python] = [median(rates.library), median(rates.Python)];
const target = Math.min(100_000, library / 2);
console.log(`Medians: Python ${show(python)} and the library ${show(library)} changes a second`);
console.log(`The target of ${show(target)} is ${python >= target ? 'met' : 'missed'}`);
