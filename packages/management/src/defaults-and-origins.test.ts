import { describe, expect, it } from 'vitest';
import { lab } from './testing/lab.js';
import { connect, DS, textOf, yang } from './testing/netconf-client.js';
import { restconfClient } from './testing/restconf-client.js';

const LAN = `module lan { yang-version 1.1; namespace "urn:test:lan"; prefix l;
  container lan { list port { key name; leaf name { type string; }
    leaf mtu { type uint16; default 1500; } leaf hold { type uint8; default 3; }
    leaf note { type string; } leaf status { config false; type string; } } }
}`;
const ports = (...port: object[]) => ({ 'lan:lan': { port } });
const A = '/lan:lan/port=a';
const OPERATIONAL = '/restconf/ds/ietf-datastores:operational';
const from = (name: string) => ({ 'ietf-origin:origin': `ietf-origin:${name}` });
const portOf = (xml: string) => /<port[ >].*<\/port>/.exec(xml)?.[0].replace(/ xmlns(:\w+)?="[^"]*"/g, '');

async function served() {
  const all = await lab(
    { netconf: { port: 0 }, restconf: { port: 0 } },
    { config: ports({ name: 'a', mtu: 1500 }), data: ports({ name: 'a', status: 'up' }) },
    { yang: { texts: [LAN] } },
  );
  const { call } = restconfClient(all.management.restconfPort!);
  const client = await connect(all.port);
  const getData = (more: string, datastore = 'operational') =>
    client.rpc(`<get-data ${yang('ietf-netconf-nmda')}><datastore ${DS}>ds:${datastore}</datastore>
      <xpath-filter>/lan:lan</xpath-filter>${more}</get-data>`);
  const xml = async (path: string) =>
    (await call('GET', path, undefined, { headers: { accept: 'application/yang-data+xml' } })).text;
  return { ...all, ...client, call, getData, xml };
}

describe('with-defaults', () => {
  it.each([
    [undefined, '<mtu>1500</mtu>'],
    ['explicit', '<mtu>1500</mtu>'],
    ['trim', ''],
    ['report-all', '<mtu>1500</mtu><hold>3</hold>'],
    ['report-all-tagged', '<mtu>1500</mtu><hold wd:default="true">3</hold>'],
  ])('%s is the same in both protocols', async (mode, leaves) => {
    const { rpc, xml } = await served();
    const parameter = mode
      ? `<with-defaults ${yang('ietf-netconf-with-defaults')}>${mode}</with-defaults>`
      : '';
    const query = mode ? `&with-defaults=${mode}` : '';
    expect([
      portOf(await rpc(`<get-config><source><running/></source>${parameter}</get-config>`)),
      portOf(await xml(`/restconf/data${A}?content=config${query}`)),
    ]).toEqual(Array(2).fill(`<port><name>a</name>${leaves}</port>`));
    expect([
      portOf(await rpc(`<get>${parameter}</get>`)),
      portOf(await xml(`/restconf/data${A}?depth=2${query}`)),
    ]).toEqual(Array(2).fill(`<port><name>a</name>${leaves}<status>up</status></port>`));
  });

  it("counts as explicit what the device's own entries have", async () => {
    const { rpc, router } = await served();
    router.merge('/lan:lan/port=b/hold', 3);
    expect(await rpc('<get/>')).toContain('<port><name>b</name><hold>3</hold></port>');
  });

  it('leaves operational its defaults in use, unless they are trimmed', async () => {
    const { getData } = await served();
    const hold = async (mode: string) =>
      textOf(await getData(`<with-defaults>${mode}</with-defaults>`), 'hold');
    expect([await hold('explicit'), await hold('trim')]).toEqual(['3', undefined]);
    expect(textOf(await getData('<with-defaults>all</with-defaults>'), 'error-tag')).toBe('invalid-value');
  });

  it('returns a leaf to its default where an edit tags it so', async () => {
    const { edit, router } = await served();
    const tagged = (mtu: number) =>
      edit(
        `<lan><port><name>a</name><mtu xmlns:wd="urn:ietf:params:xml:ns:netconf:default:1.0" wd:default="true">${mtu}</mtu></port></lan>`,
      );
    expect(textOf(await tagged(9000), 'error-tag')).toBe('invalid-value');
    expect(await tagged(1500)).toContain('<ok/>');
    expect(await router.get({ datastore: 'running' })).toEqual(ports({ name: 'a' }));
  });
});

describe("RESTCONF's target", () => {
  it('gives its default if it is a leaf, but not from a datastore of configuration', async () => {
    const { call } = await served();
    expect((await call('GET', `/restconf/data${A}/hold`)).json).toEqual({ 'lan:hold': 3 });
    expect((await call('GET', `/restconf/data${A}/hold?with-defaults=report-all-tagged`)).json).toEqual({
      'lan:hold': 3,
      '@lan:hold': { 'ietf-netconf-with-defaults:default': true },
    });
    for (const path of [`data${A}/note`, `data/lan:lan/port=b/hold`, `ds/ietf-datastores:running${A}/hold`])
      expect((await call('GET', `/restconf/${path}`)).status, path).toBe(404);
  });

  it('is found even if content selects none of its descendants', async () => {
    const { call, router } = await served();
    await router.configure(ports({ name: 'b', note: 'n' }));
    const get = (name: string) => call('GET', `/restconf/data/lan:lan/port=${name}?content=nonconfig`);
    expect([(await get('b')).json, (await get('c')).status]).toEqual([{ 'lan:port': [{ name: 'b' }] }, 404]);
  });
});

describe('origins', () => {
  it('are given by get-data, at any depth, and filter it', async () => {
    const { getData } = await served();
    for (const depth of ['', '<max-depth>3</max-depth>'])
      expect(await getData(`${depth}<with-origin/>`)).toMatch(
        /<lan [^>]*or:origin="or:intended".*<hold [^>]*or:origin="or:default"/,
      );
    const filter = (name: string) =>
      `<${name} xmlns:o="urn:ietf:params:xml:ns:yang:ietf-origin">o:default</${name}>`;
    expect([
      portOf(await getData(filter('origin-filter'))),
      portOf(await getData(filter('negated-origin-filter'))),
    ]).toEqual([
      '<port><name>a</name><hold>3</hold><status>up</status></port>',
      '<port><name>a</name><mtu>1500</mtu><status>up</status></port>',
    ]);
    expect(textOf(await getData('<with-origin/>', 'running'), 'error-tag')).toBe('invalid-value');
  });

  it("are on RESTCONF's target, even where it inherits them", async () => {
    const { call, xml } = await served();
    expect((await call('GET', `${OPERATIONAL}${A}?with-origin`)).json['lan:port']).toEqual([
      { '@': from('intended'), name: 'a', mtu: 1500, hold: 3, '@hold': from('default'), status: 'up' },
    ]);
    expect(await xml(`${OPERATIONAL}${A}/mtu?with-origin`)).toMatch(/^<mtu [^>]*or:origin="or:intended"/);
    expect(await xml(`${OPERATIONAL}${A}/status?with-origin`)).not.toContain('origin');
    expect((await call('GET', `/restconf/data${A}?with-origin`)).status).toBe(400);
  });
});
