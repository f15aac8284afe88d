import { VirtualClock } from '@yangcast/engine';
import { UdpNotifReceiver, type ReceivedMessage } from '@yangcast/transport-udp';
import { describe, expect, it, onTestFinished } from 'vitest';
import { sequenceIn } from '../workloads/changes.js';
import { entriesOf, interfaces } from '../workloads/interfaces.js';
import { floorChanges, HAS_FLOOR } from './floor.js';
import { datagramsOf } from './plain-datagrams.js';
import { updateWriter } from './plain-messages.js';
import { plainChanges, plainUpdates } from './plain.js';
import { productChanges, productUpdates } from './product.js';

const pool = { workers: 0 };

/** A receiver on loopback. `updates` waits for so many, and leaves out the state notifications. */
async function listen() {
  const messages: ReceivedMessage[] = [];
  let wake: () => void = () => undefined;
  const receiver = await UdpNotifReceiver.listen({
    port: 0,
    onMessage(message) {
      if (!message.payload.includes('ietf-subscribed-notifications:subscription-')) messages.push(message);
      wake();
    },
  });
  onTestFinished(() => receiver.close());
  async function updates(count: number) {
    while (messages.length < count) await new Promise<void>((resolve) => (wake = resolve));
    return messages.slice(0, count);
  }
  return { port: receiver.port, receiver, updates };
}

const timeless = (payload: Buffer | string) => payload.toString().replace(/"eventTime":"[^"]{24}"/, '');

describe('the plain script', () => {
  it('writes the bytes of the product’s periodic updates as the counters move', async () => {
    const { port, updates } = await listen();
    const clock = new VirtualClock(Date.UTC(2026, 0));
    const product = await productUpdates(port, interfaces(9), 4000, 'json', { pool, clock });
    onTestFinished(() => product.close());
    await product.made();
    await clock.advance(8000);
    await product.made();

    const write = updateWriter(interfaces(9));
    const sent = (await updates(3)).map(({ payload }) => timeless(payload));
    expect(sent).toEqual([0, 4, 8].map((seconds) => timeless(write(seconds))));
    expect(new Set(sent).size).toBe(3);
  });

  it('sends periodic updates in as many segments as the product', async () => {
    const [ours, theirs] = [await listen(), await listen()];
    const plain = await plainUpdates(ours.port, interfaces(9), 10);
    onTestFinished(() => plain.close());
    const product = await productUpdates(theirs.port, interfaces(9), 1000, 'json', { pool });
    onTestFinished(() => product.close());

    const [[first], [second]] = await Promise.all([ours.updates(1), theirs.updates(1)]);
    expect(first!.segments).toBeGreaterThan(1);
    expect(first!.segments).toBe(second!.segments);
    const shape = ({ payload }: ReceivedMessage) => payload.toString().replace(/\d+/g, '0');
    expect(shape(first!)).toBe(shape(second!));
  });

  it('delivers the bytes of the product’s on-change updates, one for each change', async () => {
    const [ours, theirs] = [await listen(), await listen()];
    const plain = await plainChanges(ours.port, interfaces(5));
    const product = await productChanges(theirs.port, { entries: 5, bystanders: 3 }, { pool });
    for (const sender of [plain, product]) {
      sender.change(0, 12);
      await sender.made();
      await sender.close();
    }

    const [first, second] = await Promise.all([ours.updates(12), theirs.updates(12)]);
    expect(first.map(({ payload }) => timeless(payload))).toEqual(
      second.map(({ payload }) => timeless(payload)),
    );
    expect(second.map(({ payload }) => sequenceIn(payload))).toEqual([...Array(12).keys()]);
  });

  it.each([1220, 1221, 2432, 2433, 9000])('frames %i bytes without losing or moving one', (length) => {
    const text = Array.from({ length }, (_, at) => String.fromCharCode(33 + (at % 89))).join('');
    const datagrams = datagramsOf(text, 7);
    expect(datagrams.map((datagram) => datagram.toString('latin1', datagram[1])).join('')).toBe(text);
    expect(datagrams).toHaveLength(length <= 1220 ? 1 : Math.ceil(length / 1216));
  });
});

describe.runIf(HAS_FLOOR)('the floor', () => {
  it('repeats its datagrams as new messages', async () => {
    const { port, receiver, updates } = await listen();
    const floor = floorChanges(port, interfaces(5), 4);
    floor.change(0, 12);
    await floor.close();

    expect((await updates(12)).map(({ messageId }) => messageId)).toEqual([...Array(12).keys()]);
    expect(receiver.stats()).toMatchObject({ messages: await floor.made(), duplicates: 0, missing: 0 });
  });
});

describe('the periodic workload', () => {
  it('has 23 leaves and 12 moving counters in each interface, as the output says', () => {
    const workload = interfaces(50);
    const { statistics, ...others } = entriesOf(workload)[0]!;
    expect(Object.keys({ ...statistics, ...others })).toHaveLength(23);
    expect(Object.values(workload.rates).filter((rate) => rate > 0)).toHaveLength(50 * 12);
  });
});
