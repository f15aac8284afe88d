import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { UdpNotifReceiver, UdpNotifSender } from '../index.js';
import { SO_RCVBUF, SO_RCVBUFFORCE, SOL_SOCKET } from '../linux/constants.js';
import { LinuxSocket } from '../linux/socket.js';
import { openChannel } from '../testing/harness.js';

const DEFAULT_RMEM_MAX = 212_992;

/** Sockets get the buffers that an ordinary user's would, whoever runs the test. */
async function listenAsUser(maxSockets: number) {
  const spy = vi.spyOn(LinuxSocket.prototype, 'setOption');
  spy.mockImplementation(function (this: LinuxSocket, level, name, value) {
    if (level === SOL_SOCKET && name === SO_RCVBUFFORCE) return false;
    const granted = level === SOL_SOCKET && name === SO_RCVBUF ? Math.min(value, DEFAULT_RMEM_MAX) : value;
    return this.libc.setsockopt(this.fd, level, name, Int32Array.of(granted), 4) === 0;
  });
  const receiver = await UdpNotifReceiver.listen({ port: 0, maxSockets, onMessage: () => undefined });
  onTestFinished(() => receiver.close().then(() => spy.mockRestore()));
  return receiver;
}

/** 8 MB from one address, while the receiver's thread is busy with sending them. */
async function burstAt(receiver: UdpNotifReceiver) {
  const sender = new UdpNotifSender({});
  for (let publisherId = 1; publisherId <= 200; publisherId++) {
    const { channel } = openChannel(sender, receiver.port, { publisherId });
    for (const size of [20_000, 20_000]) channel.send([new Uint8Array(size)], 'json', 0, Infinity, 0);
  }
  await sender.close();
  await receiver.drain();
  return receiver.stats();
}

describe.runIf(process.platform === 'linux')("a receiver under Linux's default limit on buffers", () => {
  it('holds a burst in many sockets that overflows one', async () => {
    expect((await burstAt(await listenAsUser(1))).socketDrops).toBeGreaterThan(0);
    expect(await burstAt(await listenAsUser(128))).toMatchObject({
      messages: 400,
      socketDrops: 0,
      reordered: 0,
    });
  });

  it('keeps its port from a second receiver', async () => {
    const { port } = await listenAsUser(4);
    const second = UdpNotifReceiver.listen({ port, maxSockets: 4, onMessage: () => undefined });
    await expect(second).rejects.toThrow('EADDRINUSE');
  });
});
