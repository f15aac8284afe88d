import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readCapture } from '@yangcast/transport-udp';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { configOf, kinds, lab, onChange, periodic, START } from '../packages/engine/src/testing/harness.js';
import { temporaryFolder } from '../packages/transport-udp/src/testing/harness.js';
import { comparable, Mirror } from './testing/mirror.js';
import { box, eventually, expectBalanced, LABEL, ports, REAL_TIME, seeded, watch } from './testing/rig.js';

describe('pacing', () => {
  it('spreads the segments of a large message, after any time of silence', async () => {
    const pcap = join(temporaryFolder(), 'out.pcap');
    const { clock, router, publisher } = await lab(
      { config: configOf([onChange('/lab:box')]) },
      { transport: undefined, udp: { sockets: 'none', pcap }, egress: { rate: '8mbit' } },
    );
    await clock.advance('1h');
    router.set(LABEL, 'x'.repeat(500_000));
    const sentAfter = async (time: string) => {
      await clock.advance(time);
      await publisher.flush();
      return [...readCapture(readFileSync(pcap))].length * 1216;
    };
    // The bucket holds 8 ms, a segment may overdraw it, and two messages went before.
    const slack = 8000 + 3 * 1216;
    expect(await sentAfter('0')).toBeLessThanOrEqual(slack);
    const sent = await sentAfter('250ms');
    expect(sent).toBeGreaterThanOrEqual(250_000);
    expect(sent).toBeLessThanOrEqual(250_000 + slack);
    await sentAfter('250ms');
    expect(publisher.stats().queuedMessages).toBe(0);
  });

  it('sends what waits at a close, though the clock stands still', async () => {
    const { router, publisher, wire } = await lab(
      { config: configOf([onChange('/lab:box')]) },
      { egress: { rate: 8 } },
    );
    router.set(LABEL, 'last');
    await publisher.close();
    expect(kinds(wire.take()).slice(-2)).toEqual(['push-change-update', 'subscription-terminated']);
  });
});

describe('a jump of the wall clock', () => {
  it.each([3_600_000, -3_600_000])(
    'by %i ms moves the time stamps, and neither stalls nor floods',
    async (jump) => {
      vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'Date', 'performance'], now: START });
      onTestFinished(() => void vi.useRealTimers());
      const { sent } = await lab({ config: configOf([periodic('/lab:box')]) }, REAL_TIME);
      const second = async () => {
        vi.advanceTimersByTime(1000);
        return (await sent()).map(({ kind, time }) => [kind, time]);
      };
      await sent();
      expect(await second()).toEqual([['push-update', 1000]]);
      vi.setSystemTime(Date.now() + jump);
      expect(await second()).toEqual([['push-update', 2000 + jump]]);
      expect(await second()).toEqual([['push-update', 3000 + jump]]);
    },
  );
});

it('tells of the periods missed in a long pause of the process, and does not make up for them', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'Date', 'performance'], now: START });
  onTestFinished(() => void vi.useRealTimers());
  const { sent, publisher } = await lab({ config: configOf([periodic('/lab:box')]) }, REAL_TIME);
  await sent();
  const pausedAt = performance.now.bind(performance);
  vi.spyOn(performance, 'now').mockImplementation(() => pausedAt() + 60_000);
  vi.setSystemTime(Date.now() + 60_000);
  vi.advanceTimersByTime(1000);
  expect(kinds(await sent())).toEqual(['subscription-suspended']);
  expect(publisher.stats().dropped).toEqual({ 'not-made': 61 });
});

