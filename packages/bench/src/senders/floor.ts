// The floor: ready-made datagrams through sendmmsg. Only their Message IDs change.
import { BareSender } from '@yangcast/transport-udp';
import type { Interfaces } from '../workloads/interfaces.js';
import { datagramsOf, MESSAGE_ID_OFFSET } from './plain-datagrams.js';
import { changeWriter, updateWriter } from './plain-messages.js';
import type { ChangeSender, Sender } from './sender.js';

export const HAS_FLOOR = process.platform === 'linux';

/** Sequence numbers of as many digits as most in a run have. */
const TYPICAL_SEQUENCE = 100_000;

function repeater(port: number, texts: readonly string[]): Sender & { send(): void } {
  const datagrams = texts.flatMap((text, messageId) => datagramsOf(text, messageId));
  const sender = new BareSender(datagrams, { remoteAddress: '127.0.0.1', remotePort: port });
  const ids = sender.datagrams.map(
    ({ buffer, byteOffset }) => new DataView(buffer, byteOffset + MESSAGE_ID_OFFSET, 4),
  );
  let messages = 0;
  return {
    send() {
      sender.send();
      messages += texts.length;
      for (const id of ids) id.setUint32(0, id.getUint32(0) + texts.length);
    },
    made: () => Promise.resolve(messages),
    close() {
      sender.close();
      return Promise.resolve();
    },
  };
}

export function floorUpdates(port: number, workload: Interfaces, periodMs: number): Sender {
  const wire = repeater(port, [updateWriter(workload)(0)]);
  const timer = setInterval(() => wire.send(), periodMs);
  return {
    ...wire,
    close() {
      clearInterval(timer);
      return wire.close();
    },
  };
}

/** Sends only whole bursts. */
export function floorChanges(port: number, workload: Interfaces, burst: number): ChangeSender {
  const write = changeWriter(workload);
  const wire = repeater(
    port,
    Array.from({ length: burst }, (_, index) => write(TYPICAL_SEQUENCE + index)),
  );
  return {
    ...wire,
    change(_first, count) {
      for (let sent = 0; sent < count; sent += burst) wire.send();
    },
  };
}
