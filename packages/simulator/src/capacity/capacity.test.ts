import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { describe, expect, it, onTestFinished } from 'vitest';
import { commandCount, metricCount } from './collector-count.js';
import { withFleetLoad } from './fleet-load.js';
import { bestOf, search } from './search.js';
import { Trials, type Trial } from './trials.js';

/** A sender and a collector with a queue, on a clock that only they move. */
async function searched({
  capacity = 3000,
  queue = 50,
  senderLimit = Infinity,
  ceiling = Infinity,
  /** The count shows what was taken this long ago, and is updated this often. */
  delayMs = 0,
  everyMs = 1,
  shown = ((count) => count) as (count: number, now: number) => number,
}) {
  let [now, sent, queued, taken] = [0, 0, 0, 0];
  const history = [0];
  const pass = (milliseconds: number) => {
    const served = Math.min(queued, (milliseconds * capacity) / 1000);
    [now, queued, taken] = [now + milliseconds, queued - served, taken + served];
    while (history.length <= now) history.push(Math.round(taken));
  };
  const trials = new Trials(
    {
      sent: () => ({ messages: sent, bytes: sent * 1000 }),
      send: (messages) => {
        sent += Math.floor(messages);
        queued = Math.min(queued + Math.floor(messages), queue);
        pass((Math.floor(messages) * 1000) / senderLimit);
        return Promise.resolve();
      },
      flush: async () => {},
    },
    () => Promise.resolve(shown(history[Math.max(Math.floor((now - delayMs) / everyMs) * everyMs, 0)]!, now)),
    { maxLoss: 0.001, trialMs: 2000, settleMs: 2000 },
    { now: () => now, sleep: (milliseconds) => Promise.resolve(milliseconds).then(pass), cpuMs: () => 0 },
  );
  const done: Trial[] = [];
  const limit = await search(
    async (rate) => done[done.push(await trials.run(rate)) - 1]!,
    () => ceiling,
  );
  return { limit, rate: bestOf(done)?.messagesPerSecond ?? 0, done };
}

describe('the search', () => {
  it.each([
    ['a small queue', { capacity: 3000 }],
    ['a capacity below the first load', { capacity: 120, queue: 4 }],
    ['a queue that hides the overload', { capacity: 20_000, queue: 1e6 }],
    ['a count that is a second late', { capacity: 7000, delayMs: 1000 }],
    ['a count that is updated now and then', { capacity: 7000, everyMs: 1500 }],
  ])('ends within 10%% of the capacity of a collector with %s', async (_, collector) => {
    const { limit, rate } = await searched(collector);
    expect(limit).toBe('collector');
    expect(Math.abs(rate / collector.capacity - 1)).toBeLessThan(0.1);
  });

  it('tells when the sender was the limit, or its rate', async () => {
    expect(await searched({ senderLimit: 2000 })).toMatchObject({
      limit: 'sender',
      rate: expect.closeTo(2000, -2),
    });
    expect(await searched({ ceiling: 1000 })).toMatchObject({
      limit: 'rate',
      rate: expect.closeTo(1000, -1),
    });
  });

  it('is not misled by a collector that is still starting in the first trial', async () => {
    const { rate, done } = await searched({ shown: (count) => Math.max(count - 100, 0) });
    expect(done[0]!.verdict).not.toBe('passed');
    expect(Math.abs(rate / 3000 - 1)).toBeLessThan(0.1);
  });

  it('finds no load for a collector that loses at each', async () => {
    expect(await searched({ shown: (count) => Math.floor(count / 2) })).toMatchObject({ rate: 0 });
  });

  it.each([
    ['went backwards', (count: number, now: number) => (now > 5000 ? 0 : count)],
    ['stood still', () => 7],
    ['must count whole messages', (count: number) => count * 4],
  ])('refuses a count that %s', async (cause, shown) => {
    await expect(searched({ shown })).rejects.toThrow(cause);
  });
});

describe("a collector's count", () => {
  it('is a metric, summed over its labels or over the chosen ones', async () => {
    const page = [
      '# TYPE got counter',
      'got{peer="a} 9",ok="yes"} 1.5e3 1700000000',
      'got{peer="b\\"",ok="no"} 20\r',
      'got_bytes 99',
      'ratio NaN',
    ];
    const server = createServer(({ url }, response) =>
      response.writeHead(url === '/metrics' ? 200 : 404).end(page.join('\n')),
    ).listen(0, '127.0.0.1');
    onTestFinished(() => void server.close());
    await once(server, 'listening');
    const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/metrics`;
    expect(await metricCount(url, 'got')()).toBe(1520);
    expect(await metricCount(url, 'got{ok="no"}')()).toBe(20);
    await expect(metricCount(url, 'got_byte')()).rejects.toThrow(/has no metric got_byte.*got_bytes/);
    await expect(metricCount(url, 'ratio')()).rejects.toThrow("not 'NaN'");
    await expect(metricCount(`${url}x`, 'got')()).rejects.toThrow('it answers 404');
    expect(() => metricCount(url, 'got{ok=no}')).toThrow('must be NAME or');
  });

  it("is the number that a command's one line starts with", async () => {
    expect(await commandCount('echo " 12 log.json"')()).toBe(12);
    expect(await commandCount('echo 0; exit 1')()).toBe(0);
    await expect(commandCount('echo 1; echo 2')()).rejects.toThrow('must be one number');
    await expect(commandCount('echo no topic >&2; exit 3')()).rejects.toThrow('ended with 3: no topic');
  });
});

it('has a fleet send on demand, however much is asked for, without skipping an update', async () => {
  const groups = [{ devices: 10, interfaces: 1, period: '2s', behaviours: [] }];
  const scenario = { to: '127.0.0.1:9', udp: { sockets: 'none' as const }, pool: { workers: 0 }, groups };
  await withFleetLoad(scenario, {}, async (load) => {
    const before = load.sent().messages;
    for (let step = 0; step < 40; step++) await load.send(1000);
    expect(Math.abs(load.sent().messages - before - 200)).toBeLessThanOrEqual(1);
    expect(load.ownRate()).toBeCloseTo(5, 1);
  });
});
