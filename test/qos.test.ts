import type { EgressOptions } from '@yangcast/engine';
import { describe, expect, it } from 'vitest';
import { configOf, flatten, lab, onChange, periodic } from '../packages/engine/src/testing/harness.js';
import { box, figure, LABEL } from './testing/rig.js';

/** 1,000 bytes a millisecond. */
const RATE = '8mbit';
const SIZES = [1000, 7000, 30_000];
const data = box({ rule: SIZES.map((size) => ({ name: `${size}`, action: 'x'.repeat(size) })) });
const every10ms = (size: number, qos = {}) => ({ ...periodic(`/lab:box/rule[name='${size}']`, 1), ...qos });

/** The percentage of the bytes that each value of a field has. */
function shares(sent: any[], field: string, values: number[]) {
  const bytesOf = (some: any[]) => some.reduce((sum, { payload }) => sum + payload.length, 0);
  return values.map((value) => (100 * bytesOf(sent.filter((each) => each[field] === value))) / bytesOf(sent));
}

function expectWithin2Points(actual: number[], expected: number[]) {
  expected.forEach((share, at) => expect(Math.abs(actual[at]! - share), actual.join()).toBeLessThan(2));
}

const saturated = (subscriptions: object[], egress: EgressOptions = {}) =>
  lab({ data, config: configOf(subscriptions) }, { egress: { rate: RATE, ...egress } });

describe('weights on a saturated link', () => {
  it.each<[string, number[], EgressOptions]>([
    ['equal messages', [7000, 7000, 7000], {}],
    ['the largest messages on the least weight', [30_000, 7000, 7000], {}],
    ['the smallest messages on the least weight', [1000, 7000, 30_000], {}],
    ['suspensions', [30_000, 7000, 30_000], { receiverQueueBytes: 100_000 }],
    ['suspensions for the total', [30_000, 7000, 30_000], { totalQueueBytes: 400_000 }],
  ])('share the bytes 10:30:60 with %s', async (name, sizes, egress) => {
    const weights = [10, 30, 60];
    const { clock, wire, publisher } = await saturated(
      sizes.map((size, at) => every10ms(size, { weighting: weights[at] })),
      egress,
    );
    await clock.advance('4s');
    const measured = shares(wire.sent, 'subscription', [1, 2, 3]);
    const suspensions = publisher.ledger().map((row) => row.suspensions);
    figure(name, { measured: measured.map((share) => share.toFixed(1)), suspensions });
    expectWithin2Points(measured, weights);
    expect(suspensions.map((count) => count > 0)).toEqual(Array(3).fill(name.startsWith('suspensions')));
  });

  it('hold where the pace makes messages leave segment by segment', async () => {
    const config = configOf([
      every10ms(30_000, { weighting: 10 }),
      every10ms(7000, { weighting: 30 }),
      every10ms(30_000, { weighting: 60 }),
    ]);
    const { clock, publisher } = await lab(
      { data, config },
      { transport: undefined, udp: { sockets: 'none' }, egress: { rate: RATE } },
    );
    await clock.advance('4s');
    const measured = publisher.ledger().map(({ bytes }) => (100 * bytes) / publisher.stats().bytes);
    figure('segments', measured);
    expectWithin2Points(measured, [10, 30, 60]);
  });

  it('give a parent with dependants no more than its own weight', async () => {
    const dependant = { weighting: 200, dependency: 1 };
    const { clock, wire } = await saturated(
      [{ weighting: 25 }, { weighting: 75 }, dependant, dependant].map((qos) => every10ms(30_000, qos)),
    );
    await clock.advance('4s');
    expectWithin2Points(shares(wire.sent, 'subscription', [1, 2, 3, 4]), [25, 75, 0, 0]);
  });

  it('share what a parent leaves among its dependants', async () => {
    const { clock, wire } = await saturated([
      every10ms(1000),
      every10ms(30_000),
      every10ms(30_000, { weighting: 10, dependency: 1 }),
      every10ms(30_000, { weighting: 30, dependency: 1 }),
    ]);
    await clock.advance('8s');
    const [parent = 0, ...others] = shares(wire.sent, 'subscription', [1, 2, 3, 4]);
    expectWithin2Points(others, [50, (50 - parent) / 4, ((50 - parent) * 3) / 4]);
  });

  it('count 0 as 1, and none as 16', async () => {
    const { clock, wire } = await saturated(
      [{ weighting: 0 }, { weighting: 3 }, {}].map((qos) => every10ms(30_000, qos)),
    );
    await clock.advance('4s');
    expectWithin2Points(shares(wire.sent, 'subscription', [1, 2, 3]), [5, 15, 80]);
  });

  it('give no credit for time spent idle', async () => {
    const { clock, wire, router } = await saturated([every10ms(7000), every10ms(7000)]);
    await clock.advance('2s');
    await router.configure(configOf([every10ms(7000), every10ms(7000), every10ms(7000)]));
    wire.sent = [];
    await clock.advance('1s');
    expectWithin2Points(shares(wire.sent, 'subscription', [1, 2, 3]), [33.3, 33.3, 33.3]);
  });

  it('do not reach across devices, which share the link equally', async () => {
    const { clock, wire, publisher } = await saturated(Array(5).fill(every10ms(30_000, { weighting: 255 })));
    await publisher.addDevice({ name: 'r2', data, config: configOf([every10ms(7000, { weighting: 1 })]) });
    await clock.advance('2s');
    expectWithin2Points(shares(wire.sent, 'publisherId', [1, 2]), [50, 50]);
  });
});

