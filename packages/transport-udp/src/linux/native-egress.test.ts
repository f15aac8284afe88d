import { constants } from 'node:os';
import { describe, expect, it, onTestFinished } from 'vitest';
import { submitDatagram, type Run } from '../send/flow.js';
import { datagram } from '../testing/datagram.js';
import { hasNativeSockets, pattern, startReceiver } from '../testing/harness.js';
import { BareSender } from './bare-sender.js';
import { requireLibc } from './libc.js';
import { NativeEgress } from './native-egress.js';

/** An egress whose nth sendmmsg fails with the errno that `failure` gives, and else sends three slots at most. */
async function startEgress(failure: (call: number) => number | undefined) {
  const { receiver, port } = await startReceiver();
  const real = requireLibc();
  const seen = { calls: 0, refused: [] as number[], warnings: [] as string[] };
  let errno: number | undefined;
  let onWritable!: () => void;
  const writable = new Promise<void>((resolve) => (onWritable = resolve));
  const egress = new NativeEgress(
    {
      ...real,
      sendmmsg: (fd, headers, count, flags) => {
        errno = failure(seen.calls++);
        return errno ? -1 : real.sendmmsg(fd, headers, Math.min(count, 3), flags);
      },
      errno: () => errno ?? real.errno(),
    },
    true,
    {
      failWhenUnreachable: false,
      writable: onWritable,
      emptied: () => undefined,
      unreachable: () => undefined,
      warn: (message) => seen.warnings.push(message),
    },
  );
  onTestFinished(() => egress.close());
  const flow = egress.open(
    {
      remoteAddress: '127.0.0.1',
      remotePort: port,
      localAddress: undefined,
      localPort: 0,
      device: undefined,
    },
    { refused: (run: Run) => seen.refused.push(run.messageId), failed: () => undefined },
  );
  const write = (count: number, size: (id: number) => number) => {
    for (let messageId = 0; messageId < count; messageId++) {
      submitDatagram(flow, datagram(messageId, pattern(size(messageId))), 12, { dscp: 0, messageId, tag: 0 });
    }
    egress.flush();
  };
  return { egress, receiver, seen, writable, write };
}

describe.runIf(hasNativeSockets)('native sending', () => {
  it('joins datagrams of equal size into one send', async () => {
    const { receiver, seen, write } = await startEgress(() => undefined);
    write(3 * 64, () => 100);
    await receiver.drain();
    expect([seen.calls, receiver.stats().messages]).toEqual([1, 3 * 64]);
  });

  it.each(['EAGAIN', 'ENOBUFS'] as const)('keeps and retries datagrams in order after %s', async (name) => {
    const { egress, receiver, seen, writable, write } = await startEgress((call) =>
      call % 10 === 1 ? constants.errno[name] : undefined,
    );
    write(2500, (id) => 20 + (id >> 4));
    expect(egress.congested).toBe(true);
    await writable;
    await receiver.drain();
    expect([egress.congested, seen.refused]).toEqual([false, []]);
    expect(receiver.stats()).toMatchObject({ messages: 2500, reordered: 0, duplicates: 0, gaps: [] });
  });

  it('falls back to single datagrams when offload is refused', async () => {
    const { receiver, seen, write } = await startEgress((call) =>
      call < 2 ? constants.errno.EIO : undefined,
    );
    write(30, () => 100);
    await receiver.drain();
    expect(seen).toMatchObject({ refused: [], warnings: [expect.stringContaining('offload')] });
    expect(seen.calls).toBeGreaterThan(10);
    expect(receiver.stats()).toMatchObject({ messages: 30, reordered: 0, duplicates: 0 });
  });

  it('tells of what is still stuck at close', async () => {
    const { egress, seen, write } = await startEgress(() => constants.errno.EAGAIN);
    write(2, () => 100);
    await egress.close();
    expect(seen.refused).toEqual([0, 1]);
  });

  it.each([true, false])(
    'pushes ready-made datagrams through bare sendmmsg (offload %s)',
    async (segmentOffload) => {
      const { receiver, messages, port } = await startReceiver();
      const sizes = [...Array<number>(100).fill(300), 20, 300, 301];
      const datagrams = sizes.map((size, id) => datagram(id, pattern(size)));
      const bare = new BareSender(datagrams, {
        remoteAddress: '127.0.0.1',
        remotePort: port,
        segmentOffload,
      });
      bare.send();
      bare.close();
      await receiver.drain();
      expect(messages.map(({ payload }) => payload.length)).toEqual(sizes);
    },
  );
});
