import { describe, expect, it, vi } from 'vitest';
import { lab } from '../testing/lab.js';
import { connect, DS, establish, ON_CHANGE, periodic, SN, textOf, YP } from '../testing/netconf-client.js';

const kindOf = (message: string) => /<\/eventTime><([\w-]+)|<(ok)\/>/.exec(message)?.slice(1).join('');
const create = (content: string) =>
  `<create-subscription xmlns="urn:ietf:params:xml:ns:netconf:notification:1.0">${content}</create-subscription>`;

describe('dynamic subscriptions over NETCONF', () => {
  it('send each reply before the notifications that it causes', async () => {
    const { port, router } = await lab();
    const { rpc, next } = await connect(port);
    const id = `<id>${textOf(await rpc(establish('/lab:box/label', ON_CHANGE)), 'id')}</id>`;
    expect(kindOf(await next())).toBe('push-update');
    router.set('/lab:box/label', 'two');
    expect(kindOf(await next())).toBe('push-change-update');
    expect(
      [await rpc(`<resync-subscription ${YP}>${id}</resync-subscription>`), await next()].map(kindOf),
    ).toEqual(['ok', 'push-update']);
    const target = `<datastore ${YP} ${DS}>ds:operational</datastore><datastore-xpath-filter ${YP}>/lab:box</datastore-xpath-filter>`;
    expect(kindOf(await rpc(`<modify-subscription ${SN}>${id}${target}</modify-subscription>`))).toBe('ok');
    expect(await next()).toContain('<notification');
  });

  it('map identities and hints to rpc-errors', async () => {
    const { port } = await lab({}, {}, { limits: { minPeriod: '1s' } });
    const { rpc } = await connect(port);
    const refusal = async (request: string) => {
      const reply = await rpc(request);
      return `${textOf(reply, 'error-tag')} ${textOf(reply, 'error-app-tag')?.split(':')[1]}`;
    };
    expect(await rpc(establish('/lab:box', periodic(1)))).toContain(
      `<error-info><establish-subscription-datastore-error-info ${YP}><period-hint>100</period-hint>`,
    );
    expect([
      await refusal(establish('/lab:box[', ON_CHANGE)),
      await refusal(establish('/lab:box', `${ON_CHANGE}<encoding>encode-json</encoding>`)),
      await refusal(establish('/lab:box', `${ON_CHANGE}<encoding>encode-morse</encoding>`)),
      await refusal(establish('/lab:box', ON_CHANGE).replace('ds:operational', 'ds:nowhere')),
      await refusal(`<delete-subscription ${SN}><id>1</id></delete-subscription>`),
      await refusal(`<resync-subscription ${YP}><id>1</id></resync-subscription>`),
    ]).toEqual(
      [
        'filter-unsupported',
        'encoding-unsupported',
        'encoding-unsupported',
        'datastore-not-subscribable',
        'no-such-subscription',
        'no-such-subscription-resync',
      ].map((identity) => `invalid-value ${identity}`),
    );
  });

  it('give the hints of a resync that would be too big', async () => {
    const { port, router } = await lab({}, {}, { limits: { maxUpdateObjects: 20 } });
    const { rpc, next } = await connect(port);
    const id = textOf(await rpc(establish('/lab:box', ON_CHANGE)), 'id');
    await next();
    router.merge(
      '/lab:box/port',
      Array.from({ length: 30 }, (_, at) => ({ name: `p${at}` })),
    );
    let reply = await rpc(`<resync-subscription ${YP}><id>${id}</id></resync-subscription>`);
    while (!reply.includes('<rpc-reply')) reply = await next();
    expect(reply).toContain(
      `<resync-subscription-error ${YP}><reason>sync-too-big</reason><object-count-estimate>`,
    );
  });

  it('end with their session', async () => {
    const { port, publisher } = await lab();
    const { rpc, client } = await connect(port);
    await rpc(establish('/lab:box', periodic(100)));
    expect(publisher.ledger()).toHaveLength(1);
    client.destroy();
    await vi.waitFor(() => expect(publisher.ledger()).toEqual([]));
  });

  it('suspend and then terminate a client that has stopped reading, while another misses nothing', async () => {
    const options = {
      egress: { rate: 'unlimited', receiverQueueBytes: 1 << 20 },
      limits: { suspensionTimeout: '10s' },
    };
    const { port, publisher, router, clock } = await lab({}, {}, options);
    const [stalled, healthy] = [await connect(port), await connect(port)];
    for (const { rpc, next } of [stalled, healthy]) {
      await rpc(establish('/lab:box/label', ON_CHANGE));
      await next();
    }
    stalled.channel.pause();
    for (let round = 0; round < 200 && publisher.stats().suspensions === 0; round++) {
      router.set('/lab:box/label', `round ${round}`.padEnd(1 << 18, '.'));
      expect(await healthy.next()).toContain(`>round ${round}.`);
    }
    await clock.advance(11_000);
    stalled.channel.resume();
    const kinds = [];
    while (kinds.at(-1) !== 'subscription-terminated') kinds.push(kindOf(await stalled.next()));
    expect(kinds.slice(-3, -1)).toEqual(['push-change-update', 'subscription-suspended']);
    expect(publisher.stats().suspensions).toBe(1);
    expect(await stalled.rpc('<close-session/>')).toContain('<ok/>');
  });
});

