// A behaviour that ends its worker on request. It runs in worker threads only.
import { BroadcastChannel } from 'node:worker_threads';

const devices = new Set();
let armed = false;

new BroadcastChannel('saboteur').onmessage = ({ data: { device, how } }) => {
  if (!devices.has(device)) return;
  if (how === 'exit') process.exit(1);
  if (how === 'throw') throw new Error('sabotage');
  if (how === 'hoard') for (const hoard = []; ;) hoard.push(Array.from({ length: 100_000 }, Math.random));
  if (how === 'hang') for (;;);
  armed = true;
};

/** Timers fire while a batch is being read, so these exits come in the middle of one. */
export default function saboteur(device, { watchEvery, exitAt } = {}) {
  devices.add(device.name);
  if (watchEvery) device.every(watchEvery, () => armed && process.exit(1));
  if (exitAt) device.after(Math.max(0, exitAt - device.now()), () => process.exit(1));
}
