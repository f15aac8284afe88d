import { dirname, join } from 'node:path';
import { openStateDirectory } from '@yangcast/management';
import { describe, expect, it } from 'vitest';
import { saved } from '../files/testing/saved.js';
import { destinationsOf } from '../fleet/configuration.js';
import type { Group } from '../fleet/group.js';
import { loadScenario } from '../scenario/load.js';
import type { Scenario } from '../scenario/scenario.js';
import { planRun } from './plan.js';
import { runScenario } from './run-scenario.js';

const check = (scenario: Scenario) => planRun(scenario, { checkOnly: true });

const configTo = (address: string) => ({
  'ietf-subscribed-notifications:subscriptions': {
    'ietf-subscribed-notif-receivers:receiver-instances': {
      'receiver-instance': [
        {
          name: 'c',
          'ietf-udp-notif-transport:udp-notif-receiver': { 'remote-address': address, 'remote-port': 9 },
        },
      ],
    },
    subscription: [{ id: 1, stream: 'NETCONF' }],
  },
});

const instanceWith = (udp: object) => ({
  name: 'collector',
  'ietf-udp-notif-transport:udp-notif-receiver': udp,
});

describe('a scenario file', () => {
  it('takes behaviours and chances as the flags do, and special spaces inside a text', async () => {
    const text =
      'description: 10\u00a0km\nfaults: { loss: 2.5% }\ngroups: [{ behaviours: [gauges, ./fan.js] }]';
    const file = saved('fleet.yaml', text);
    expect(await loadScenario(file)).toMatchObject({
      description: '10\u00a0km',
      faults: { loss: 0.025 },
      groups: [{ behaviours: [{ name: 'gauges' }, { module: join(dirname(file), 'fan.js') }] }],
    });
  });

  it.each([
    ['seed: 1\ndurration: 5s', ':2: the scenario has no setting "durration"; did you mean "duration"?'],
    ['devices: 3', ':1: the scenario has no setting "devices"; it belongs in an entry of groups'],
    ['rate: 1gbit', ':1: the scenario has no setting "rate"; it belongs in egress'],
    ['udp: { maxSegmentSize: 575 }', ':1: udp.maxSegmentSize must be at least 576, not 575'],
    ['__proto__: {}', ':1: the scenario has no setting "__proto__"'],
    ['duration: 10', ':1: duration must be a time such as 100ms, 5s or 2m, not 10'],
    ['seed: 9007199254740993', ':1: seed must be a whole number, not "9007199254740993"'],
    ['groups:\n  - devices: 1\n  - devices: 0', ':3: groups[1].devices must be at least 1, not 0'],
    ['groups:\n  - behaviours:\n    - name: link-flap', 'not "link-flap"; did you mean "link-flaps"?'],
    [
      'groups:\n  - behaviours:\n    - name: gauges\n      options: { intervall: 1s }',
      ':4: groups[0].behaviours[0].options has no setting "intervall"',
    ],
    ['groups:\n  - behaviours:\n    - module: missing.js', ':3: '],
    ['groups:\n  - partition: { lists: [/a:b] }', /:2: .*a:b/],
    ['groups:\n  - behaviours: [link-flap]', ':2: groups[0].behaviours[0] must be one of link-flaps'],
    ['faults: { loss: 101% }', ':1: faults.loss must be a probability such as 0.01 or 1%, not "101%"'],
    ['groups:\n  - devices:\u00a03', ':2:13: this is a non-breaking or special space (U+00A0)'],
    ['groups:\n  - name: a\n\u00a0\u00a0\u00a0\u00a0devices: 3', ':3:1: this is a non-breaking'],
    ['groups: [{ devices:\u202f3 }]', ':1:20: this is a non-breaking or special space (U+202F)'],
    ['topology: ring\ngroups: [{ devices: 1 }]', ':1: a topology needs at least 2 devices'],
    ['groups:\n  - period: 15ms', ':2: period must be a multiple of 10ms'],
    ['groups:\n  - name: a\n  - name: a', ':3: two groups are named "a"'],
    [
      'groups:\n  - devices: 255\n    address: 127.2.0.0/24',
      ':3: 127.2.0.0/24 has room for 254 devices, not for 255',
    ],
    ['groups:\n  - devices: 3\n  - address: 127.1.0.3', ':3: the addresses from 127.1.0.3 overlap'],
    [
      'groups:\n  - data:\n      ietf-interfaces:interfaces:\n        interface:\n          - name: a\n            enabld: true',
      /:6: .*did you mean/,
    ],
    ['faults:\n  loss: 0.6\n  duplication: 0.6', ':1: the probabilities of faults add up to 1.2'],
    ['clock: virtual\nstart: 2026-02-30T00:00:00Z', ':2: start must be a time'],
    ['faults:\n  clockSkew: 9999d', ':2: the clock skew must be at most 3650d'],
    ['timeline:\n  - at: 1s', ':2: an event needs exactly one of reboot, '],
    [
      'timeline:\n  - { at: 1s, group: routr, reboot: {} }',
      ':2: there is no group "routr"; did you mean "router"?',
    ],
    ['timeline:\n  - { at: 1s, devices: [router-2], reboot: {} }', ':2: there is no device "router-2"'],
    [
      'timeline:\n  - { at: 2s, reboot: {} }\n  - { at: 1s, emit: { notification: "/a:b" } }',
      ':3: router-1: /a:b',
    ],
    ['timeline:\n  - at: 1s\n    upgrade: { yang: { modules: [none] } }', /:2: router-1: .*none/],
  ])('%j is refused with its line', async (text, error) => {
    await expect(loadScenario(saved('s.yaml', text)).then(check)).rejects.toThrow(error);
  });

  it('has lines in JSON too, and paths that count from its folder', async () => {
    await expect(loadScenario(saved('s.json', '{\n\t"seed": 1,\n\t"clok": "real"\n}'))).rejects.toThrow(
      's.json:3: ',
    );
    const file = saved('s.json', '{"groups": [{"data": "state.xml"}]}');
    expect((await loadScenario(file)).groups?.[0]?.data).toBe(file.replace('s.json', 'state.xml'));
  });
});

