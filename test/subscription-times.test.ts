import { describe, expect, it } from 'vitest';
import {
  at,
  BOX,
  configOf,
  holding,
  kinds,
  lab,
  onChange,
  periodic,
  ports,
  SN,
  xpath,
} from './testing/lab.js';

const timeline = (messages: any[]) => messages.map(({ kind, time }) => `${time} ${kind}`);

describe.each([
  ['a device', {}, {}],
  ['a partitioned device', { partition: { lists: [`${BOX}/port`] } }, { pool: { workers: 2 } }],
])('a modification on %s', (_, device, options) => {
  const served = () => lab({ ...holding({ port: ports(4) }), ...device }, options);

  it('shows at once, and keeps the first update as the anchor', async () => {
    const { subscribe, clock } = await served();
    const { subscription, take } = await subscribe(periodic(BOX));
    await clock.advance(1300);
    await subscription.modify(xpath(`${BOX}/port`));
    await clock.advance(1200);
    await subscription.modify(periodic(BOX, 300));
    await clock.advance(3600);
    expect((await take()).map(({ time }) => time)).toEqual([0, 1000, 1300, 2000, 2500, 3000, 6000]);
  });

  it('of the stop-time lets the dampening period run on', async () => {
    const { subscribe, clock, router } = await served();
    const { subscription, take } = await subscribe({
      ...onChange(BOX, { 'dampening-period': 100 }),
      'stop-time': at(700),
    });
    for (const up of [false, true]) {
      router.set(`${BOX}/port=p0/up`, up);
      await clock.advance(500);
      await subscription.modify({ 'stop-time': at(5000) });
      await clock.advance(700);
    }
    await clock.advance('9s');
    expect(timeline(await take())).toEqual([
      '0 push-update',
      '1000 push-change-update',
      '2000 push-change-update',
      '5000 subscription-completed',
    ]);
  });
});

it("a replay and a stop-time are on the device's own clock", async () => {
  const clockSkew = -60_000;
  const { subscribe, clock, router } = await lab({ clockSkew });
  for (const open of [true, false]) {
    await clock.advance('1s');
    router.emit('/lab:door', { open });
  }
  const replay = (from: number) =>
    subscribe({
      stream: 'NETCONF',
      'replay-start-time': at(clockSkew + from),
      'stop-time': at(clockSkew + 3000),
    });
  const [late, early] = [await replay(1500), await replay(-1)];
  await clock.advance(999);
  expect(kinds(await late.take())).toEqual(['door', 'replay-completed']);
  await clock.advance(1);
  expect(kinds(await late.take())).toEqual(['subscription-completed']);
  expect(early.subscription.output['replay-start-time-revision']).toBe(at(clockSkew));
  expect(JSON.stringify(await router.get({ path: `/${SN}streams` }))).toContain(at(clockSkew).slice(0, 19));
});

it('after a reset, a replay starts at the last event that was sent', async () => {
  const { router, clock, sent } = await lab({
    config: configOf([{ stream: 'NETCONF', 'configured-replay': [null] }]),
  });
  await clock.advance('1s');
  router.emit('/lab:door', { open: true });
  await clock.advance('1s');
  await router.resetReceiver(1, 'a');
  const starts = (await sent()).filter(({ kind }) => kind === 'subscription-started');
  expect(starts.map((each) => Date.parse(each['replay-start-time']))).toEqual(
    [at(0), at(1000)].map(Date.parse),
  );
});
