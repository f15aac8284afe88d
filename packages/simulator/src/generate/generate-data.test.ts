import { createPublisher, VirtualClock } from '@yangcast/engine';
import { describe, expect, it } from 'vitest';
import { generateData, type GenerateOptions } from './index.js';
import { DEPOT } from './testing/depot.js';

const NOW = Date.parse('2026-01-01T00:00:00Z');
const yang = { texts: [DEPOT], modules: ['depot'] };

function generate(options: Partial<GenerateOptions> = {}, model: object = yang) {
  const warnings: string[] = [];
  const made = generateData(model, {
    seed: 1,
    now: NOW,
    onWarning: (text) => warnings.push(text),
    ...options,
  });
  const data: any = made.data;
  return { data, rates: made.rates, warnings, docks: data['depot:docks']?.dock as any[] };
}

function generateBody(body: string, options: Partial<GenerateOptions> = {}) {
  const text = `module m { yang-version 1.1; namespace "urn:m"; prefix m; ${body} }`;
  return generate(options, { texts: [text], modules: ['m'] });
}

const { data, rates, warnings, docks } = generate();

describe('generated data', () => {
  it("covers the user's modules and none of the publisher's", () => {
    expect(Object.keys(data)).toEqual(['depot:routes', 'depot:docks', 'depot:flags', 'depot:log']);
    expect(warnings).toEqual([]);
  });

  it('is what a publisher takes and gives back', async () => {
    const publisher = await createPublisher({ yang, pool: { workers: 0 } });
    const router = await publisher.addDevice({ name: 'r1', data, rates });
    const published: any = await router.get({ path: '/depot:routes' });
    await publisher.close();
    expect(published['depot:routes']).toEqual(data['depot:routes']);
  });

  it('follows from the seed', () => {
    expect(generate().data).toEqual(data);
    expect(generate({ seed: 2 }).data).not.toEqual(data);
  });

  it('repeats a key in config, and config in state', () => {
    expect(docks).toHaveLength(4);
    for (const { name, config, state } of docks) {
      expect(name).toMatch(/^[A-Z]{2}\d{1,4}$/);
      expect([config.name, state.name, state.badge]).toEqual([name, name, config.badge]);
    }
  });

  it('points leafrefs at what exists, also further down in the module', () => {
    const { route } = data['depot:routes'];
    expect(route).toHaveLength(4);
    for (const { dock, bay } of route)
      expect(docks.find(({ name }) => name === dock).bay).toContainEqual({ number: bay });
  });

  it('meets ranges, unique, several patterns at once and element counts', () => {
    expect(docks.map(({ config }) => config.badge)).toEqual([7, 20, 21, 22]);
    for (const { tag, bay } of docks) {
      expect(tag).toEqual([expect.stringMatching(/^(?=.*b)[bc][a-c]*c$/)]);
      expect(bay).toHaveLength(3);
    }
  });

  it('has a node exactly where its when holds, and none whose must cannot be met', () => {
    expect(new Set(docks.map(({ config }) => config.kind)).size).toBe(2);
    for (const dock of docks) {
      expect('axles' in dock).toBe(dock.config.kind === 'depot:lorry');
      expect(Number(dock.limits.low)).toBeLessThan(Number(dock.limits.high));
      expect(['never', 'impossible', 'old'].filter((name) => name in dock)).toEqual([]);
    }
  });

  it('takes the cases of a choice in turn, one at a time', () => {
    const chosen = docks.map((dock) => ['mains', 'cells', 'volts'].filter((name) => name in dock).join());
    expect(chosen).toEqual(['mains', 'cells,volts', 'mains', 'cells,volts']);
  });

  it('uses documentation addresses, and times in the past', () => {
    expect(docks.map(({ config }) => config.address)).toEqual([1, 2, 3, 4].map((host) => `192.0.2.${host}`));
    for (const { state } of docks) expect(Date.parse(state['last-change'])).toBeLessThan(NOW);
  });

  it('has counters that agree with each other, now and as they move', () => {
    for (const { name, state } of docks) {
      const rate = (counter: string) => rates[`/depot:docks/dock=${name}/state/${counter}`]!;
      expect(rate('in-octets') / rate('in-pkts')).toBeCloseTo(state['in-octets'] / state['in-pkts'], 1);
      expect(rate('in-octets') / rate('in-pkts')).toBeGreaterThan(64);
      expect(rate('in-unicast-pkts')).toBeLessThan(rate('in-pkts'));
      expect(rate('in-errors')).toBeLessThan(rate('in-pkts') / 1000);
    }
  });

  it('stays small on a deep model', () => {
    const level = 'list l { key k; leaf k { type uint8; } ';
    const deep = generateBody(level.repeat(30) + '}'.repeat(30));
    expect(JSON.stringify(deep.data).match(/"k"/g)!.length).toBeLessThan(500);
  });

  it('gives a module that is deprecated as a whole', () => {
    expect(generateBody('leaf a { status deprecated; type boolean; }').data).toEqual({ 'm:a': false });
  });
});

