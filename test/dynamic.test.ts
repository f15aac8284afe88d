import { describe, expect, it } from 'vitest';
import {
  at,
  BOX,
  boxIn,
  changes,
  configOf,
  holding,
  kinds,
  lab,
  LAB,
  MemoryTransport,
  namedFilter,
  onChange,
  OPERATIONAL,
  periodic,
  ports,
  RUNNING,
  SN,
  story,
  YP,
} from './testing/lab.js';

describe('establish-subscription', () => {
  it('numbers from the upper half of the ids, and sends no subscription-started', async () => {
    const { subscribe } = await lab(holding({ label: 'x' }));
    const { subscription, take } = await subscribe(periodic(BOX));
    expect(subscription.output).toEqual({ id: 2 ** 31 });
    expect(await take()).toEqual([
      { kind: 'push-update', time: 0, id: 2 ** 31, 'datastore-contents': { 'lab:box': { label: 'x' } } },
    ]);
  });

  it('delivers through the iterator, which ends with the subscription', async () => {
    const { router, clock } = await lab();
    const subscription = await router.openSession().establish({ ...periodic(BOX), 'stop-time': at(1500) });
    await clock.advance('5s');
    const names = [];
    for await (const notification of subscription) names.push(Object.keys(notification).join());
    const update = `eventTime,${YP}push-update`;
    expect(names).toEqual([update, update, `eventTime,${SN}subscription-completed`]);
    expect(subscription.state).toBe('ended');
  });

  it('lists a subscription without the parameters that a module adds to the RPC alone', async () => {
    const extra = `module extra { yang-version 1.1; namespace "urn:test:extra"; prefix x;
      import ietf-subscribed-notifications { prefix sn; }
      augment /sn:establish-subscription/sn:input { leaf note { type string; } } }`;
    const { router, subscribe, warnings } = await lab({}, { yang: { texts: [LAB, extra] } });
    await subscribe({ stream: 'NETCONF', 'extra:note': 'mine' });
    expect(await router.get({ xpath: `/${SN}subscriptions/subscription/stream` })).toEqual({
      [`${SN}subscriptions`]: { subscription: [{ id: 2 ** 31, stream: 'NETCONF' }] },
    });
    expect(warnings).toEqual([]);
  });

  it('makes nothing for a deferred subscription until it has a sink, and can change sinks', async () => {
    const { router, publisher, clock } = await lab();
    const subscription = await router.openSession().establish(periodic(BOX), { deferred: true });
    await clock.advance('3s');
    expect(publisher.stats().generated).toBe(0);
    const calls: string[] = [];
    for (const name of ['first', 'second']) {
      subscription.sendTo({ full: false, write: () => calls.push(name), end: () => calls.push('end') });
      await clock.advance('1s');
    }
    expect(calls).toEqual(['first', 'first', 'second']);
  });
});

describe.each([0, 1])('with %i workers', (workers) => {
  it("a modify's reply comes before its first update, and nothing comes after a delete's", async () => {
    const { router, publisher } = await lab({}, { pool: { workers } });
    const log: string[] = [];
    const subscription = await router.openSession().establish(onChange(BOX));
    expect(publisher.stats().sent).toBe(0);
    subscription.sendTo({ full: false, write: () => log.push('update'), end: () => log.push('end') });
    await publisher.flush();
    await subscription.modify(onChange(`${BOX}/label`));
    log.push('modified');
    await publisher.flush();
    router.set(`${BOX}/label`, 'in flight');
    await subscription.delete();
    log.push('deleted');
    router.set(`${BOX}/label`, 'later');
    await publisher.flush();
    expect(log).toEqual(['update', 'modified', 'update', 'end', 'deleted']);
  });
});

