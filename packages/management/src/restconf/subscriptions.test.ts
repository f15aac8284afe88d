import { Agent } from 'node:https';
import { describe, expect, it, vi } from 'vitest';
import type { ManagementLimits } from '../index.js';
import { lab, LAB } from '../testing/lab.js';
import { DS, SN, textOf, YP } from '../testing/netconf-client.js';
import { restconfClient } from '../testing/restconf-client.js';

const LABEL = {
  'ietf-yang-push:datastore': 'ietf-datastores:operational',
  'ietf-yang-push:datastore-xpath-filter': '/lab:box/label',
};
const ON_CHANGE = { ...LABEL, 'ietf-yang-push:on-change': {} };

async function served(limits: ManagementLimits = {}, publisherOptions = {}) {
  const all = await lab({ restconf: { port: 0 }, limits }, {}, publisherOptions);
  const client = restconfClient(all.management.restconfPort!);
  const establish = async (input: object) => {
    const output = (await client.rpc('establish', input)).json['ietf-subscribed-notifications:output'];
    return { id: output.id, uri: output['ietf-restconf-subscribed-notifications:uri'] };
  };
  return { ...all, ...client, establish };
}

describe('subscriptions over server-sent events', () => {
  it('carry one notification an event, whatever its text', async () => {
    const { establish, events, router } = await served();
    const { next } = await events((await establish(ON_CHANGE)).uri);
    expect(JSON.parse(await next())['ietf-restconf:notification']).toHaveProperty([
      'ietf-yang-push:push-update',
    ]);
    router.set('/lab:box/label', 'a\n\ndata: b\r');
    expect(await next()).toContain(JSON.stringify('a\n\ndata: b\r'));
  });

  it('show where modified terms begin', async () => {
    const { establish, events, rpc } = await served();
    const { id, uri } = await establish(ON_CHANGE);
    const { next } = await events(uri);
    await next();
    await rpc('modify', { id, ...LABEL, 'ietf-yang-push:datastore-xpath-filter': '/lab:box/port' });
    expect([await next(), await next()]).toEqual([
      expect.stringContaining('subscription-modified'),
      expect.stringContaining('1500'),
    ]);
  });

  it('use the encoding of the request', async () => {
    const { call, events, router } = await served();
    router.set('/lab:box/label', 'a\nb');
    const input = `<input ${SN}><datastore ${YP} ${DS}>ds:operational</datastore><on-change ${YP}/></input>`;
    const { text } = await call(
      'POST',
      '/restconf/operations/ietf-subscribed-notifications:establish-subscription',
      input,
    );
    const { next } = await events(textOf(text, 'uri')!);
    expect(await next()).toMatch(/^<notification .*<label>a&#10;b<\/label>.*<\/notification>$/);
  });

  it("have one reader, and are their own user's", async () => {
    const { establish, events, call, rpc } = await served();
    const { id, uri } = await establish(ON_CHANGE);
    expect((await call('GET', new URL(uri).pathname, undefined, { user: 'guest' })).status).toBe(404);
    const { next } = await events(uri);
    expect((await events(uri)).response.statusCode).toBe(409);
    expect(await rpc('delete', { id }, { user: 'guest' })).toMatchObject({
      status: 404,
      error: { 'error-app-tag': 'ietf-subscribed-notifications:no-such-subscription' },
    });
    await next();
    expect((await rpc('kill', { id }, { user: 'guest' })).status).toBe(200);
    expect(await next()).toContain('subscription-terminated');
    expect(await next()).toBe('');
  });

  it("take the requests of RFC 8650's examples, slips and all", async () => {
    const { establish, events, rpc, call, router } = await served();
    const { id, uri } = await establish({
      stream: 'NETCONF',
      'stream-xpath-filter': "/lab:door[\n  open='true']/",
    });
    const { next } = await events(uri);
    for (const open of [false, true]) router.emit('/lab:door', { open });
    expect(await next()).toContain('"open":true');
    const widened = await rpc('modify', { stream: 'NETCONF', 'stream-subtree-filter': { '/lab:door': {} } });
    router.emit('/lab:door', { open: false });
    expect([widened.status, await next(), await next()]).toEqual([
      200,
      expect.stringContaining('"stream-subtree-filter":{"lab:door":{}}'),
      expect.stringContaining('"open":false'),
    ]);
    expect((await rpc('modify', { id, stream: 'other' })).status).toBe(400);
    const remove = '/restconf/operations/ietf-subscribed-notifications:delete-subscription';
    expect((await call('POST', remove, { 'delete-subscription': { id: String(id) } })).status).toBe(200);

    const periodic = await establish({ ...LABEL, 'ietf-yang-push:periodic': { period: 100 } });
    const slower = await rpc('modify', {
      id: periodic.id,
      'ietf-yang-push:datastore-xpath-filter': '/lab:box/lab:port',
      'ietf-yang-push:periodic': { 'ietf-yang-push:period': 500 },
    });
    expect(slower.status).toBe(200);
  });

  it('are refused only with identities that fit the RPC', async () => {
    const yang = { texts: [LAB], notNotifiable: ['/lab:box/temperature'] };
    const { rpc, establish } = await served({}, { yang });
    const silent = { ...ON_CHANGE, 'ietf-yang-push:datastore-xpath-filter': '/lab:box/temperature' };
    const errors = [
      await rpc('establish', { stream: 'nowhere' }),
      await rpc('establish', silent),
      await rpc('modify', {
        ...silent,
        id: (await establish(ON_CHANGE)).id,
        'ietf-yang-push:on-change': undefined,
      }),
    ].map(({ error }) => [
      error['error-tag'],
      error['error-app-tag'],
      Object.values(error['error-info'] ?? {}),
    ]);
    const hints = [{ 'filter-failure-hint': "'temperature' is not on-change notifiable" }];
    expect(errors).toEqual([
      ['invalid-value', 'instance-required', []],
      ['operation-not-supported', 'ietf-yang-push:on-change-unsupported', hints],
      ['invalid-value', 'ietf-subscribed-notifications:filter-unsupported', hints],
    ]);
  });

  it('are refused with the identity and its hints', async () => {
    const { rpc } = await served({}, { limits: { minPeriod: '1s' } });
    expect(await rpc('establish', { ...LABEL, 'ietf-yang-push:periodic': { period: 1 } })).toMatchObject({
      status: 400,
      error: {
        'error-type': 'application',
        'error-tag': 'invalid-value',
        'error-app-tag': 'ietf-yang-push:period-unsupported',
        'error-info': {
          'ietf-yang-push:establish-subscription-datastore-error-info': { 'period-hint': 100 },
        },
      },
    });
  });

  it('end when their reader leaves, or never comes', async () => {
    const { establish, events, publisher } = await served({ loginTimeout: '1s' });
    const { response } = await events((await establish(ON_CHANGE)).uri);
    await establish(ON_CHANGE);
    expect(publisher.ledger()).toHaveLength(2);
    response.destroy();
    await vi.waitFor(() => expect(publisher.ledger()).toEqual([]), 4000);
  });

  it('suspend and then terminate a reader that has stopped', async () => {
    const { establish, events, publisher, router, clock } = await served(
      {},
      { egress: { rate: 'unlimited', receiverQueueBytes: 1 << 20 }, limits: { suspensionTimeout: '10s' } },
    );
    const { next } = await events((await establish(ON_CHANGE)).uri);
    for (let round = 0; round < 400 && publisher.stats().suspensions === 0; round++) {
      router.set('/lab:box/label', String(round).padEnd(1 << 18));
      await publisher.flush();
    }
    await clock.advance(11_000);
    const kinds = [];
    for (let event; (event = await next());) kinds.push(/subscription-\w+|push-/.exec(event)![0]);
    expect(kinds.slice(-3)).toEqual(['push-', 'subscription-suspended', 'subscription-terminated']);
  });
});

describe('the limits of RESTCONF', () => {
  it('refuse a long body, and close a connection after too many wrong passwords', async () => {
    const { call } = await served({ maxMessageBytes: 100, maxLoginAttempts: 2 });
    const body = { 'lab:label': 'x'.repeat(100) };
    for (const headers of [{}, { 'transfer-encoding': 'chunked' }] as Record<string, string>[])
      expect((await call('PUT', '/restconf/data/lab:box/label', body, { headers })).status).toBe(413);
    const wrong = { password: 'wrong', agent: new Agent({ keepAlive: true }) };
    const attempt = async () => (await call('GET', '/restconf', undefined, wrong)).headers.connection;
    expect([await attempt(), await attempt()]).toEqual(['keep-alive', 'close']);
  });
});
