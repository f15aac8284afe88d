import { describe, expect, it } from 'vitest';
import { at, BOX, configOf, kinds, lab, RUNNING, SN, story } from './testing/lab.js';

const notes = (messages: any[]) => messages.map(({ note, kind }) => note ?? kind);

/** A device whose stream `doors` has had the events 1 to 5, a second apart, and keeps the last three. */
async function withHistory() {
  const setup = await lab({ streams: [{ name: 'doors', logSize: 3 }] });
  const knock = (note: string) => setup.router.emit('/lab:door', { note }, { stream: 'doors' });
  for (const note of '12345') {
    await setup.clock.advance('1s');
    knock(note);
  }
  await setup.clock.advance('1s');
  return { ...setup, knock };
}

describe('event streams', () => {
  it('put every event on NETCONF, and on its own stream too', async () => {
    const { router, subscribe } = await lab();
    await router.addStream({ name: 'doors' });
    const [all, own] = [await subscribe({ stream: 'NETCONF' }), await subscribe({ stream: 'doors' })];
    router.emit('/lab:door', { note: 'plain' });
    router.emit('/lab:door', { note: 'own' }, { stream: 'doors' });
    expect([notes(await all.take()), notes(await own.take())]).toEqual([['plain', 'own'], ['own']]);
  });

  it('send a nested notification inside its ancestors', async () => {
    const { router, subscribe } = await lab();
    const { take } = await subscribe({
      stream: 'NETCONF',
      'stream-xpath-filter': `${BOX}/port[name='1/1']/flap`,
    });
    for (const key of ['1%2F1', 'other']) router.emit(`${BOX}/port=${key}/flap`, { count: 2 });
    expect(await take()).toEqual([{ kind: 'box', time: 0, port: [{ name: '1/1', flap: { count: 2 } }] }]);
  });

  it.each([
    { 'stream-xpath-filter': "/lab:door/open = 'true'" },
    { 'stream-subtree-filter': { 'lab:door': { open: true } } },
    { 'stream-filter-name': 'opened' },
  ])('pass or drop each event whole: %j', async (filter) => {
    const named = { name: 'opened', 'stream-xpath-filter': "/lab:door[open='true']" };
    const { router, subscribe } = await lab({ config: { [`${SN}filters`]: { 'stream-filter': [named] } } });
    const { take } = await subscribe({ stream: 'NETCONF', ...filter });
    for (const open of [false, true]) router.emit('/lab:door', { open, note: 'n' });
    expect(await take()).toEqual([{ kind: 'door', time: 0, open: true, note: 'n' }]);
  });

  it('end their subscriptions when removed, and a configured one returns with the stream', async () => {
    const { router, subscribe, sent } = await lab({
      streams: [{ name: 'doors' }],
      config: configOf([{ stream: 'doors' }]),
    });
    const { take } = await subscribe({ stream: 'doors' });
    await router.removeStream('doors');
    await router.addStream({ name: 'doors' });
    const terminated = 'subscription-terminated stream-unavailable';
    expect(story(await take())).toEqual([terminated]);
    expect(story(await sent())).toEqual(['subscription-started', terminated, 'subscription-started']);
  });

  it('tell who changed what in running, and nothing of a commit that changes nothing', async () => {
    const { router, subscribe } = await lab();
    const { take, session } = await subscribe({ stream: 'NETCONF' });
    await session.edit([{ operation: 'create', target: `${BOX}/port=it's`, value: {} }], RUNNING);
    for (let round = 0; round < 2; round++) await router.configure({ 'lab:box': { label: 'x' } });
    router.set(`${BOX}/label`, 'operational');
    const event = { kind: 'netconf-config-change', time: 0, datastore: 'running' };
    expect(await take()).toEqual([
      {
        ...event,
        'changed-by': { username: 'ops', 'session-id': session.id },
        edit: [{ target: `${BOX}/port[name="it's"]`, operation: 'create' }],
      },
      { ...event, 'changed-by': { server: [null] }, edit: [{ target: `${BOX}/label`, operation: 'create' }] },
    ]);
  });
});

