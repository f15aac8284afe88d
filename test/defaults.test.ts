import { describe, expect, it } from 'vitest';
import { changes, lab, onChange, RUNNING } from './testing/lab.js';

const LAN = `module lan { yang-version 1.1; namespace "urn:test:lan"; prefix l;
  container lan {
    list port {
      key name;
      leaf name { type string; }
      leaf mtu { type uint16; default 1500; }
      leaf fibre { type boolean; }
      leaf laser { when "../fibre = 'true'"; type boolean; default true; }
      leaf-list vlan { type uint16; default 1; }
      choice rate { default auto; leaf auto { type boolean; default true; } leaf speed { type uint32; } }
      container timers { leaf hold { type uint8; default 3; } }
      leaf status { config false; type string; }
    }
  }
}`;
const PORT = '/lan:lan/port=a';
const DEFAULTS = { mtu: 1500, vlan: [1], auto: true, timers: { hold: 3 } };
const tree = (...port: object[]) => ({ 'lan:lan': { port } });

async function lan(configured: object, own?: object) {
  const device = { config: tree({ name: 'a', ...configured }), data: own && tree({ name: 'a', ...own }) };
  const made = await lab(device, { yang: { texts: [LAN] } });
  const read = async (options = {}) =>
    ((await made.router.get({ path: PORT, ...options })) as any)['lan:lan']?.port[0];
  return { ...made, read };
}

describe('the operational datastore', () => {
  it('shows the defaults in use, and follows their cases and conditions', async () => {
    const { router, read } = await lan({});
    expect([await read(RUNNING), await read()]).toEqual([{ name: 'a' }, { name: 'a', ...DEFAULTS }]);
    const written = { mtu: 9000, fibre: true, vlan: [7], speed: 10, timers: { hold: 9 } };
    await router.configure(tree({ name: 'a', ...written }));
    expect(await read()).toEqual({ name: 'a', ...written, laser: true });
    await router.edit([{ operation: 'replace', target: PORT, value: {} }], RUNNING);
    expect(await read()).toEqual({ name: 'a', ...DEFAULTS });
  });

  it("keeps the device's own value before a default", async () => {
    expect(await (await lan({}, { mtu: 1400 })).read()).toMatchObject({ mtu: 1400 });
  });

  it('tells of a default that comes back as a new value', async () => {
    const { router, subscribe } = await lan({ mtu: 9000 });
    const { take } = await subscribe(onChange('/lan:lan', { 'sync-on-start': false }));
    await router.edit([{ operation: 'delete', target: `${PORT}/mtu` }], RUNNING);
    expect(changes(await take())).toEqual([`replace ${PORT}/mtu`]);
  });
});

describe('withDefaults', () => {
  const TAG = { 'ietf-netconf-with-defaults:default': true };
  const tagged = { '@vlan': [TAG], '@auto': TAG, timers: { hold: 3, '@hold': TAG } };

  it.each([
    ['explicit', { mtu: 1500 }],
    ['trim', {}],
    ['report-all', DEFAULTS],
    ['report-all-tagged', { ...DEFAULTS, ...tagged }],
  ])('%s is as RFC 6243 has it', async (withDefaults, expected) => {
    const { read } = await lan({ mtu: 1500 });
    for (const datastore of ['running', 'operational'])
      expect(await read({ datastore, withDefaults })).toEqual({ name: 'a', ...expected });
  });

  it('comes before the filter', async () => {
    const { read } = await lan({});
    const xpath = '/lan:lan/port[mtu = 1500]/name';
    expect(await read({ ...RUNNING, xpath })).toBeUndefined();
    expect(await read({ ...RUNNING, xpath, withDefaults: 'report-all' })).toEqual({ name: 'a' });
  });
});

describe('origins', () => {
  const from = (name: string) => ({ 'ietf-origin:origin': `ietf-origin:${name}` });
  const mixed = () =>
    lan({ vlan: [7], speed: 10, timers: { hold: 9 } }, { fibre: false, vlan: [8], status: 'up' });

  it('are annotated where they differ from the parent, and never on state', async () => {
    const { router } = await lan(
      { vlan: [7], speed: 10, timers: { hold: 9 } },
      { fibre: false, status: 'up' },
    );
    router.merge(`${PORT}/vlan`, [8]);
    const annotated = { '@mtu': from('default'), '@fibre': from('system'), '@vlan': [null, from('system')] };
    const port = {
      name: 'a',
      mtu: 1500,
      fibre: false,
      vlan: [7, 8],
      speed: 10,
      timers: { hold: 9 },
      status: 'up',
    };
    expect(await router.get({ path: PORT, withOrigin: true })).toEqual({
      'lan:lan': { '@': from('intended'), port: [{ ...port, ...annotated }] },
    });
    const xml = await router.openSession().read('xml', { xpath: '/lan:lan/port/vlan', withOrigin: true });
    expect(xml.toString().replace(/ xmlns:or="urn:ietf:params:xml:ns:yang:ietf-origin"/g, '')).toBe(
      '<lan xmlns="urn:test:lan" or:origin="or:intended"><port><name>a</name><vlan>7</vlan><vlan or:origin="or:system">8</vlan></port></lan>',
    );
  });

  it('filter configuration, and let state pass', async () => {
    const { read } = await mixed();
    const origins = ['ietf-origin:intended', 'ietf-origin:default'];
    expect(await read({ originFilter: { origins: origins.slice(1) } })).toEqual({
      name: 'a',
      mtu: 1500,
      status: 'up',
    });
    expect(await read({ originFilter: { origins, negated: true } })).toEqual({
      name: 'a',
      fibre: false,
      status: 'up',
    });
  });

  it('are written across the slices of a large read', async () => {
    const { router } = await lan({});
    await router.configure(tree(...Array.from({ length: 2000 }, (_, at) => ({ name: `p${at}` }))));
    const { port } = (await router.get({ withOrigin: true }))['lan:lan'] as any;
    expect(port.map((each: any) => each['@mtu'])).toEqual(Array(2001).fill(from('default')));
  });
});

it('reads running as edits would leave it', async () => {
  const { read } = await lan({});
  const edits = [{ operation: 'merge', target: `${PORT}/mtu`, value: 9000 }];
  expect([await read({ ...RUNNING, edits }), await read(RUNNING)]).toEqual([
    { name: 'a', mtu: 9000 },
    { name: 'a' },
  ]);
  await expect(read({ edits })).rejects.toThrow("edits needs datastore: 'running'");
});