describe('list sizes', () => {
  it('are set for all outer lists, and for single ones', () => {
    const sized = generate({ listSize: 2, listSizes: { '/depot:docks/dock/bay': 5, '/depot:log/line': 0 } });
    expect(sized.docks.map(({ bay }) => bay.length)).toEqual([5, 5]);
    expect(sized.data['depot:log']).toBeUndefined();
  });

  it('fall short with a warning where the keys run out', () => {
    expect(generate({ listSizes: { '/depot:flags/flag': 3 } }).warnings).toEqual([
      '/depot:flags/flag has 2 entries, not 3: no more valid ones were found',
    ]);
  });

  it.each([
    [{ '/depot:docks/dokc': 1 }, 'did you mean "dock"?'],
    [{ '/docks/dock': 1 }, 'did you mean "depot:docks"?'],
    [{ '/depot:docks/dock=a/bay': 3 }, 'a schema path has no keys'],
    [{ '/depot:docks': 1 }, 'is a container, not a list'],
    [{ '/depot:docks/dock/bay': 2 }, 'has at least 3 entries'],
    [{ '/depot:docks/dock': 1.5 }, 'must be a whole number'],
  ])('refuse %j', (listSizes, cause) => {
    expect(() => generate({ listSizes })).toThrow(cause);
  });
});

