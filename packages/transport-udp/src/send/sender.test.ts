import { createSocket } from 'node:dgram';
import { readdirSync } from 'node:fs';
import { networkInterfaces } from 'node:os';
import { describe, expect, it, onTestFinished } from 'vitest';
import { datagram } from '../testing/datagram.js';
import {
  freePort,
  hasNativeSockets,
  openChannel,
  pattern,
  socketKinds,
  startReceiver,
  startSender,
} from '../testing/harness.js';

const linux = process.platform === 'linux';
const hasIpv6 = Object.values(networkInterfaces())
  .flat()
  .some((entry) => entry?.address === '::1');
/** From the range for documentation, so no host has it. Used as a source only. */
const FOREIGN_SOURCE = '203.0.113.77';

describe.each(socketKinds)('a sender with %s sockets', (sockets) => {
  it('lays out datagrams as the draft does, and wraps the Message ID', async () => {
    const socket = createSocket('udp4');
    onTestFinished(() => void socket.close());
    await new Promise<void>((resolve) => socket.bind(0, '127.0.0.1', resolve));
    const got: Buffer[] = [];
    const all = new Promise<void>((resolve) =>
      socket.on('message', (bytes) => got.push(bytes) === 4 && resolve()),
    );
    const sender = startSender({ sockets, firstMessageId: 2 ** 32 - 1 });
    const { send } = openChannel(sender, socket.address().port, {
      publisherId: 0xfedcba98,
      maxSegmentSize: 20,
    });
    send(Buffer.from('12345678'));
    send(Buffer.from('abcdefghi'));
    sender.flush();
    await all;
    expect(got).toEqual([
      datagram(2 ** 32 - 1, '12345678', undefined, 0xfedcba98),
      datagram(0, 'abcd', [0, false], 0xfedcba98),
      datagram(0, 'efgh', [1, false], 0xfedcba98),
      datagram(0, 'i', [2, true], 0xfedcba98),
    ]);
  });

  it.each(socketKinds)('delivers messages of every size in order to a %s receiver', async (receiving) => {
    const { receiver, messages, port } = await startReceiver({ sockets: receiving });
    const sender = startSender({ sockets });
    const { channel } = openChannel(sender, port);
    const sizes = [0, 400, 400, 400, 399, 400, 1220, 1220, 1221, 2432, 2433, 64_448, 100_000, 5];
    const payloads = sizes.map((size, index) => pattern(size, index));
    for (const payload of payloads) {
      channel.send([payload.subarray(0, 3), new Uint8Array(0), payload.subarray(3)], 'cbor', 0, Infinity, 0);
      if (payload.length > 10_000) await sender.drain().then(() => receiver.drain());
    }
    await sender.drain();
    await receiver.drain();
    expect(messages.map(({ payload }) => payload.toString('hex'))).toEqual(
      payloads.map((p) => p.toString('hex')),
    );
    const { messages: count, datagrams, bytes } = sender.stats();
    expect(receiver.stats()).toMatchObject({ messages: count, datagrams, bytes, gaps: [], reordered: 0 });
  });

  it('writes within a budget, with other messages in between', async () => {
    const { receiver, messages, port } = await startReceiver();
    const sender = startSender({ sockets });
    const { channel, send } = openChannel(sender, port);
    const large = pattern(10_000);
    const rest = channel.send([large], 'xml', 0, 1217, 0)!;
    expect(rest.remaining).toBe(10_000 - 2 * 1216);
    expect(send(pattern(10))).toBeUndefined();
    while (rest.remaining > 0) rest.resume(0);
    large.fill(0);
    await sender.drain();
    await receiver.drain();
    expect(messages).toMatchObject([
      { encoding: 'json', segments: 1 },
      { encoding: 'xml', segments: 9, payload: pattern(10_000) },
    ]);
    expect(receiver.stats()).toMatchObject({ reordered: 0, gaps: [] });
  });

  it.runIf(linux)('gives each channel its source address and port', async () => {
    const { receiver, messages, port } = await startReceiver();
    const sender = startSender({ sockets });
    const localPort = await freePort();
    for (let id = 1; id <= 100; id++) {
      openChannel(sender, port, { publisherId: id, localAddress: `127.1.0.${id}`, localPort }).send(
        pattern(50),
      );
    }
    await sender.drain();
    await receiver.drain();
    expect(receiver.stats().sources).toBe(100);
    for (const message of messages) {
      expect(message).toMatchObject({
        sourceAddress: `127.1.0.${message.publisherId}`,
        sourcePort: localPort,
      });
    }
  });

  it.runIf(hasIpv6).each(['::1', '127.1.0.1'])(
    'sends over IPv6 when the source is %s',
    async (localAddress) => {
      const { receiver, messages, port } = await startReceiver({ address: '::1' });
      const sender = startSender({ sockets });
      openChannel(sender, port, { remoteAddress: '0:0::1', localAddress }).send(pattern(5000), 0, 46);
      await sender.drain();
      await receiver.drain();
      expect(messages).toMatchObject([{ sourceAddress: '::1', payload: pattern(5000) }]);
    },
  );

  it('comes up after resolving a host name', async () => {
    const { receiver, messages, port } = await startReceiver();
    const sender = startSender({ sockets });
    const { channel, send, cameUp } = openChannel(sender, port, { remoteAddress: 'localhost' });
    expect(channel.up).toBe(false);
    await cameUp;
    send(pattern(9));
    await sender.drain();
    await receiver.drain();
    expect(messages).toHaveLength(1);
  });

  it("continues a publisher's Message IDs across its channels", async () => {
    const { receiver, messages, port } = await startReceiver();
    const sender = startSender({ sockets, firstMessageId: 5 });
    const first = openChannel(sender, port);
    const second = openChannel(sender, port);
    first.send(pattern(1));
    second.send(pattern(1));
    first.channel.close();
    second.channel.close();
    openChannel(sender, port).send(pattern(1));
    await sender.drain();
    await receiver.drain();
    expect(messages.map(({ messageId }) => messageId)).toEqual([5, 6, 7]);
  });

  it('blames a bad source address on its own channel, and loses nothing else', async () => {
    const { receiver, port } = await startReceiver();
    const sender = startSender({ sockets, firstMessageId: 1 });
    const good = openChannel(sender, port);
    const bad = openChannel(sender, port, { publisherId: 2, localAddress: FOREIGN_SOURCE });
    good.send(pattern(100));
    bad.send(pattern(200_000), 71);
    const rest = bad.channel.send([pattern(5000)], 'json', 0, 1, 72)!;
    good.send(pattern(3000));
    await sender.drain();
    expect((await bad.wentDown).message).toContain(`cannot send from ${FOREIGN_SOURCE} to 127.0.0.1:${port}`);
    expect(bad.lost).toMatchObject([
      { messageId: 1, tag: 71 },
      { messageId: 2, tag: 72 },
    ]);
    expect([bad.channel.up, bad.errors.length, rest.remaining, good.channel.up]).toEqual([false, 1, 0, true]);
    await receiver.drain();
    expect(receiver.stats()).toMatchObject({ messages: 2, datagrams: 4, bytes: 3100 });
    expect(sender.stats()).toMatchObject({
      messages: 2,
      datagrams: 4,
      bytes: 3100,
      lostMessages: 2,
      errors: 1,
    });
  });

  it('reports a message over the limit as lost, and stays up', async () => {
    const sender = startSender({ sockets });
    const { channel, send, lost } = openChannel(sender, await freePort(), { segmentation: false });
    send(pattern(channel.maxMessageSize + 1), 3);
    await sender.drain();
    expect(lost).toMatchObject([
      { tag: 3, cause: "a message of 65496 bytes is over the channel's limit of 65495" },
    ]);
    expect(channel.up).toBe(true);
  });

  it.each(['ignore', 'disconnect'] as const)(
    'spares other channels when a port is closed (%s)',
    async (unreachable) => {
      const { receiver, port } = await startReceiver();
      const sender = startSender({ sockets, unreachable });
      const open = openChannel(sender, port);
      const closed = openChannel(sender, await freePort(), { publisherId: 2 });
      for (let round = 0; round < 100; round++) {
        closed.send(pattern(round));
        open.send(pattern(round));
      }
      await sender.drain();
      await receiver.drain();
      expect(receiver.stats()).toMatchObject({ messages: 100, gaps: [], reordered: 0, duplicates: 0 });
      expect(sender.stats().unreachable).toBeGreaterThan(0);
      expect([open.errors, open.lost, closed.lost]).toEqual([[], [], []]);
      expect(closed.errors).toMatchObject(unreachable === 'ignore' ? [] : [{ code: 'ECONNREFUSED' }]);
    },
  );

  it.each([
    [{ remotePort: 0 }, 'the remote port must be a whole number from 1 to 65535, not 0'],
    [{ maxSegmentSize: 16 }, 'max-segment-size must be a whole number from 17 to 65535, not 16'],
    [{ localAddress: 'r1' }, 'the local address "r1" is not an IP address'],
    [
      { sourceInterface: 'no-such-if' },
      sockets === 'native' ? 'interface no-such-if' : 'needs native sockets',
    ],
    [{ dtls: {} }, 'DTLS needs CA certificates or server certificates'],
    [{ dtls: { caCertificates: ['hello'] } }, 'a DTLS CA certificate is not an X.509 certificate'],
  ])('takes a channel with %j down after open returns', async (options, message) => {
    const { errors, wentDown } = openChannel(startSender({ sockets }), await freePort(), options);
    expect(errors).toEqual([]);
    expect((await wentDown).message).toContain(message);
  });

  it('reports a source port that is in use', async () => {
    const { port } = await startReceiver();
    const { wentDown } = openChannel(startSender({ sockets }), port, { localPort: port });
    expect(await wentDown).toMatchObject({ code: 'EADDRINUSE' });
  });

  it.runIf(linux)('sends what is left at close, and leaves no descriptor', async () => {
    const { receiver, port } = await startReceiver();
    const before = readdirSync('/proc/self/fd').length;
    const sender = startSender({ sockets });
    for (let id = 1; id <= 5; id++) {
      openChannel(sender, port, { publisherId: id, localAddress: `127.1.0.${id}` }).send(pattern(2000));
    }
    await sender.close();
    expect(readdirSync('/proc/self/fd')).toHaveLength(before);
    await receiver.drain();
    expect(receiver.stats().messages).toBe(5);
  });
});

