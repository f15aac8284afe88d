import { UdpNotifReceiver } from '@yangcast/transport-udp';
import { describe, expect, it, onTestFinished } from 'vitest';
import {
  configOf,
  flatten,
  kinds,
  lab,
  MemoryTransport,
  onChange,
  periodic,
  SN,
} from '../packages/engine/src/testing/harness.js';
import { freePort } from '../packages/transport-udp/src/testing/harness.js';
import {
  box,
  eventually,
  expectBalanced,
  figure,
  LABEL,
  memoryInUse,
  ports,
  REAL_TIME,
} from './testing/rig.js';

const MIB = 1 << 20;

/** Counts messages, and keeps only what the state notifications to each receiver said. */
function countingTransport() {
  const counts = { messages: 0, bytes: 0 };
  const reasons = new Set<string>();
  const told = new Map<string, string>();
  const open = ({ publisherId }: { publisherId: number }) => ({
    send(parts: readonly Uint8Array[]) {
      const size = parts.reduce((sum, part) => sum + part.length, 0);
      counts.messages++;
      counts.bytes += size;
      if (size > 2000) return undefined;
      const { kind, id, reason } = flatten(JSON.parse(Buffer.concat(parts).toString()));
      if (kind === 'subscription-suspended') reasons.add(reason.split(':').at(-1));
      told.set(`${publisherId} ${id}`, kind);
      return undefined;
    },
  });
  const suspended = () => [...told.values()].filter((kind) => kind === 'subscription-suspended').length;
  return { transport: () => ({ open }), counts, reasons, suspended };
}