describe('a check', () => {
  it('names a behaviour module that does not parse', async () => {
    const module = saved('broken.mjs', 'export default (');
    await expect(check({ groups: [{ behaviours: [{ module }] }] })).rejects.toThrow('broken.mjs');
  });

  it.each([
    [{ name: 'alarms' }, /^router-1: the behaviour alarms failed: alarms need the module ietf-alarms$/],
    [{ module: './absent.js' }, /^cannot read \.\/absent\.js: no such file$/],
  ])('names the behaviour %j as the user did', async (behaviour, message) => {
    await expect(check({ groups: [{ behaviours: [behaviour] }] })).rejects.toThrow(message);
  });

  it('reads the authorized keys, and needs no password', async () => {
    const management = { netconf: 830, user: 'ops' };
    expect((await check({ management })).notes).toEqual([]);
    const authorizedKeys = saved('keys', 'ssh-rsa none');
    await expect(check({ management: { ...management, authorizedKeys } })).rejects.toThrow(
      'authorized key 1',
    );
  });

  it('notes a size that is ignored for data of your own', async () => {
    const { notes } = await check({ groups: [{ interfaces: 48, data: {} }] });
    expect(notes).toEqual([expect.stringContaining('"interfaces" is ignored')]);
  });

  it('notes a YANG folder of which no module is named', async () => {
    const paths = [dirname(saved('m.yang', 'module m { namespace "urn:m"; prefix m; }'))];
    expect((await check({ groups: [{ yang: { paths } }] })).notes).toEqual([
      expect.stringContaining('no module is named'),
    ]);
  });

  it('notes a configuration without subscriptions', async () => {
    expect((await check({ groups: [{ config: {} }] })).notes).toEqual([
      expect.stringContaining('no subscriptions'),
    ]);
  });
});