describe('a sender with node:dgram', () => {
  it.runIf(linux)('names the limit on sockets', async () => {
    const sender = startSender({ sockets: 'dgram', maxSockets: 1 });
    const port = await freePort();
    openChannel(sender, port, { localAddress: '127.1.0.1' });
    const { wentDown } = openChannel(sender, port, { localAddress: '127.1.0.2' });
    expect((await wentDown).message).toContain('cannot open more than 1 sockets (maxSockets)');
  });

  it('is congested until what waits has gone', async () => {
    let writable = 0;
    const sender = startSender({ sockets: 'dgram', onWritable: () => writable++ });
    const { send } = openChannel(sender, await freePort(), { maxSegmentSize: 9000 });
    while (!sender.congested) send(pattern(50_000));
    await sender.drain();
    expect([sender.congested, writable, sender.stats().lostMessages]).toEqual([false, 1, 0]);
  });
});

describe.runIf(hasNativeSockets)('a native receiver', () => {
  it("counts its socket's drops", async () => {
    const { receiver, port } = await startReceiver({ bufferSize: 8192 });
    const sender = startSender({ segmentOffload: false });
    const { send } = openChannel(sender, port);
    for (let count = 0; count < 200; count++) send(pattern(1000));
    sender.flush();
    await receiver.close();
    const { messages, socketDrops } = receiver.stats();
    expect(messages).toBeLessThan(200);
    expect(socketDrops).toBe(200 - messages);
  });
});
