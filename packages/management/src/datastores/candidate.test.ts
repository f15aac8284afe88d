import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { openStateDirectory } from '../index.js';
import { lab, NACM, scratchFolder } from '../testing/lab.js';
import { connect, DS, SN, textOf, yang, YP } from '../testing/netconf-client.js';
import { restconfClient } from '../testing/restconf-client.js';

const RULES = `module lab { yang-version 1.1; namespace "urn:test:lab"; prefix lab;
  container box {
    leaf label { type string; must ". != 'bad'"; }
    leaf secret { type string; }
    leaf uplink { type leafref { path "../port/name"; } }
    container fan { presence ""; choice drive { mandatory true; leaf belt { type empty; } } }
    list port { key name; ordered-by user; unique mtu; leaf name { type string; } leaf mtu { type uint16; } container queue { leaf size { type uint8; } } }
  }
}`;
const LOCK = '<lock><target><candidate/></target></lock>';
const UNLOCK = LOCK.replaceAll('lock', 'unlock');
const box = (content: string) => `<box xmlns="urn:test:lab">${content}</box>`;
const outcome = (reply: string) =>
  reply.includes('<ok/>')
    ? 'ok'
    : [textOf(reply, 'error-tag'), textOf(reply, 'error-app-tag')].join(' ').trim();

async function served(options = {}) {
  const all = await lab(
    { netconf: { port: 0 }, restconf: { port: 0 }, ...options },
    {},
    { yang: { texts: [RULES] } },
  );
  const open = async (username = 'ops') => {
    const client = await connect(all.port, { username });
    const ask = async (operation: string) => outcome(await client.rpc(operation));
    const stage = (config: string, more = '') =>
      ask(`<edit-config><target><candidate/></target>${more}<config>${config}</config></edit-config>`);
    const candidate = () => client.rpc('<get-config><source><candidate/></source></get-config>');
    return { ...client, ask, stage, candidate };
  };
  return { ...all, ...(await open()), ...restconfClient(all.management.restconfPort!), open };
}

describe('the candidate', () => {
  it('is shared, and reaches running only with a commit', async () => {
    const { stage, ask, open, running, greeting } = await served();
    expect(greeting).toContain('capability:candidate:1.0');
    expect(await stage(box('<label>two</label>'))).toBe('ok');
    expect(textOf(await (await open()).candidate(), 'label')).toBe('two');
    expect((await running()).label).toBe('one');
    expect([await ask('<commit/>'), (await running()).label]).toEqual(['ok', 'two']);
  });

  it.each([
    '<discard-changes/>',
    '<copy-config><target><candidate/></target><source><running/></source></copy-config>',
  ])('is running again after %s', async (operation) => {
    const { stage, ask, candidate } = await served();
    await stage(box('<label>two</label>'));
    expect([await ask(operation), textOf(await candidate(), 'label')]).toEqual(['ok', 'one']);
  });

  it('judges each edit by its own contents, and keeps what running gains meanwhile', async () => {
    const { stage, ask, router, running } = await served();
    const create = box('<port nc:operation="create"><name>b</name></port>');
    expect([await stage(create), await stage(create)]).toEqual(['ok', 'data-exists']);
    const within = box('<port><name>b</name><mtu nc:operation="merge">9</mtu></port>');
    expect(await stage(within, '<default-operation>none</default-operation>')).toBe('ok');
    expect(await stage(box('<port><name>b</name><mtu>x</mtu></port>'))).toBe('invalid-value');
    await router.configure({ 'lab:box': { secret: 's', port: [{ name: 'b' }] } });
    expect(await ask('<commit/>')).toBe('ok');
    expect(await running()).toMatchObject({ secret: 's', port: [{ name: 'a/1' }, { name: 'b', mtu: 9 }] });
  });

  it('leaves constraints to validate and commit, and outlives a refused commit', async () => {
    const { stage, ask, running } = await served();
    const validate = '<validate><source><candidate/></source></validate>';
    expect(await stage(box('<uplink>b</uplink>'))).toBe('ok');
    expect([await ask(validate), await ask('<commit/>')]).toEqual(
      Array(2).fill('data-missing instance-required'),
    );
    await stage(box('<port><name>b</name></port>'));
    expect([await ask(validate), (await running()).uplink]).toEqual(['ok', undefined]);
    expect([await ask('<commit/>'), (await running()).uplink]).toEqual(['ok', 'b']);
  });

  it('takes a subscription before its receiver instance, and starts it at the commit', async () => {
    const { stage, ask, clock, datagrams } = await served();
    const RECEIVERS = yang('ietf-subscribed-notif-receivers');
    await stage(`<subscriptions ${SN}><subscription><id>1</id><datastore ${YP} ${DS}>ds:running</datastore>
      <periodic ${YP}><period>100</period></periodic><receivers><receiver><name>c</name>
      <receiver-instance-ref ${RECEIVERS}>c</receiver-instance-ref></receiver></receivers></subscription></subscriptions>`);
    expect(await ask('<commit/>')).toMatch(/^data-missing/);
    await stage(`<subscriptions ${SN}><receiver-instances ${RECEIVERS}><receiver-instance><name>c</name>
      <udp-notif-receiver ${yang('ietf-udp-notif-transport')}><remote-address>127.0.0.1</remote-address>
      <remote-port>9</remote-port></udp-notif-receiver></receiver-instance></receiver-instances></subscriptions>`);
    expect(await ask('<commit/>')).toBe('ok');
    await clock.advance(1);
    expect(datagrams[0]).toContain('subscription-started');
  });

  it('is locked only while it has no changes, and loses them with the lock', async () => {
    const { stage, ask, open, candidate, id } = await served();
    const other = await open();
    await stage(box('<label>two</label>'));
    expect([await ask(LOCK), await ask('<discard-changes/>'), await ask(LOCK)]).toEqual([
      'lock-denied',
      'ok',
      'ok',
    ]);
    expect(textOf(await other.rpc(LOCK), 'session-id')).toBe(id);
    expect([
      await other.stage(box('')),
      await other.ask('<commit/>'),
      await other.ask('<discard-changes/>'),
    ]).toEqual(Array(3).fill('in-use'));
    await stage(box('<label>two</label>'));
    expect([await ask(UNLOCK), textOf(await candidate(), 'label')]).toEqual(['ok', 'one']);
    await other.ask(LOCK);
    await other.stage(box('<label>three</label>'));
    await ask(`<kill-session><session-id>${other.id}</session-id></kill-session>`);
    expect([await ask(LOCK), textOf(await candidate(), 'label')]).toEqual(['ok', 'one']);
  });

  it('is not committed while another session has locked running', async () => {
    const { ask, open } = await served();
    await (await open()).ask(LOCK.replace('candidate', 'running'));
    expect(await ask('<commit/>')).toBe('in-use');
  });

  it('holds each user to the access rules', async () => {
    const { stage, open, router } = await served();
    await router.configure(NACM);
    await stage(box('<label>two</label><secret>s</secret>'));
    const guest = await open('guest');
    const seen = await guest.candidate();
    expect([textOf(seen, 'label'), textOf(seen, 'secret')]).toEqual(['two', undefined]);
    expect([await guest.stage(box('<label>one</label>')), await guest.ask('<commit/>')]).toEqual(
      Array(2).fill('access-denied'),
    );
  });

  it('is stored at its commit', async () => {
    const folder = scratchFolder();
    const { stage, ask } = await served({ state: await openStateDirectory(folder) });
    await stage(box('<label>two</label>'));
    await ask('<commit/>');
    const [file] = readdirSync(join(folder, 'devices'));
    expect(readFileSync(join(folder, 'devices', file!), 'utf8')).toContain('"two"');
  });

  it('has a bound', async () => {
    const { stage, ask } = await served({ limits: { maxMessageBytes: 2000 } });
    const long = box(`<label>${'x'.repeat(1500)}</label>`);
    expect([await stage(long), await stage(long), await stage(long)]).toEqual([
      'ok',
      'ok',
      'resource-denied',
    ]);
    expect([await ask('<commit/>'), await stage(long)]).toEqual(['ok', 'ok']);
  });

  it('is a resource of RESTCONF', async () => {
    const { call, running } = await served();
    const label = '/restconf/ds/ietf-datastores:candidate/lab:box/label';
    await call('PUT', label, { 'lab:label': 'two' });
    expect([(await call('GET', label)).json, (await running()).label]).toEqual([
      { 'lab:label': 'two' },
      'one',
    ]);
    await call('POST', '/restconf/operations/ietf-netconf:commit');
    expect((await running()).label).toBe('two');
  });
});