describe('a dynamic replay', () => {
  it('sends the log from the start time, replay-completed, and then live events', async () => {
    const { subscribe, knock } = await withHistory();
    const { take, subscription } = await subscribe({ stream: 'doors', 'replay-start-time': at(3500) });
    knock('live');
    const messages = await take();
    expect(notes(messages)).toEqual(['4', '5', 'replay-completed', 'live']);
    expect([messages[0].time, Object.keys(subscription.output)]).toEqual([4000, ['id']]);
  });

  it('revises a start time that the log no longer reaches', async () => {
    const { subscribe, router } = await withHistory();
    const { take, subscription } = await subscribe({ stream: 'doors', 'replay-start-time': at(0) });
    expect(subscription.output['replay-start-time-revision']).toBe(at(2000));
    expect(notes(await take())).toEqual(['3', '4', '5', 'replay-completed']);
    expect(await router.get({ path: `/${SN}streams/stream=doors` })).toEqual({
      [`${SN}streams`]: {
        stream: [
          {
            name: 'doors',
            'replay-support': [null],
            'replay-log-creation-time': at(0),
            'replay-log-aged-time': at(2000),
          },
        ],
      },
    });
  });

  it('may stop in the past, and then completes without waiting for the clock', async () => {
    const { subscribe } = await withHistory();
    const { take } = await subscribe({
      stream: 'doors',
      'replay-start-time': at(2500),
      'stop-time': at(4500),
    });
    expect(notes(await take())).toEqual(['3', '4', 'replay-completed', 'subscription-completed']);
  });

  it('completes at once if the log has nothing so late, and is not repeated by a modify', async () => {
    const { subscribe, knock } = await withHistory();
    const { take, subscription } = await subscribe({ stream: 'doors', 'replay-start-time': at(5500) });
    knock('live');
    await subscription.modify({ 'stream-xpath-filter': '/lab:door' });
    expect(notes(await take())).toEqual(['replay-completed', 'live']);
  });
});

describe('a replay that is larger than the queue', () => {
  it.each(['dynamic', 'configured'])('goes on after each suspension, and completes (%s)', async (kind) => {
    const egress = { rate: 'unlimited', receiverQueueBytes: 2000 } as const;
    const { router, subscribe, sent, publisher } = await lab({}, { egress });
    const logged = Array.from({ length: 40 }, (_, note) => `${note}`);
    for (const note of logged) for (const open of [true, false]) router.emit('/lab:door', { note, open });
    const stream = { stream: 'NETCONF', 'stream-xpath-filter': "/lab:door[open='true']" };
    const take =
      kind === 'dynamic'
        ? (await subscribe({ ...stream, 'replay-start-time': at(-1) })).take
        : await router.configure(configOf([{ ...stream, 'configured-replay': [null] }])).then(() => sent);
    const heard = notes(await take());
    expect(heard).toContain('subscription-resumed');
    expect(heard.filter((note) => !note.startsWith('subscription-'))).toEqual([
      ...logged,
      'replay-completed',
    ]);
    expect(publisher.stats().sent).toBe(publisher.stats().generated);
  });
});

describe('a configured replay', () => {
  const replay = { stream: 'doors', 'configured-replay': [null] };

  it('follows subscription-started, which tells where the log begins', async () => {
    const { router, sent } = await withHistory();
    await router.configure(configOf([replay]));
    const messages = await sent();
    expect(notes(messages)).toEqual(['subscription-started', '3', '4', '5', 'replay-completed']);
    expect(messages[0]).toMatchObject({
      'replay-start-time': at(2000),
      'replay-previous-event-time': at(2000),
    });
  });

  it('goes on after the last event sent when the transport comes back', async () => {
    const { router, sent, wire, knock, clock } = await withHistory();
    await router.configure(configOf([replay]));
    await sent();
    wire.channels[0].options.onDown(new Error('gone'));
    knock('missed');
    await clock.advance('1s');
    expect(notes(await sent())).toEqual(['subscription-started', 'missed', 'replay-completed']);
  });

  it('does not repeat an event that was on its way at a reset', async () => {
    const { router, sent, knock } = await withHistory();
    await router.configure(configOf([replay]));
    await sent();
    knock('once');
    await router.resetReceiver(1, 'a');
    expect(notes(await sent())).toEqual(['once', 'subscription-started', 'replay-completed']);
  });

  it('holds from the next start when it is turned on later', async () => {
    const { router, sent } = await withHistory();
    await router.configure(configOf([{ stream: 'doors' }]));
    await router.configure(configOf([replay]));
    expect(kinds(await sent())).toEqual(['subscription-started']);
    await router.resetReceiver(1, 'a');
    expect(notes(await sent())).toEqual(['subscription-started', '3', '4', '5', 'replay-completed']);
  });
});