describe('create-subscription', () => {
  it('replays, filters and completes', async () => {
    const { port, router, clock } = await lab();
    router.emit('/lab:door', { open: true });
    const { rpc, next } = await connect(port);
    await clock.advance(1000);
    const times = '<startTime>2025-01-01T00:00:00Z</startTime><stopTime>2026-01-01T00:00:05Z</stopTime>';
    expect(await rpc(create(`<filter type="subtree"><door/></filter>${times}`))).toContain('<ok/>');
    expect([await next(), await next()].map(kindOf)).toEqual(['door', 'replayComplete']);
    await clock.advance(5000);
    expect(kindOf(await next())).toBe('notificationComplete');
    expect(await rpc(create(''))).toContain('<ok/>');
    await connect(port, { username: 'guest' });
    expect(await next()).toMatch(/<netconf-session-start.*<username>guest/);
  });

  it.each([
    ['2027-01-01T00:00:00Z', '2028-01-01T00:00:00Z', 'startTime', '<startTime> must be in the past'],
    ['2025-01-01T00:00:00Z', '2024-01-01T00:00:00Z', 'stopTime', '<stopTime> must be later than <startTime>'],
    ['2025-01-01T00:00:00Z', 'noon', 'stopTime', '<stopTime>: invalid value'],
  ])('refuses the times %s to %s as RFC 5277 §2.1.1 says', async (start, stop, culprit, message) => {
    const { rpc } = await connect((await lab()).port);
    const reply = await rpc(create(`<startTime>${start}</startTime><stopTime>${stop}</stopTime>`));
    expect(['error-type', 'error-tag', 'bad-element'].map((name) => textOf(reply, name))).toEqual([
      'protocol',
      'bad-element',
      culprit,
    ]);
    expect(reply.replaceAll('&lt;', '<').replaceAll('&gt;', '>')).toContain(`"en">${message}`);
  });

  it('does not share a session with another subscription', async () => {
    const { port } = await lab();
    const [modern, old] = [await connect(port), await connect(port)];
    await old.rpc(create(''));
    expect(textOf(await old.rpc(create('')), 'error-tag')).toBe('operation-failed');
    expect(textOf(await old.rpc(establish('/lab:box', ON_CHANGE)), 'error-tag')).toBe(
      'operation-not-supported',
    );
    await modern.rpc(`<establish-subscription ${SN}><stream>NETCONF</stream></establish-subscription>`);
    expect(textOf(await modern.rpc(create('')), 'error-tag')).toBe('operation-not-supported');
  });

  it('lists its streams where RFC 5277 looks for them', async () => {
    const { rpc } = await connect((await lab()).port);
    const filter = '<netconf xmlns="urn:ietf:params:xml:ns:netmod:notification"><streams/></netconf>';
    expect(await rpc(`<get><filter>${filter}</filter></get>`)).toMatch(/<name>NETCONF<.*<replaySupport>true/);
  });
});