describe('validation', () => {
  const TWIN = '<port><name>b</name><mtu>1500</mtu></port>';

  it.each([
    ['<label>bad</label>', /operation-failed<.*>must-violation</],
    [
      TWIN,
      /data-not-unique<.*<non-unique xmlns="urn:ietf:params:xml:ns:yang:1"[^>]*>\/lab:box\/lab:port\[.*\]\/lab:mtu</,
    ],
    [
      `<port xmlns:y="urn:ietf:params:xml:ns:yang:1" y:insert="after" y:key="[name='none']"><name>b</name></port>`,
      /bad-attribute<.*>missing-instance</,
    ],
    ['<fan/>', /data-missing<.*<missing-choice xmlns="urn:ietf:params:xml:ns:yang:1">drive</],
  ])('refuses %s as RFC 7950 §15 has it', async (content, error) => {
    const { edit, running } = await served();
    const before = await running();
    expect(await edit(box(content))).toMatch(error);
    expect(await edit(box(content), '<test-option>set</test-option>')).toMatch(error);
    expect(await running()).toEqual(before);
  });

  it('binds RESTCONF too', async () => {
    const { call } = await served();
    const { status, error } = await call('PATCH', '/restconf/data/lab:box', box(TWIN), {
      headers: { accept: 'application/yang-data+json' },
    });
    expect([status, error['error-app-tag']]).toEqual([412, 'data-not-unique']);
    expect(error['error-info']['yang:non-unique']).toContain("/lab:box/port[name='b']/mtu");
  });

  it('tests an edit, a whole configuration and running, and changes nothing', async () => {
    const { edit, ask, router, running } = await served();
    const test = async (label: string) => [
      outcome(await edit(box(`<label>${label}</label>`), '<test-option>test-only</test-option>')),
      await ask(`<validate><source><config>${box(`<label>${label}</label>`)}</config></source></validate>`),
    ];
    expect([await test('good'), await test('bad')]).toEqual([
      ['ok', 'ok'],
      Array(2).fill('operation-failed must-violation'),
    ]);
    expect((await running()).label).toBe('one');
    await router.configure({ 'lab:box': { label: 'bad' } });
    expect(await ask('<validate><source><running/></source></validate>')).toBe(
      'operation-failed must-violation',
    );
  });
});