describe('a running subscription', () => {
  it('keeps what a modify does not name', async () => {
    const { subscribe, clock } = await lab(holding({ label: 'x', secret: 's' }));
    const { subscription, take } = await subscribe(periodic(`${BOX}/label`));
    await take();
    await subscription.modify({ ...OPERATIONAL, [`${YP}periodic`]: { period: 300 } });
    await clock.advance('3s');
    expect((await take()).map((update) => [update.time, boxIn(update)])).toEqual([
      [0, { label: 'x' }],
      [3000, { label: 'x' }],
    ]);
  });

  it('goes on unchanged after a refused modify', async () => {
    const { subscribe, clock } = await lab();
    const { subscription, take } = await subscribe(periodic(BOX));
    await expect(subscription.modify(periodic('/lab:nothing', 10))).rejects.toMatchObject({
      reason: `${YP}unchanging-selection`,
    });
    await expect(subscription.modify({ 'stream-xpath-filter': '/lab:door' })).rejects.toThrow(
      'does not apply',
    );
    await clock.advance('2s');
    expect((await take()).map(({ time }) => time)).toEqual([0, 1000, 2000]);
  });

  it('can have its stop-time moved', async () => {
    const { subscribe, clock } = await lab();
    const { subscription, take } = await subscribe({ stream: 'NETCONF', 'stop-time': at(1000) });
    await subscription.modify({ 'stop-time': at(4000) });
    await clock.advance('9s');
    expect(await take()).toMatchObject([{ kind: 'subscription-completed', time: 4000 }]);
  });

  it('is told when another session kills it', async () => {
    const { subscribe, router } = await lab();
    const { subscription, take, sink } = await subscribe({ stream: 'NETCONF' });
    await router.openSession({ user: 'admin' }).kill(subscription.id);
    expect(story(await take())).toEqual(['subscription-terminated no-such-subscription']);
    expect(sink.ended).toBe(true);
  });

  it.each([false, true])(
    'gives a slow reader all that waited at a close (killed before: %s)',
    async (killed) => {
      const { router, publisher } = await lab(holding({ label: 'x'.repeat(300_000) }));
      const session = router.openSession();
      const subscription = await session.establish(onChange(BOX));
      router.set(`${BOX}/label`, 'last');
      if (killed) await session.kill(subscription.id);
      await publisher.flush();
      await publisher.close();
      const names = [];
      for await (const notification of subscription) names.push(Object.keys(notification)[1]);
      expect(names).toEqual([`${YP}push-update`, `${YP}push-change-update`, `${SN}subscription-terminated`]);
    },
  );

  it('ends silently with its session', async () => {
    const { subscribe, router, publisher } = await lab();
    const { session, take, sink } = await subscribe({ stream: 'NETCONF' });
    await session.close();
    router.emit('/lab:door');
    expect([await take(), sink.ended, publisher.ledger()]).toEqual([[], true, []]);
    await expect(session.get()).rejects.toThrow('the session is closed');
  });

  it('follows a named filter, and ends when the filter goes', async () => {
    const { subscribe, router } = await lab({
      ...holding({ label: 'x', secret: 's' }),
      config: namedFilter(`${BOX}/label`),
    });
    const { take } = await subscribe({
      ...OPERATIONAL,
      [`${YP}selection-filter-ref`]: 'f',
      [`${YP}on-change`]: {},
    });
    await router.configure(namedFilter(`${BOX}/secret`));
    await router.edit([{ operation: 'delete', target: `/${SN}filters` }], RUNNING);
    const [before, modified, after, ...rest] = await take();
    expect([boxIn(before), boxIn(after)]).toEqual([{ label: 'x' }, { secret: 's' }]);
    expect(modified).toMatchObject({
      kind: 'subscription-modified',
      [`${YP}datastore-xpath-filter`]: `${BOX}/secret`,
    });
    expect(story(rest)).toEqual(['subscription-terminated filter-unavailable']);
  });
});

describe('an update that outgrows the limit', () => {
  const limits = { maxUpdateBytes: 1000, suspensionTimeout: '500ms' };

  it('suspends the subscription, and a modify makes it active again', async () => {
    const { subscribe, router, clock } = await lab({}, { limits });
    const { subscription, take } = await subscribe(periodic(BOX));
    router.set(`${BOX}/port`, ports(100));
    await clock.advance('1s');
    expect(subscription.state).toBe('suspended');
    await subscription.modify(periodic(`${BOX}/label`));
    await clock.advance('1s');
    expect(story(await take())).toEqual([
      'push-update',
      'subscription-suspended update-too-big',
      'push-update',
    ]);
    expect(subscription.state).toBe('active');
  });

  it('ends the subscription when the suspension lasts too long', async () => {
    const { subscribe, router, clock } = await lab({}, { limits });
    const { take } = await subscribe(periodic(BOX));
    router.set(`${BOX}/port`, ports(100));
    await clock.advance('5s');
    expect(story(await take()).slice(1)).toEqual([
      'subscription-suspended update-too-big',
      'subscription-terminated suspension-timeout',
    ]);
  });

  it('is not sent as a patch either, and the next patch is flagged incomplete', async () => {
    const { subscribe, router, clock } = await lab({}, { limits: { maxUpdateBytes: 1000 } });
    const { take } = await subscribe(onChange(BOX, { 'sync-on-start': false }));
    router.set(`${BOX}/port`, ports(100));
    await clock.advance('1s');
    router.set(`${BOX}/label`, 'x');
    router.set(`${BOX}/label`, 'y');
    const messages = await take();
    expect(story(messages).slice(0, 2)).toEqual([
      'subscription-suspended update-too-big',
      'subscription-resumed',
    ]);
    expect(changes(messages.slice(2))).toEqual(['create label', 'replace label']);
    expect(messages.slice(2).map((patch) => patch['incomplete-update'])).toEqual([[null], undefined]);
  });
});

