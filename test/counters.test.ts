import { describe, expect, it } from 'vitest';
import {
  BOX,
  boxIn,
  changes,
  configOf,
  holding,
  kinds,
  lab,
  onChange,
  periodic,
  ports,
} from './testing/lab.js';

const COUNTERS = `${BOX}/port=a/counters`;
const [OCTETS, ERRORS] = [`${COUNTERS}/octets`, `${COUNTERS}/errors`];
const MAX = 2n ** 64n - 1n;

const countersOf = async (router: any) => (await router.get({ path: COUNTERS }))['lab:box']?.port[0].counters;

describe.each([0, 1])('counters with %i workers', (workers) => {
  const options = { pool: { workers } };

  it('rise by their rate, go on from a value that is set, and wrap', async () => {
    const { router, clock, subscribe } = await lab({ rates: { [OCTETS]: 1000 } }, options);
    router.setRate(ERRORS, 0.5);
    const { take } = await subscribe(periodic(BOX, 200));
    await clock.advance('2s');
    router.set(OCTETS, MAX - 2000n);
    router.set(ERRORS, 2 ** 32 - 2);
    await clock.advance('4s');
    router.setRate(OCTETS, 0);
    await clock.advance('2s');
    expect((await take()).map((update) => Object.values(boxIn(update).port[0].counters))).toEqual([
      ['0', 0],
      ['2000', 1],
      [`${MAX}`, 2 ** 32 - 1],
      ['1999', 0],
      ['1999', 1],
    ]);
  });

  it('are written through shared memory, until it is released', async () => {
    const { router, publisher } = await lab(
      holding({ port: [{ name: 'a', counters: { octets: '5' } }] }),
      options,
    );
    const block = await router.counters([OCTETS, ERRORS]);
    const { commits } = publisher.stats().shards[0]!;
    expect([block.get(0), block.get(1)]).toEqual([5, 0]);
    block.set(0, MAX);
    block.add(1, 2 ** 32 + 3);
    expect(await countersOf(router)).toEqual({ octets: `${MAX}`, errors: 3 });
    block.add(0, 8);
    block.release();
    await publisher.flush();
    block.set(0, 99);
    expect(await countersOf(router)).toEqual({ octets: '7', errors: 3 });
    expect(publisher.stats().shards[0]!.commits).toBeLessThanOrEqual(commits + 1);
    expect(() => block.set(0, -1)).toThrow('a counter is a whole number');
    expect(() => block.set(2, 1)).toThrow('no counter 2');
  });
});

describe('a counter', () => {
  it('is untouched by an edit that fails', async () => {
    const { router } = await lab(holding({ port: [{ name: 'a', counters: { errors: 1 } }] }));
    const edits = [
      { operation: 'replace', target: ERRORS, value: 2 },
      { operation: 'delete', target: `${BOX}/label` },
    ] as const;
    await expect(router.edit(edits)).rejects.toThrow('does not exist');
    expect(await countersOf(router)).toEqual({ errors: 1 });
  });

  it('loses its rate with its entry, and keeps its value while thousands of others come and go', async () => {
    const { router, clock } = await lab({ rates: { [OCTETS]: 1, [`${BOX}/port=b/counters/octets`]: 5 } });
    const block = await router.counters([`${BOX}/port=b/counters/errors`]);
    router.delete(`${BOX}/port=b`);
    const others = ports(600).map(({ name }, errors) => ({ name, counters: { errors } }));
    for (let round = 0; round < 4; round++) {
      for (const { name } of others) router.delete(`${BOX}/port=${name}`);
      router.merge(BOX, { port: others });
    }
    block.set(0, 77);
    await clock.advance('3s');
    expect(await router.get({ path: BOX })).toEqual({
      'lab:box': { port: [{ name: 'a', counters: { octets: '3' } }, ...others] },
    });
  });
});

describe('devices of one template', () => {
  it('start alike, each with its own data, counters and subscriptions', async () => {
    const { publisher, clock, wire } = await lab();
    const template = await publisher.createTemplate({
      ...holding({ label: 'x' }),
      config: configOf([onChange(BOX)]),
      rates: { [OCTETS]: 10 },
    });
    const first = await publisher.addDevice({ name: 'first', template });
    await clock.advance('1s');
    first.set(`${BOX}/label`, 'mine');
    first.set(OCTETS, 1000);
    const second = await publisher.addDevice({
      name: 'second',
      template,
      rateScale: 3,
      ...holding({ secret: 's' }),
    });
    await clock.advance('1s');
    expect(await first.get({ path: BOX })).toEqual({
      'lab:box': { label: 'mine', port: [{ name: 'a', counters: { octets: '1010' } }] },
    });
    expect(await second.get({ path: BOX })).toEqual({
      'lab:box': { label: 'x', secret: 's', port: [{ name: 'a', counters: { octets: '30' } }] },
    });
    expect(wire.sent.map(({ publisherId }) => publisherId).sort()).toEqual([2, 2, 2, 3, 3]);
  });
});

describe('a behaviour', () => {
  const behaviour = (source: string, options?: object) => ({
    module: `data:text/javascript,${encodeURIComponent(`export default ${source}`)}`,
    ...(options && { options }),
  });

  it.each([0, 1])('edits and emits on its timers, with %i workers', async (workers) => {
    const flapper = behaviour(
      `(device, { port }) => {
        const stop = device.every(1000, () => {
          device.update(port, (draft) => { draft.up = !draft.up; });
          device.emit(port + '/flap', { count: device.keys('${BOX}/port').length });
        });
        device.after(2500, stop);
      }`,
      { port: `${BOX}/port=p0` },
    );
    const { subscribe, clock } = await lab(
      { ...holding({ port: ports(2) }), behaviours: [flapper] },
      { pool: { workers } },
    );
    const data = await subscribe(onChange(BOX, { 'sync-on-start': false }));
    const events = await subscribe({ stream: 'NETCONF' });
    await clock.advance('9s');
    expect(changes(await data.take())).toEqual(['replace port=p0/up', 'replace port=p0/up']);
    expect(await events.take()).toMatchObject(
      [1000, 2000].map((time) => ({ time, port: [{ flap: { count: 2 } }] })),
    );
  });

  it('draws numbers that depend on the seed and the name alone', async () => {
    const behaviours = [behaviour(`(device) => device.set('${BOX}/label', String(device.random()))`)];
    const drawn = async (name: string, seed: number) =>
      JSON.stringify(await (await lab({ name, seed, behaviours })).router.get({ path: BOX }));
    const results = [await drawn('a', 1), await drawn('a', 1), await drawn('a', 2), await drawn('b', 1)];
    expect([results[0] === results[1], new Set(results).size]).toEqual([true, 3]);
  });

  it.each(['', 'async'])('that throws is reported, and the device goes on: %s', async (kind) => {
    const behaviours = [
      behaviour(`(device) => device.every(1000, ${kind} () => device.set('${BOX}/lable', 1))`),
    ];
    const { clock, warnings, sent, router } = await lab({ behaviours, config: configOf([periodic(BOX)]) });
    await clock.advance('2s');
    await router.get({ path: BOX });
    expect(warnings).toEqual(Array(2).fill(expect.stringMatching(/^r1: the behaviour .* failed: .*lable/s)));
    expect(kinds(await sent())).toHaveLength(4);
  });

  it('that cannot be loaded keeps the device from being added', async () => {
    const { publisher } = await lab();
    await expect(publisher.addDevice({ name: 'r2', behaviours: [behaviour('5')] })).rejects.toThrow(
      'default',
    );
    expect(publisher.device('r2')).toBeUndefined();
  });
});
