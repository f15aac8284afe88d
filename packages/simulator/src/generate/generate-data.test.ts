import { createPublisher } from '@yangcast/engine';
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

describe('a warning', () => {
  it('names a mandatory top-level node that cannot be made', () => {
    const made = generateBody('container c { leaf a { mandatory true; type uint8; must "false()"; } }');
    expect(made.warnings[0]).toContain('constraints of /m:c');
  });
});