describe('a refusal', () => {
  const ALL_CHANGES = ['create', 'delete', 'insert', 'move', 'replace'];
  const hint = (text: string) => ({ 'filter-failure-hint': expect.stringContaining(text) });
  const size = {
    'object-count-estimate': 301,
    'object-count-limit': 200,
    'kilobytes-estimate': 3,
    'kilobytes-limit': 2,
  };

  const refusals: [reason: string, input: object, hints?: object][] = [
    [`${SN}encoding-unsupported`, { stream: 'NETCONF', encoding: 'lab:copper' }],
    [`${SN}filter-unsupported`, periodic(`${BOX}/port[`), hint('')],
    [`${YP}unchanging-selection`, periodic(`${BOX}/prot`), hint('prot')],
    [`${YP}unchanging-selection`, periodic('/none:box'), hint('none')],
    [`${SN}filter-unsupported`, periodic(`count(${BOX}/port)`), hint('number')],
    [`${SN}filter-unsupported`, periodic(`${BOX}/port[count(../port[up=../port/up]) > 1]`), hint('step')],
    [`${SN}filter-unsupported`, { stream: 'NETCONF', 'stream-xpath-filter': '/lab:window' }, hint('window')],
    [`${SN}filter-unsupported`, { stream: 'NETCONF', 'stream-filter-name': 'none' }, hint('none')],
    [`${SN}replay-unsupported`, { stream: 'live', 'replay-start-time': at(-1) }],
    [`${SN}stream-unavailable`, { stream: 'none' }],
    [`${SN}filter-unsupported`, periodic(5 as any), hint('')],
    [
      `${YP}datastore-not-subscribable`,
      { ...periodic(BOX), [`${YP}datastore`]: 'ietf-datastores:candidate' },
    ],
    [`${YP}on-change-unsupported`, onChange(`${BOX}/port/counters`)],
    [`${YP}on-change-unsupported`, onChange(`${BOX}/port[counters/errors > 0]`)],
    [`${YP}on-change-unsupported`, onChange(`${BOX}/temperature`)],
    [`${YP}period-unsupported`, periodic(BOX, 49), { 'period-hint': 50 }],
    [`${YP}update-too-big`, periodic(BOX), size],
    [`${YP}sync-too-big`, onChange(BOX), size],
    [
      `${YP}unchanging-selection`,
      { ...onChange(`${BOX}/log`), [`${YP}datastore`]: 'ietf-datastores:running' },
    ],
  ];

  it('of establish-subscription has its identity and hints', async () => {
    const { router, publisher } = await lab(
      { ...holding({ port: ports(100) }), streams: [{ name: 'live', logSize: 0 }] },
      {
        yang: { texts: [LAB], notNotifiable: [`${BOX}/temperature`] },
        limits: { minPeriod: '500ms', maxUpdateObjects: 200, maxUpdateBytes: 2000, maxFilterWork: 5000 },
      },
    );
    for (const [reason, input, hints = {}] of refusals) {
      const error: any = await router
        .openSession()
        .establish(input)
        .catch((thrown: unknown) => thrown);
      expect({ reason: error.reason, hints: error.hints }, JSON.stringify(input)).toEqual({ reason, hints });
    }
    expect(publisher.ledger()).toEqual([]);
  });

  it('is not for excluding every type of change, which the capabilities allow', async () => {
    const { router, subscribe } = await lab();
    const { take } = await subscribe(onChange(BOX, { 'excluded-change': ALL_CHANGES }));
    router.set(`${BOX}/label`, 'x');
    expect(kinds(await take())).toEqual(['push-update']);
  });

  it('is insufficient-resources while the device is full', async () => {
    const { router } = await lab({ config: configOf([periodic(BOX)]) }, { limits: { maxSubscriptions: 2 } });
    const session = router.openSession();
    const first = await session.establish(periodic(BOX));
    await expect(session.establish(periodic(BOX))).rejects.toMatchObject({
      reason: `${SN}insufficient-resources`,
    });
    await first.delete();
    expect((await session.establish(periodic(BOX))).state).toBe('active');
  });

  it('is dscp-unavailable or encoding-unsupported where the transport lacks it', async () => {
    const transport = () => Object.assign(new MemoryTransport(), { features: {} });
    const { router } = await lab({}, { transport });
    const netconf = router.openSession({ protocol: 'netconf' });
    const marked = { stream: 'NETCONF', dscp: 46 };
    await expect(netconf.establish(marked)).rejects.toMatchObject({ reason: `${SN}dscp-unavailable` });
    await expect(router.configure(configOf([marked]))).rejects.toMatchObject({
      reason: `${SN}dscp-unavailable`,
    });
    await expect(netconf.establish({ stream: 'NETCONF', encoding: 'encode-json' })).rejects.toMatchObject({
      reason: `${SN}encoding-unsupported`,
    });
  });

  it("is no-such-subscription for an unknown, a configured and another session's id", async () => {
    const { router, subscribe } = await lab({ config: configOf([onChange(BOX)]) });
    const { subscription } = await subscribe(onChange(BOX));
    const other = router.openSession({ user: 'ops' });
    const unknown = { reason: `${SN}no-such-subscription` };
    for (const id of [7, 1, subscription.id]) {
      await expect(other.delete(id)).rejects.toMatchObject(unknown);
      await expect(other.modify({ id, ...onChange(BOX) })).rejects.toMatchObject(unknown);
      await expect(other.resync(id)).rejects.toMatchObject({ reason: `${YP}no-such-subscription-resync` });
    }
    for (const id of [7, 1]) await expect(other.kill(id)).rejects.toMatchObject(unknown);
    expect(subscription.state).toBe('active');
  });

  it('names a malformed id or input, and takes a module-qualified id', async () => {
    const { subscription, session } = await (await lab()).subscribe(onChange(BOX));
    const { id } = subscription;
    for (const rpc of ['delete', 'kill', 'resync'] as const)
      await expect(session[rpc]({ id } as any)).rejects.toThrow(`id is a number, not { id: ${id} }`);
    await expect(session.modify({})).rejects.toMatchObject({ tag: 'missing-element' });
    await expect(subscription.modify(500)).rejects.toThrow('expected an object');
    await subscription.modify({ [`${SN}input`]: { [`${SN}id`]: id, 'stop-time': at(1000) } });
  });

  it('is on-change-sync-unsupported or sync-too-big for a resync that cannot be made', async () => {
    const { router, subscribe } = await lab({}, { limits: { maxUpdateObjects: 10 } });
    for (const input of [periodic(BOX), onChange(BOX, { 'sync-on-start': false })]) {
      const { subscription } = await subscribe(input);
      await expect(subscription.resync()).rejects.toMatchObject({
        reason: `${YP}on-change-sync-unsupported`,
      });
    }
    const { subscription, take } = await subscribe(onChange(BOX));
    router.set(`${BOX}/port`, ports(10));
    await expect(subscription.resync()).rejects.toMatchObject({
      reason: `${YP}sync-too-big`,
      hints: { 'object-count-estimate': 31 },
    });
    expect(kinds(await take())).toEqual(['push-update', 'push-change-update']);
  });

  it.each([
    [{ ...periodic(BOX), 'stop-time': at(-1) }, 'stop-time must be in the future'],
    [{ ...periodic(BOX), 'stop-time': '2027-02-31T00:00:00Z' }, 'not a date and time that exists'],
    [{ stream: 'NETCONF', 'replay-start-time': at(1) }, 'must be in the past'],
    [{ stream: 'NETCONF', 'replay-start-time': at(-5), 'stop-time': at(-9) }, 'later than replay-start-time'],
    [OPERATIONAL, 'periodic'],
    [{}, "needs 'stream'"],
    [{ stream: 'NETCONF', colour: 'red' }, 'colour'],
  ])('names the cause for %j', async (input, message) => {
    const { router } = await lab();
    await expect(router.openSession().establish(input)).rejects.toThrow(message);
  });
});
