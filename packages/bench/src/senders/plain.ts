// The plain script: what one would write without yangcast. One thread, no schema, no lifecycle.
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Interfaces } from '../workloads/interfaces.js';
import { datagramsOf } from './plain-datagrams.js';
import { changeWriter, updateWriter } from './plain-messages.js';
import type { ChangeSender, Sender } from './sender.js';

/** A connected socket and no callbacks: the cheapest way through node:dgram. */
async function connect(port: number): Promise<Sender & { send(text: string): void }> {
  const socket = createSocket('udp4');
  socket.connect(port, '127.0.0.1');
  await once(socket, 'connect');
  let messages = 0;
  return {
    send(text) {
      for (const datagram of datagramsOf(text, messages++)) socket.send(datagram);
    },
    made: () => Promise.resolve(messages),
    async close() {
      while (socket.getSendQueueCount() > 0) await nextTurn();
      socket.close();
    },
  };
}

export async function plainUpdates(port: number, workload: Interfaces, periodMs: number): Promise<Sender> {
  const wire = await connect(port);
  const write = updateWriter(workload);
  const start = performance.now();
  const timer = setInterval(() => wire.send(write((performance.now() - start) / 1000)), periodMs);
  return {
    ...wire,
    close() {
      clearInterval(timer);
      return wire.close();
    },
  };
}

export async function plainChanges(port: number, workload: Interfaces): Promise<ChangeSender> {
  const wire = await connect(port);
  const write = changeWriter(workload);
  return {
    ...wire,
    change(first, count) {
      for (let sequence = first; sequence < first + count; sequence++) wire.send(write(sequence));
    },
  };
}