describe("a vendor's module", () => {
  const state = (body: string, options = {}) => {
    const made = generateBody(
      `import ietf-yang-types { prefix yang; } container c { config false; ${body} }`,
      options,
    );
    return made.data['m:c'];
  };
  const ports = (leaf: string) =>
    generateBody(
      `list port { key name; leaf name { type string { pattern 'lag[0-9]|gigabitport[0-9]'; } } ${leaf} }`,
    );

  it.each([
    ['IDLE ACTIVE ESTABLISHED', 'ESTABLISHED'],
    ['bgp-st-idle bgp-st-active bgp-st-estab', 'bgp-st-estab'],
    ['im-state-not-ready im-state-down im-state-up', 'im-state-up'],
    ['not-established going-up up', 'up'],
  ])('takes the healthy one of %s', (names, healthy) => {
    const type = `type enumeration { ${names.replace(/\S+/g, 'enum $&;')} }`;
    expect(state(`list peer { leaf s { ${type} } }`).peer).toEqual(Array(4).fill({ s: healthy }));
  });

  it.each([
    ['\\d{4}/\\d{2}/\\d{2}', /^2025\/12\/31$/],
    ['\\d{4}-\\d{2}-\\d{2} \\d{2}:\\d{2}:\\d{2}', /^2025-12-31 23:59:[0-5]\d$/],
    ['\\d{2}/\\d{2}/\\d{4}', /^12\/12\/2025$/],
  ])('gets a real date for %s', (pattern, date) => {
    expect(state(`leaf created { type string { pattern '${pattern}'; } }`).created).toMatch(date);
  });

  it('has counted since the time that it gives for the last reset', () => {
    const made = generateBody(`import ietf-yang-types { prefix yang; } container c { config false;
      leaf discontinuity-time { type yang:date-and-time; } leaf uptime { type uint32; units seconds; }
      leaf in-octets { type yang:counter64; } }`);
    const { uptime, 'discontinuity-time': since, 'in-octets': octets } = made.data['m:c'];
    expect(Date.parse(since)).toBe(NOW - uptime * 1000);
    expect(octets / uptime).toBeCloseTo(made.rates['/m:c/in-octets']!, 0);
  });

  it('moves counters of any integer type, in keyless lists too, and no gauges', async () => {
    const counters = { 'bytes-sent': 'int64', 'packets-received': 'int32', 'hellos-sent': 'uint16' };
    const steady = { 'max-packets': 'uint32', 'input-packet-rate': 'uint64', 'if-index': 'int32' };
    const leaves = Object.entries({ ...counters, ...steady }).map(
      ([name, type]) => `leaf ${name} { type ${type}; }`,
    );
    const text = `module m { namespace "urn:m"; prefix m; list row { config false; ${leaves.join(' ')} } }`;
    const model = { texts: [text], plainCounters: true };
    const made = generate({}, model);
    const clock = new VirtualClock(NOW);
    const publisher = await createPublisher({ yang: model, clock, pool: { workers: 0 } });
    const router = await publisher.addDevice({ name: 'r1', data: made.data, rates: made.rates });
    const rows = async () => ((await router.get({ path: '/m:row' })) as any)['m:row'];
    await clock.advance(10_000);
    const [before, after] = [made.data['m:row'][3], (await rows())[3]];
    await router.edit([{ operation: 'replace', target: '/m:row', value: [{ 'hellos-sent': 7 }] }]);
    expect(await rows()).toEqual([{ 'hellos-sent': 7 }]);
    await publisher.close();
    expect(Object.keys(after).filter((name) => after[name] !== before[name])).toEqual(Object.keys(counters));
    expect(after['bytes-sent']).toBeTypeOf('string');
  });

  it('has gauges of traffic that agree with its counters', () => {
    const { data, rates } = generateBody(`container c { config false; leaf bytes-sent { type uint64; }
      leaf packets-sent { type uint64; } leaf tx-pps { type uint32; } leaf output-data-rate { type uint32; units kbit/s; }
      leaf uptime { type uint32; } }`);
    const { uptime, ...c } = data['m:c'];
    expect(rates).toEqual({});
    expect(c['tx-pps']).toBeCloseTo(c['packets-sent'] / uptime, 0);
    expect(c['output-data-rate']).toBeCloseTo(c['bytes-sent'] / uptime / 125, 0);
  });

  it('gives a leaf-list its defaults', () => {
    const made = generateBody('leaf-list port { type uint16; default 1; default 862; default 863; }');
    expect(made.data['m:port']).toEqual([1, 862, 863]);
  });

  it('stays under a megabyte where its lists would multiply', () => {
    const many = (count: number, text: string) =>
      Array.from({ length: count }, (_, at) => text.replace('#', `${at}`)).join(' ');
    const inner = `list inner-# { ${many(20, `leaf ${'long-name-'.repeat(5)}# { type boolean; }`)} }`;
    const text = JSON.stringify(state(`list outer { ${many(48, `list middle-# { ${many(4, inner)} }`)} }`));
    expect(text).toContain('name-19');
    expect(text.length).toBeLessThan(1e6);
  });

  it('gives an interface the type that its augment asks for', () => {
    const text = `module m { yang-version 1.1; namespace "urn:m"; prefix m;
      import ietf-interfaces { prefix if; } import iana-if-type { prefix t; }
      augment /if:interfaces/if:interface { when "derived-from-or-self(if:type, 't:l2vlan')"; leaf tag { type uint8; } } }`;
    const [first] = generate({}, { texts: [text] }).data['ietf-interfaces:interfaces'].interface;
    expect(first).toMatchObject({ type: 'iana-if-type:l2vlan', 'm:tag': expect.any(Number) });
  });

  it('departs from the defaults that would keep its augment out', () => {
    const base = `module base { namespace "urn:b"; prefix b; container c { leaf on { type boolean; default false; }
      leaf mode { type enumeration { enum plain; enum te; } default plain; } } }`;
    const text = `module m { namespace "urn:m"; prefix m; import base { prefix b; }
      augment /b:c { when "b:on = 'true' and b:mode = 'te'"; leaf up { type boolean; } } }`;
    expect(generate({}, { texts: [base, text] }).data['base:c']).toEqual({
      on: true,
      mode: 'te',
      'm:up': true,
    });
  });

  it('names some entries as its augment needs them', () => {
    const text = `module m { namespace "urn:m"; prefix m; import ietf-interfaces { prefix if; }
      augment /if:interfaces/if:interface { container lag { must "starts-with(../if:name, 'lag')"; presence on; } } }`;
    const entries = generate({}, { texts: [text] }).data['ietf-interfaces:interfaces'].interface;
    expect(entries.map((entry) => `${entry.name} ${'m:lag' in entry}`)).toEqual([
      'lag1 true',
      'eth1 false',
      'lag3 true',
      'eth3 false',
    ]);
  });

  it('fills a deprecated tree where a module has its state only there', () => {
    const base = `module base { namespace "urn:b"; prefix b;
      container new { leaf a { type uint8; } } container old { status deprecated; config false; } }`;
    const text = `module m { namespace "urn:m"; prefix m; import base { prefix b; }
      augment /b:old { leaf up { type boolean; } } }`;
    expect(generate({}, { texts: [base, text] }).data['base:old']).toEqual({ 'm:up': true });
  });

  it.each(["if:type = 'l2vlan'", "if:oper-status = 'up'", 'if:config/if:type'])(
    'forgives when %s, which would leave a module without data',
    (when) => {
      const text = `module m { namespace "urn:m"; prefix m; import ietf-interfaces { prefix if; }
      augment /if:interfaces/if:interface { when "${when}"; leaf tag { type uint8; } } }`;
      const made = generate({}, { texts: [text] });
      expect(made.data['ietf-interfaces:interfaces'].interface[0]).toHaveProperty('m:tag');
      expect(made.warnings).toEqual([expect.stringContaining(`when "${when}"`)]);
    },
  );

  it("finds the names that a default's must needs", () => {
    const made = ports(`leaf mtu { type uint16; default 1500; must "starts-with(../name, 'gig')"; }`);
    expect(made.data['m:port']).toContainEqual({ name: expect.stringMatching(/^gig/), mtu: 1500 });
    expect(made.warnings).toEqual([]);
  });

  it.each(['. = false()', "../name = 'none'"])('keeps a list though a default fails must %s', (must) => {
    const made = ports(`leaf mirror { type boolean; default false; must "${must}"; }`);
    expect(made.data['m:port']).toHaveLength(4);
    expect(made.warnings).toEqual([expect.stringContaining(`must "${must}" of /m:port/mirror cannot`)]);
  });
});

describe('a warning', () => {
  it('names the constraint that emptied a list', () => {
    const made = generateBody(`container c { list l { key k; leaf k { type uint8; }
      container d { leaf a { mandatory true; type uint8; must ". > 300"; } } } }`);
    expect(made.warnings[0]).toContain('for /m:c/l/d/a that meets must ". > 300"');
  });

  it('names a mandatory top-level node that cannot be made', () => {
    const made = generateBody('container c { leaf a { mandatory true; type uint8; must "false()"; } }');
    expect(made.warnings[0]).toContain('constraints of /m:c');
  });
});
