import { Ajv } from 'ajv';
import { describe, expect, it } from 'vitest';
import { defaultInterfaces, generateData } from '../generate/index.js';
import { BUILTIN_BEHAVIOURS } from './index.js';
import { running, START } from './testing/running.js';

const BOX = `module box {
  yang-version 1.1; namespace "urn:test:box"; prefix box;
  import ietf-inet-types { prefix inet; }
  typedef timeticks64 { type uint64; }
  typedef counter64 { type uint64; }
  grouping port-state {
    container state {
      config false;
      leaf oper-status { type enumeration { enum UP; enum DOWN; enum LOWER_LAYER_DOWN; } }
      leaf last-change { type timeticks64; }
      container counters { leaf in-octets { type counter64; } leaf carrier-transitions { type counter64; } }
    }
  }
  container box {
    list port { key name; leaf name { type string; } uses port-state; list unit { key id; leaf id { type uint8; } uses port-state; } }
    container sensor { config false; leaf temperature { type decimal64 { fraction-digits 1; range 0..52; } } leaf slots { type uint8; } }
    list route { key prefix; leaf prefix { type inet:ip-prefix; } leaf metric { type uint8; } }
    container rib { config false; list route { leaf prefix { type inet:ip-prefix; } } }
  }
}`;
const yang = { texts: [BOX], modules: ['box'] };
const box = { yang, ...generateData(yang, { seed: 1, now: START }) };
const interfaces = defaultInterfaces({ count: 2, seed: 1, now: START });
const INTERFACES = '/ietf-interfaces:interfaces';

/** Each item with the one before it. */
const pairs = (items: any[]) => items.slice(1).map((item, index) => [items[index], item]);

describe('link flaps', () => {
  it('stop the counters while a link is down, and stamp each change', async () => {
    const { watch, warnings } = await running('link-flaps', { interval: '10s', downTime: '4s' }, interfaces);
    const eth0 = (await watch(INTERFACES, 120)).map((seen) => seen.interface[0]);
    const rate = interfaces.rates[`${INTERFACES}/interface=eth0/statistics/in-octets`]!;
    const steady = { up: 0, down: 0 };
    for (const [before, after] of pairs(eth0)) {
      const status: 'up' | 'down' = after['oper-status'];
      if (before['oper-status'] !== status) expect(after['last-change']).not.toBe(before['last-change']);
      if (after['last-change'] !== before['last-change']) continue;
      steady[status]++;
      if (status === 'down') expect(after.statistics).toEqual(before.statistics);
      else expect(after.statistics['in-octets'] - before.statistics['in-octets']).toBeCloseTo(rate, -1);
    }
    expect(Math.min(steady.up, steady.down)).toBeGreaterThan(3);
    expect(warnings).toEqual([]);
  });

  it("take inner entries along, in OpenConfig's spelling", async () => {
    const { watch, warnings } = await running('link-flaps', { interval: '5s', names: ['port-2'] }, box);
    const seen = (await watch('/box:box/port', 60)).map(({ port }) => port);
    expect(warnings).toEqual([]);
    expect(new Set(seen.map(([first]) => first.state['oper-status']))).toEqual(new Set(['UP']));
    const down = seen.map(([, second]) => second).filter(({ state }) => state['oper-status'] === 'DOWN');
    const [first, next] = down;
    expect(first.state.counters['carrier-transitions']).toBe('1');
    expect(Number(first.state['last-change'].slice(0, -6))).toBeGreaterThan(START);
    expect(first.unit.map(({ state }: any) => state['oper-status'])).toEqual([
      'LOWER_LAYER_DOWN',
      'LOWER_LAYER_DOWN',
    ]);
    expect(next.unit).toEqual(first.unit);
    const back = seen
      .map(([, second]) => second)
      .find(({ state }) => state.counters['carrier-transitions'] === '2');
    expect(back.unit[0].state['oper-status']).toBe('UP');
  });

  it('do not bring back an interface that was deleted while it was down', async () => {
    const { watch, router, clock } = await running('link-flaps', { interval: '1s' }, interfaces);
    expect(JSON.stringify(await watch(INTERFACES, 1, 4000))).toContain('"down"');
    router.delete(INTERFACES);
    await clock.advance('30s');
    expect(await router.get({ path: INTERFACES })).toEqual({});
  });
});

describe('gauges', () => {
  it('wander near their first value and within their range, and leave other numbers alone', async () => {
    const data = { 'box:box': { sensor: { temperature: '50.0', slots: 8 } } };
    const { watch } = await running('gauges', { interval: '1s' }, { yang, data });
    const seen = (await watch('/box:box/sensor', 60)).map(({ sensor }) => sensor);
    const temperatures = seen.map(({ temperature }) => Number(temperature));
    expect(new Set(temperatures).size).toBeGreaterThan(10);
    expect(Math.min(...temperatures)).toBeGreaterThanOrEqual(45);
    expect(Math.max(...temperatures)).toBe(52);
    expect(new Set(seen.map(({ slots }) => slots))).toEqual(new Set([8]));
  });
});

describe('route churn', () => {
  it.each([
    ['with keys', '/box:box/route', (seen: any) => seen?.route ?? []],
    ['without keys', '/box:box/rib/route', (seen: any) => seen?.rib?.route ?? []],
  ])('withdraws routes of a list %s, and brings the same ones back', async (_, path, routesOf) => {
    const options = { interval: '10s', downTime: '3s', routes: 2, lists: [path] };
    const { watch, warnings } = await running('route-churn', options, box);
    const tables = (await watch(path, 100)).map((seen) => new Set(routesOf(seen)));
    const withdrawal = tables.findIndex(({ size }) => size === 2);
    expect(withdrawal).toBeGreaterThanOrEqual(0);
    expect(tables.slice(withdrawal).find(({ size }) => size === 4)).toEqual(
      new Set(routesOf(box.data['box:box'])),
    );
    expect(warnings).toEqual([]);
  });
});

describe('a behaviour that cannot work', () => {
  const bare = { yang: { texts: ['module m { namespace "urn:m"; prefix m; }'], modules: ['m'] } };

  it.each([
    ['gauges', undefined, {}, 'no state leaf that looks like a gauge'],
    ['link-flaps', undefined, bare, 'need list entries with an oper-status'],
    ['route-churn', undefined, {}, 'needs a list of routes'],
    ['alarms', undefined, {}, 'need the module ietf-alarms'],
    ['link-flaps', { lists: ['/box:box/route'] }, box, 'is not a list with keys whose oper-status'],
    ['link-flaps', { names: ['eth9'] }, interfaces, 'there is no entry named eth9'],
    ['link-flaps', { interval: 'soon' }, {}, "interval must be a time such as 100ms, 5s or 2m, not 'soon'"],
    ['gauges', { leaves: ['/m:x'] }, bare, "there is no 'm:x'"],
  ] as const)('says so once for a fleet: %s %j', async (name, options, contents, cause) => {
    const { add, clock, warnings } = await running(name, options, contents);
    await add('r2');
    await clock.advance('5m');
    expect(warnings).toEqual([expect.stringContaining(cause)]);
  });
});

describe('the schemas of the options', () => {
  it.each(Object.entries(BUILTIN_BEHAVIOURS))(
    'of %s take a positive interval and no unknown name',
    (_, { options }) => {
      const accepts = new Ajv().compile(options);
      const given = [{}, { interval: '1.5s' }, { interval: 250 }, { interval: '0s' }, { intervall: '1s' }];
      expect(given.map((each) => accepts(each))).toEqual([true, true, true, false, false]);
    },
  );
});