describe('overload', () => {
  it("at 10 times the link's capacity keeps memory flat, suspends, resumes and adds up", async () => {
    const { transport, counts, reasons, suspended } = countingTransport();
    const { publisher, clock } = await lab(
      {},
      { transport, egress: { rate: '80mbit', receiverQueueBytes: MIB, totalQueueBytes: 8 * MIB } },
    );
    // Ten devices, each with 5 MB a second of updates and as much of changes, on a link of 10 MB a second.
    const config = configOf([periodic('/lab:box/secret', 1), onChange('/lab:box/label')]);
    const data = box({ secret: 'x'.repeat(50_000) });
    const devices = await Promise.all(
      Array.from({ length: 10 }, (_, index) => publisher.addDevice({ name: `d${index}`, data, config })),
    );
    const memory: number[] = [];
    let mostQueued = 0;
    for (let step = 1; step <= 600; step++) {
      for (const device of devices) device.set(LABEL, `${step}`.padEnd(50_000));
      await clock.advance('10ms');
      mostQueued = Math.max(mostQueued, publisher.stats().queuedBytes);
      if (step % 200 === 0) memory.push(await memoryInUse());
    }
    const { suspensions, bytes } = publisher.stats();
    figure('link', { memory, mostQueued: mostQueued / MIB, suspensions, bytes });
    expect(bytes / 60e6).toBeCloseTo(1, 1);
    expect(mostQueued).toBeLessThan(13 * MIB);
    expect(memory[2]! - memory[0]!).toBeLessThan(10);
    expect([...reasons]).toEqual(['unsupportable-volume']);
    expect(publisher.ledger().every((row) => row.suspensions > 1)).toBe(true);

    for (const device of devices) await device.configure(configOf([periodic('/lab:box/secret', 100)]));
    await clock.advance('3500ms');
    expect(suspended()).toBe(0);
    expect(publisher.stats()).toMatchObject({ queuedBytes: 0, sent: counts.messages, bytes: counts.bytes });
    for (const row of [publisher.stats(), ...publisher.ledger()]) expectBalanced(row);
  });

  it("at 10 times a worker's capacity keeps memory flat, suspends, resumes and adds up", async () => {
    const { transport, counts, reasons, suspended } = countingTransport();
    const { publisher, router } = await lab({}, { ...REAL_TIME, transport, pool: { workers: 1 } });
    const template = await publisher.createTemplate({ data: box({ port: ports(10_000) }) });
    // The index cannot answer this filter, so each update costs an evaluation. It selects nothing.
    const xpath = '/lab:box/port[string-length(concat(name, speed)) > 9]';
    const sample = await publisher.addDevice({ name: 'sample', template });
    const costs = [];
    for (let run = 0; run < 20; run++) {
      const start = performance.now();
      await sample.get({ xpath });
      costs.push(performance.now() - start);
    }
    const period = 100;
    const count = Math.ceil((10 * period) / Math.min(...costs));
    const config = configOf([periodic(xpath, period / 10)]);
    const devices = await Promise.all(
      Array.from({ length: count }, (_, index) =>
        publisher.addDevice({ name: `d${index}`, template, config }),
      ),
    );

    const memory: number[] = [];
    for (const rounds of [1, 2]) {
      await eventually(() => expect(publisher.stats().suspensions).toBeGreaterThan(0.8 * rounds * count));
      memory.push(await memoryInUse());
      expect(router.set(LABEL, 'still served')).toBe(true);
    }
    expect(memory[1]! - memory[0]!).toBeLessThan(20);
    expect([...reasons]).toEqual(['insufficient-resources']);

    const survivor = devices.pop()!;
    await Promise.all(devices.map((device) => device.remove()));
    const { sent } = publisher.ledger().find(({ device }) => device === survivor.name)!;
    await eventually(() => expect(publisher.ledger()[0]!.sent).toBeGreaterThan(sent + 3));
    await publisher.close();
    const stats = publisher.stats();
    figure('cpu', { count, cost: Math.min(...costs), memory, ...stats, shards: undefined });
    expect(suspended()).toBe(0);
    expect(stats.dropped['not-made']).toBeGreaterThan(0);
    expect(stats.sent).toBe(counts.messages);
    expectBalanced(stats);
  });

  it('terminates a reader that has stopped, and holds no more than its limit meanwhile', async () => {
    const { publisher, clock, subscribe } = await lab(
      { data: box({ label: 'x'.repeat(10_000) }) },
      { egress: { receiverQueueBytes: 50_000 } },
    );
    const { sink, subscription, take } = await subscribe(periodic('/lab:box', 10));
    await take();
    sink.full = true;
    await clock.advance('30s');
    expect(subscription.state).toBe('suspended');
    expect(publisher.stats().queuedBytes).toBeLessThan(75_000);
    await clock.advance('1m');
    sink.full = false;
    subscription.wake();
    expect(await take()).toMatchObject([
      { kind: 'subscription-suspended', reason: expect.stringMatching(/unsupportable-volume$/) },
      { kind: 'subscription-terminated', reason: expect.stringMatching(/suspension-timeout$/) },
    ]);
    expectBalanced(publisher.stats());
  });

  it('does not pile up announcements for a receiver that gets no turn', async () => {
    const wire = Object.assign(new MemoryTransport(), { congested: true });
    const { publisher, clock } = await lab(
      { config: configOf([{ stream: 'NETCONF' }]) },
      { transport: () => wire, egress: { reannounce: '1s', receiverQueueBytes: 5000 } },
    );
    await clock.advance('5m');
    wire.congested = false;
    expect(publisher.stats().queuedBytes).toBeLessThan(10_000);
  });
});