describe('source addresses', () => {
  it('count on through the fleet, or through a prefix', async () => {
    const { groups } = await check({
      groups: [{ devices: 256 }, {}, { devices: 2, address: '127.9.0.0/16' }],
    });
    expect(groups.map(({ addresses, size }) => addresses?.at(size - 1))).toEqual([
      '127.1.1.0',
      '127.1.1.1',
      '127.9.0.2',
    ]);
  });

  it('are left off, with a note, where loopback cannot reach the collector', async () => {
    for (const scenario of [
      { to: '192.0.2.1:9' },
      { to: '[::1]:9' },
      { groups: [{ config: configTo('192.0.2.1') }] },
    ]) {
      const { groups, notes } = await check(scenario);
      expect([groups[0]?.addresses, notes]).toEqual([
        undefined,
        [expect.stringContaining('source address cannot reach')],
      ]);
    }
  });
});

describe("a configuration's receivers", () => {
  it('stay without `to`, and are replaced by it', async () => {
    const groups = [{ config: configTo('127.0.0.9') }];
    expect(destinationsOf((await check({ groups })).groups[0]!.config)).toEqual([
      { host: '127.0.0.9', port: 9 },
    ]);
    const plan = await check({ groups, to: '127.0.0.1:7' });
    expect(destinationsOf(plan.groups[0]!.config)).toEqual([{ host: '127.0.0.1', port: 7 }]);
    expect(plan.notes).toEqual(["the configuration's receivers are replaced by 127.0.0.1:7"]);
  });

  it.each([
    { 'receiver-instance': [instanceWith({ 'remote-port': 9 })] },
    { 'receiver-instance': [instanceWith({ 'remote-address': '127.0.0.9' })] },
    { 'ietf-subscribed-notif-receivers:receiver-instance': [instanceWith({ 'remote-port': 9 })] },
  ])('are kept at `to` when the timeline configures %j', async (instances) => {
    const configure = {
      'ietf-subscribed-notifications:subscriptions': {
        'ietf-subscribed-notif-receivers:receiver-instances': instances,
      },
    };
    const { publishers } = await runScenario({
      ...{ clock: 'virtual', duration: '2s', to: '127.0.0.1:7' },
      ...{ pool: { workers: 0 }, udp: { sockets: 'none' } },
      timeline: [{ at: '1s', configure }],
    });
    expect(publishers).toMatchObject([{ to: '127.0.0.1:7', connections: 1 }]);
  });
});

describe('a state directory', () => {
  it('is noted where it sends elsewhere than `to`', async () => {
    const state = join(dirname(saved('unused', '')), 'state');
    const [{ config }] = (await check({ to: '127.0.0.1:9' })).groups as [Group];
    await ((await openStateDirectory(state)) as any).storeConfig('router-1', config);
    const notesFor = async (to: string) => (await planRun({ to, management: { state } }, {})).notes;
    expect(await notesFor('127.0.0.1:9')).toEqual([]);
    expect(await notesFor('127.0.0.1:7')).toEqual([
      `the configuration stored in ${state} sends to 127.0.0.1:9, whatever --to says`,
    ]);
  });
});

describe('a plan with generated data', () => {
  it('notes a list that could not be filled', async () => {
    const texts = [
      'module m { namespace "urn:m"; prefix m; list flag { key on; leaf on { type boolean; } } }',
    ];
    const { notes } = await check({
      groups: [{ yang: { texts, modules: ['m'] }, listSizes: { '/m:flag': 3 } }],
    });
    expect(notes).toEqual([expect.stringContaining('/m:flag has 2 entries, not 3')]);
  });

  it('flaps no links where there are none', async () => {
    expect((await check({ groups: [{ interfaces: 0 }] })).groups[0]?.behaviours).toEqual([]);
  });
});