it("lets a quiet device's change pass another's backlog, whatever its DSCP", async () => {
  const { clock, wire, publisher } = await saturated([every10ms(30_000, { dscp: 46 })]);
  const quiet = await publisher.addDevice({ name: 'r2', config: configOf([onChange('/lab:box')]) });
  await clock.advance('1s');
  wire.sent = [];
  quiet.set(LABEL, 'now');
  await clock.advance('40ms');
  expect(publisher.stats().queuedBytes).toBeGreaterThan(1_000_000);
  expect(wire.sent.filter(({ publisherId }) => publisherId === 2)).toHaveLength(1);
});

describe('the order of a backlog', () => {
  /** Each of `writes` changes the rule that the subscription of that id watches. Gives the ids in wire order. */
  async function orderOf(subscriptions: object[], writes: number[]) {
    const watching = subscriptions.map((qos, at) => ({
      ...onChange(`/lab:box/rule[name='${at + 1}']`, { 'sync-on-start': false }),
      ...qos,
    }));
    const { clock, wire, router } = await lab({ config: configOf(watching) }, { egress: { rate: '1mbit' } });
    await clock.advance('1s');
    wire.sent = [];
    writes.forEach((id, count) => router.set(`/lab:box/rule=${id}/action`, `${count}`.padEnd(2000)));
    await clock.advance('1s');
    for (const { payload, subscription } of wire.sent)
      expect(flatten(JSON.parse(payload.toString())).id).toBe(subscription);
    return wire.sent.map(({ subscription }) => subscription).join('');
  }

  it('alternates between equals', async () => {
    expect(await orderOf([{}, {}], [1, 1, 1, 2, 2, 2])).toBe('121212');
  });

  it('has a parent before its dependants, whatever the weights', async () => {
    const family = [{ dependency: 2, weighting: 255 }, { dependency: 3 }, { weighting: 1 }];
    expect(await orderOf(family, [1, 1, 2, 2, 3, 3])).toBe('332211');
  });

  it('has a grandparent first while the parent has nothing to send', async () => {
    expect(await orderOf([{ dependency: 2 }, { dependency: 3 }, {}], [1, 1, 3, 3])).toBe('3311');
  });

  it('has the oldest first in a cycle', async () => {
    const cycle = [{ dependency: 2, weighting: 255 }, { dependency: 3 }, { dependency: 1, weighting: 1 }];
    expect(await orderOf(cycle, [3, 3, 1, 2, 3, 1, 1, 2])).toBe('33123112');
  });

  it('ignores a parent that does not exist', async () => {
    expect(await orderOf([{ dependency: 99 }, {}], [1, 1, 2, 2])).toMatch(/1212|2121/);
  });

  it('has a higher DSCP first, with weights and parents only within one value', async () => {
    const classes = [{ weighting: 255 }, { dscp: 46, weighting: 1, dependency: 1 }, { dscp: 10 }];
    expect(await orderOf(classes, [1, 1, 3, 3, 2, 2])).toBe('223311');
  });
});

it('marks state notifications and updates alike with the DSCP', async () => {
  const { publisher, wire } = await lab({ config: configOf([{ ...periodic('/lab:box'), dscp: 34 }]) });
  await publisher.close();
  expect(wire.sent.map(({ dscp }) => dscp)).toEqual([34, 34, 34]);
});
