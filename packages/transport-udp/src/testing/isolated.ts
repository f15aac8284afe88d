// Runs one scenario inside a network namespace, and prints the outcome as JSON.
import { networkInterfaces } from 'node:os';
import { UdpNotifReceiver, UdpNotifSender, type ChannelOptions } from '../index.js';
import { SocketError } from '../socket-error.js';

if (Object.keys(networkInterfaces()).some((name) => !['lo', 'near', 'far'].includes(name)))
  throw new Error('this needs a namespace of its own');

const [scenario, sockets] = process.argv.slice(2) as [string, 'native' | 'dgram'];
const outcome = { lost: [] as number[], errors: [] as string[], warnings: [] as string[], pauses: 0 };
let wake = () => {};
const receiver = await UdpNotifReceiver.listen({ port: 0, onMessage: () => wake() });
const sender = new UdpNotifSender({
  sockets,
  onWritable: () => wake(),
  onWarning: (text) => outcome.warnings.push(text),
});
const change = () => new Promise<void>((resolve) => (wake = resolve));

function open(publisherId: number, options: Partial<ChannelOptions> = {}) {
  const channel = sender.open({
    remoteAddress: '127.0.0.1',
    remotePort: receiver.port,
    publisherId,
    onUp: () => undefined,
    onDown: (error) => outcome.errors.push(error instanceof SocketError ? error.code : error.message),
    onLost: ({ tag }) => outcome.lost.push(tag),
    ...options,
  });
  return (size: number) => channel.send([new Uint8Array(size)], 'json', 0, Infinity, publisherId);
}

const send = open(0);
if (scenario === 'slow link') {
  for (let count = 0; count < 60; count++) {
    send(100_000);
    if (sender.congested) outcome.pauses++;
    while (sender.congested) await change();
  }
} else if (scenario === 'many sources') {
  for (let id = 1; id <= 200; id++) open(id, { localAddress: `127.1.0.${id}` })(10);
} else {
  send(5000);
  if (scenario === 'other host') open(1, { remoteAddress: '192.0.2.1' })(5000);
  if (scenario === 'too big') {
    open(1, { segmentation: false })(5000);
    open(2, { maxSegmentSize: 2000 })(5000);
  }
  send(5000);
}
await sender.drain();
while (receiver.stats().messages < sender.stats().messages) await change();
await sender.close();
await receiver.close();
console.log(JSON.stringify({ ...receiver.stats(), ...outcome }));