describe('back-pressure', () => {
  it.each([0, 1])(
    'makes set return false at the high-water mark, until ready (%i workers)',
    async (workers) => {
      const { router } = await lab(
        {},
        { ...REAL_TIME, pool: { workers, highWaterMark: 100, batchDelay: '20ms' } },
      );
      await router.ready();
      const answers = Array.from({ length: 101 }, (_, count) => router.set(LABEL, `${count}`));
      expect(answers.indexOf(false)).toBe(99);
      await router.ready();
      expect(router.set(LABEL, 'last')).toBe(true);
      expect(await router.get({ path: LABEL })).toEqual(box({ label: 'last' }));
    },
  );

  it('throws at a writer that never waits, before memory runs out', async () => {
    const { router, publisher } = await lab(
      {},
      { ...REAL_TIME, pool: { workers: 0, maxQueueBytes: 100_000 } },
    );
    expect(() => {
      for (let count = 0; count < 100_000; count++) router.set(LABEL, `${count}`);
    }).toThrow(/pool.maxQueueBytes/);
    await publisher.flush();
    expect(router.set(LABEL, 'again')).toBe(true);
  });

  it.each(['set', 'merge'] as const)(
    'bounds the calls of %s behind an unfinished call, and loses none',
    async (write) => {
      const { router } = await lab({}, { ...REAL_TIME, pool: { workers: 0, maxQueueBytes: 100_000 } });
      const configured = router.configure(configOf([]));
      let taken = 0;
      expect(() => {
        for (; taken < 100_000; taken++) router[write](LABEL, `${taken}`);
      }).toThrow(/unfinished call.*pool.maxQueueBytes/);
      await configured;
      expect(await router.get({ path: LABEL })).toEqual(box({ label: `${taken - 1}` }));
      expect(router[write](LABEL, 'again')).toBe(true);
    },
  );

  it.each([
    ['one receiver', 1, { receiverQueueBytes: 100_000 }],
    ['all receivers', 20, { totalQueueBytes: 200_000 }],
  ])('keeps a writer that waits below the limit of %s, with nothing lost', async (_, count, limit) => {
    const { publisher } = await lab(
      {},
      { ...REAL_TIME, pool: { workers: 0, highWaterMark: 16 }, egress: { rate: '16mbit', ...limit } },
    );
    const config = configOf([onChange('/lab:box')]);
    const devices = await Promise.all(
      Array.from({ length: count }, (_, index) => publisher.addDevice({ name: `d${index}`, config })),
    );
    for (let write = 0; write < 1500; write++) {
      if (!devices[write % count]!.set(LABEL, `${write}`.padEnd(500))) await publisher.ready();
    }
    await publisher.flush();
    expect(publisher.stats()).toMatchObject({ sent: 1500 + 2 * count, suspensions: 0 });
  });

  it("does not come from another device's backlog, from updates, or from a reader that has stopped", async () => {
    const { publisher, router, subscribe } = await lab(
      { config: configOf([onChange('/lab:box')]) },
      { ...REAL_TIME, egress: { rate: '400kbit', receiverQueueBytes: 40_000 } },
    );
    const { sink } = await subscribe(onChange('/lab:box'));
    sink.full = true;
    const data = box({ secret: 'x'.repeat(15_000) });
    const other = await publisher.addDevice({ name: 'r2', data, config: configOf([onChange('/lab:box')]) });
    for (let write = 0; write < 20; write++) router.set(LABEL, `${write}`.padEnd(500));
    other.set(LABEL, 'behind the snapshot');
    await other.get({ path: LABEL });
    expect([router.set(LABEL, 'pressed'), other.set(LABEL, 'free')]).toEqual([false, true]);
    await router.ready();
    expect(router.set(LABEL, 'relieved')).toBe(true);
    expect(sink.messages.length).toBeLessThan(2);
  });
});

describe('a snapshot in slices', () => {
  const data = box({ port: ports(2000, { vlan: [{ id: 1, kind: 'k', note: 'x'.repeat(2000) }] }) });

  it('shows one moment, and the changes made meanwhile follow it', async () => {
    const { router, publisher } = await lab({ data }, REAL_TIME);
    const messages = await watch(router, onChange('/lab:box'));
    const random = seeded(1);
    let edits = 0;
    for (; messages.length === 0; edits++) {
      const speed = (port: number) =>
        ({ operation: 'merge', target: `/lab:box/port=p${port}/speed`, value: `${edits + 1}` }) as const;
      await router.edit([
        speed(0),
        speed(1999),
        { operation: 'remove', target: `/lab:box/port=p${1 + random(1998)}` },
      ]);
    }
    await publisher.flush();
    expect(edits).toBeGreaterThan(5);
    expect(kinds(messages)).toEqual(['push-update', ...Array<string>(edits).fill('push-change-update')]);
    expect(messages[0]['datastore-contents']).toEqual(data);
    const mirror = new Mirror();
    for (const message of messages) mirror.apply(message);
    expect(comparable(mirror.contents)).toEqual(comparable(await router.get({ path: '/lab:box' })));
  });

  it('takes the changes behind it along when it is given up', async () => {
    const { router, publisher } = await lab({ data }, { ...REAL_TIME, egress: { receiverQueueBytes: 1000 } });
    const messages = await watch(router, onChange('/lab:box'));
    for (let write = 0; write < 5; write++) router.set(LABEL, `${write}`);
    await eventually(() => expect(kinds(messages)).toContain('push-update'));
    expect(kinds(messages)).toEqual(['subscription-suspended', 'subscription-resumed', 'push-update']);
    expectBalanced(publisher.stats());
  });

  it('does not keep a flush waiting for those that began after it', async () => {
    const { router, publisher } = await lab({ data }, REAL_TIME);
    const progress = { flushed: false };
    const read = async () => {
      while (!progress.flushed) await router.get({ path: '/lab:box' });
    };
    const readers = [read()];
    for (let turn = 0; turn < 10; turn++) await router.get({ path: LABEL });
    readers.push(read());
    await expect(publisher.flush()).resolves.toBeUndefined();
    progress.flushed = true;
    await Promise.all(readers);
  });
});