describe('socket errors', () => {
  async function receiverState(router: any) {
    const path = `/${SN}subscriptions/subscription=1/receivers`;
    return (await router.get({ path }))[`${SN}subscriptions`].subscription[0].receivers.receiver[0].state;
  }

  it('send the receiver to connecting, with growing pauses, then to disconnected until it is reset', async () => {
    const { wire, clock, router, sent, warnings, publisher } = await lab(
      { config: configOf([onChange('/lab:box')]) },
      { limits: { connectTimeout: '10s' } },
    );
    await sent();
    const attempts: number[] = [];
    const failedAt = clock.now();
    const open = wire.open.bind(wire);
    wire.open = () => {
      attempts.push(clock.now() - failedAt);
      throw new Error('no route');
    };
    wire.channels[0].options.onDown(new Error('no route'));
    expect(await receiverState(router)).toBe('connecting');
    await clock.advance('5m');
    expect(attempts).toEqual([1000, 3000, 7000, 15_000]);
    expect(await receiverState(router)).toBe('disconnected');
    expect(warnings).toEqual(['cannot send to 127.0.0.1 port 1: no route']);

    wire.open = open;
    await router.resetReceiver(1, 'a');
    expect(kinds(await sent())).toEqual(['subscription-started', 'push-update']);
    expectBalanced(publisher.stats());
  });

  it('count a message that a failure cuts off as lost, once', async () => {
    const { wire, clock, router, sent, publisher } = await lab(
      { config: configOf([onChange('/lab:box')]) },
      { egress: { rate: '1mbit' } },
    );
    await clock.advance('1s');
    await sent();
    const [channel] = wire.channels;
    const rest = { remaining: 0, resume: (budget: number) => (rest.remaining -= budget) };
    channel.send = (parts: Uint8Array[], _encoding: string, _dscp: number, budget: number) =>
      Object.assign(rest, { remaining: Buffer.concat(parts).length - budget });
    router.set(LABEL, 'x'.repeat(50_000));
    await clock.advance('10ms');
    rest.remaining = 0;
    channel.options.onLost({ tag: 1, cause: 'the link is down' });
    const { generated, sent: count, dropped } = publisher.stats();
    expect([generated, count, dropped]).toEqual([3, 2, { transport: 1 }]);
  });

  it('hold messages while the buffers are full, and lose none', async () => {
    const wire = Object.assign(new MemoryTransport(), { congested: true });
    let onWritable = () => {};
    const { router, publisher } = await lab(
      { config: configOf([onChange('/lab:box')]) },
      { ...REAL_TIME, transport: (context) => ((onWritable = context.onWritable), wire) },
    );
    await router.edit([{ operation: 'merge', target: LABEL, value: 'waits' }]);
    expect(wire.sent).toEqual([]);
    wire.congested = false;
    onWritable();
    await publisher.flush();
    expect(kinds(wire.take())).toEqual(['subscription-started', 'push-update', 'push-change-update']);
  });

  describe.each(['auto', 'dgram'] as const)('on %s sockets', (sockets) => {
    const udp = { transport: undefined, udp: { sockets, unreachable: 'disconnect' } } as const;

    it('take a closed port for a loss of the transport, and start again when it opens', async () => {
      const port = await freePort();
      const config = configOf([onChange('/lab:box')], {}, { 'remote-port': port });
      const { router, clock, publisher, warnings } = await lab({ config }, udp);
      await eventually(async () => {
        router.set(LABEL, `${performance.now()}`);
        await publisher.flush();
        expect(await receiverState(router)).toBe('connecting');
      });
      expect(warnings).toEqual([expect.stringContaining(`cannot send to 127.0.0.1 port ${port}`)]);

      const heard: any[] = [];
      const onMessage = ({ payload }: any) =>
        heard.push(flatten(JSON.parse(Buffer.from(payload).toString())));
      const receiver = await UdpNotifReceiver.listen({ port, onMessage });
      onTestFinished(() => receiver.close());
      await clock.advance('1s');
      await eventually(() => expect(kinds(heard)).toEqual(['subscription-started', 'push-update']));
      expect(await receiverState(router)).toBe('active');
      expectBalanced(publisher.stats());
    });

    it('count a message that is too big for a datagram, and start the subscription again', async () => {
      const receiver = await UdpNotifReceiver.listen({ port: 0, onMessage: () => undefined });
      onTestFinished(() => receiver.close());
      const instance = { 'remote-port': receiver.port, 'enable-segmentation': false };
      const { router, clock, publisher, warnings } = await lab(
        { config: configOf([{ stream: 'NETCONF' }], {}, instance) },
        udp,
      );
      router.emit('/lab:door', { note: 'x'.repeat(70_000) });
      await publisher.flush();
      expect(await receiverState(router)).toBe('connecting');
      expect(warnings.join()).toContain("over the channel's limit");
      await clock.advance('1s');
      await eventually(() => expect(receiver.stats().messages).toBe(2));
      expect(await receiverState(router)).toBe('active');
      expect(publisher.stats()).toMatchObject({ generated: 3, sent: 2, dropped: { transport: 1 } });
    });
  });
});
