import { readFileSync } from 'node:fs';
import { runScenario, type RunOptions, type Scenario } from '@yangcast/simulator';
import { describe, expect, it } from 'vitest';
import { messagesIn, scratch, START } from './testing/command.js';

const ETH0 = '/ietf-interfaces:interfaces/interface=eth0';
const SUBSCRIPTIONS = 'ietf-subscribed-notifications:subscriptions';
const quiet = { interfaces: 1, behaviours: [] };

const fan = (
  revision: string,
  more = '',
) => `module fan { namespace "urn:fan"; prefix f; revision ${revision};
  container fan { config false; leaf speed { type uint16; } ${more} } notification stall { leaf why { type string; } } }`;
const fanGroup = { yang: { texts: [fan('2026-01-01')] }, data: { 'fan:fan': { speed: 1 } } };

async function record(scenario: Scenario, options?: RunOptions) {
  const pcap = scratch().path('out.pcap');
  const base = { clock: 'virtual', start: START, duration: '5s', pool: { workers: 0 }, pcap } as const;
  const report = await runScenario({ ...base, ...scenario }, options);
  const messages = messagesIn(pcap);
  const of = (kind: string, id: number) =>
    messages.filter((each) => each.kind === kind && each.body.id === id);
  return { report, messages, of, bytes: readFileSync(pcap) };
}

const times = (messages: any[]) => messages.map(({ time }) => time);

const busy: Scenario = {
  seed: 3,
  faults: { loss: 0.05, duplication: 0.05, reordering: 0.05, missingSegment: 0.05, clockSkew: '2s' },
  groups: [
    {
      name: 'edge',
      devices: 7,
      initial: 4,
      behaviours: [{ name: 'link-flaps', options: { interval: '1s', downTime: '1s' } }],
    },
    { name: 'core', devices: 3, ...fanGroup },
  ],
  timeline: [
    { at: '1s', over: '2s', group: 'edge', ramp: { devices: 7 } },
    { at: '2s', over: '1s', devices: 2, reboot: { downtime: '1s' } },
  ],
};

describe('virtual time', () => {
  it('gives the same capture with any number of workers, and another with another seed', async () => {
    const { bytes } = await record(busy);
    for (const workers of [1, 3])
      expect((await record({ ...busy, pool: { workers } })).bytes.equals(bytes)).toBe(true);
    expect((await record({ ...busy, seed: 4 })).bytes.equals(bytes)).toBe(false);
  });

  it('spreads the anchors of a fleet, unless it is to burst', async () => {
    const groups = [{ devices: 10, ...quiet }];
    const spread = times((await record({ groups, duration: '1s' })).of('push-update', 1));
    expect([spread.length, new Set(spread).size > 7]).toEqual([10, true]);
    expect(times((await record({ groups, duration: '1s', burst: true })).of('push-update', 1))).toEqual(
      Array(10).fill(0),
    );
  });
});

describe('slices', () => {
  it('together send the very messages of the whole, and have its ledger', async () => {
    const whole = await record(busy);
    const slices = [];
    for (const index of [0, 1, 2]) slices.push(await record(busy, { slice: { index, count: 3 } }));
    const wire = (messages: any[]) =>
      messages.map((each) => `${each.address} ${each.publisherId} ${each.messageId} ${each.text}`).sort();
    expect(wire(slices.flatMap(({ messages }) => messages))).toEqual(wire(whole.messages));
    const publishers = slices
      .flatMap(({ report }) => report.publishers)
      .sort((a, b) => a.publisherId - b.publisherId);
    expect(publishers).toEqual(whole.report.publishers);
  });
});

describe('a partitioned group', () => {
  it('publishes from two workers what it would from one', async () => {
    const partition = { lists: ['/ietf-interfaces:interfaces/interface'] };
    const interfacesOf = async (group: object) => {
      const { of } = await record({ pool: { workers: 2 }, groups: [{ interfaces: 9, ...group }] });
      const { interface: entries } = of('push-update', 1).at(-1).body['datastore-contents'][
        'ietf-interfaces:interfaces'
      ];
      return entries.sort((a: any, b: any) => a.name.localeCompare(b.name));
    };
    expect(await interfacesOf({ partition })).toEqual(await interfacesOf({ behaviours: [] }));
  });
});

describe('the ledger', () => {
  it('names the first, the last and each lost Message ID, across reboots', async () => {
    const { report, messages } = await record(busy);
    expect(Math.min(...Object.values(report.faults))).toBeGreaterThan(0);
    for (const { publisherId, firstMessageId, lastMessageId, mishaps } of report.publishers) {
      const heard = messages
        .filter((each) => each.publisherId === publisherId)
        .map(({ messageId }) => messageId);
      const accounted = [...heard, ...(mishaps.loss ?? []), ...(mishaps.missingSegment ?? [])].sort(
        (a, b) => a - b,
      );
      expect(accounted).toEqual(
        Array.from({ length: lastMessageId - firstMessageId + 1 }, (_, at) => firstMessageId + at),
      );
    }
    expect(report.subscriptions).toHaveLength(30);
    expect(report.subscriptions.reduce((sum, row) => sum + row.sent, 0)).toBe(report.sent.messages);
    expect(report.subscriptions.reduce((sum, row) => sum + (row.faults.loss ?? 0), 0)).toBe(
      report.faults.loss,
    );
  });

  it('tells what was dropped and why, when the link is too slow', async () => {
    const { report } = await record({
      groups: [{ period: '100ms' }],
      egress: { rate: '50kbit', receiverQueueBytes: 10_000 },
    });
    const [periodic] = report.subscriptions;
    expect(periodic!.dropped['queue-full']).toBeGreaterThan(0);
    expect(periodic!.generated).toBe(
      Object.values(periodic!.dropped).reduce((sum, count) => sum + count, periodic!.sent),
    );
  });

  it("gives each device's clock skew, which its time stamps have and its schedule has not", async () => {
    const { report, of } = await record({
      groups: [{ devices: 4, ...quiet }],
      faults: { clockSkew: '1m' },
      burst: true,
    });
    expect(new Set(report.publishers.map(({ clockSkewMs }) => clockSkewMs)).size).toBe(4);
    for (const { device, clockSkewMs = 0 } of report.publishers) {
      const updates = of('push-update', 1).filter((each) => each.device === device);
      expect(Math.abs(clockSkewMs)).toBeLessThanOrEqual(60_000);
      expect(updates.map(({ time, sentAt }) => [sentAt, time - clockSkewMs])).toEqual(
        [0, 1000, 2000, 3000, 4000].map((at) => [at, at]),
      );
    }
  });
});

describe('the timeline', () => {
  it('reboots a device, which comes back with its configuration and its first data', async () => {
    const { of } = await record({
      groups: [fanGroup],
      timeline: [
        { at: '500ms', period: '700ms' },
        { at: '600ms', edit: [{ operation: 'replace', target: '/fan:fan/speed', value: 9 }] },
        { at: '1500ms', reboot: { downtime: '2s' } },
      ],
    });
    expect(times(of('subscription-started', 1))).toEqual([0, 3500]);
    expect(times(of('subscription-terminated', 1))).toEqual([1500, 4999]);
    const speeds = of('push-update', 1).map(({ time, body }) => [
      time,
      body['datastore-contents']['fan:fan'].speed,
    ]);
    expect(speeds).toEqual([
      [0, 1],
      [500, 1],
      [1200, 9],
      [3500, 1],
      [4200, 1],
      [4900, 1],
    ]);
  });

  it('upgrades modules, and a reboot keeps the upgrade', async () => {
    const upgrade = {
      yang: { texts: [fan('2026-02-01', 'leaf noise { type uint8; }')] },
      data: { 'fan:fan': { noise: 4 } },
    };
    const { of } = await record({
      groups: [fanGroup],
      timeline: [
        { at: '1500ms', upgrade },
        { at: '2s', reboot: { downtime: '1s' } },
      ],
    });
    expect(
      of('subscription-modified', 1).map(({ time, text }) => [time, text.includes('2026-02-01')]),
    ).toEqual([[1500, true]]);
    expect(of('subscription-started', 1).map(({ text }) => text.includes('2026-02-01'))).toEqual([
      false,
      true,
    ]);
    expect(of('push-update', 1).at(-1).body['datastore-contents']).toEqual(upgrade.data);
  });

  it('ramps a group up and down evenly', async () => {
    const { of } = await record({
      groups: [{ devices: 5, initial: 1, ...quiet }],
      timeline: [
        { at: '4s', ramp: { devices: 3 } },
        { at: '1s', over: '2s', ramp: { devices: 5 } },
      ],
    });
    expect(times(of('subscription-started', 3))).toEqual([0, 1000, 1500, 2000, 2500]);
    const stopped = of('subscription-terminated', 3).filter(({ time }) => time === 4000);
    expect(stopped.map(({ device }) => device).sort()).toEqual(['router-4', 'router-5']);
  });

  it('edits and emits on the devices that it names', async () => {
    const { of, messages } = await record({
      groups: [
        { devices: 3, ...quiet },
        { name: 'box', devices: 2, ...fanGroup },
      ],
      timeline: [
        {
          at: '1s',
          devices: ['router-2'],
          edit: [{ operation: 'merge', target: `${ETH0}/oper-status`, value: 'down' }],
        },
        { at: '2s', group: 'box', devices: 1, emit: { notification: '/fan:stall', value: { why: 'dust' } } },
      ],
    });
    expect(of('push-change-update', 2)).toMatchObject([{ device: 'router-2', time: 1000 }]);
    expect(messages.filter(({ kind }) => kind === 'stall')).toMatchObject([
      { device: 'box-1', time: 2000, body: { why: 'dust' } },
    ]);
  });

  it('warns of an event that finds its device down', async () => {
    const timeline = [
      { at: '1s', reboot: {} },
      { at: '2s', period: '2s' },
    ];
    const { report } = await record({ groups: [quiet], timeline });
    expect(report.warnings).toEqual(['event 2 of the timeline failed on router-1: the device is down']);
  });
});

describe('subscriptions', () => {
  it('watch all of a model that has no oper-status', async () => {
    const timeline = [
      { at: '1s', edit: [{ operation: 'merge', target: '/fan:fan/speed', value: 2 } as const] },
    ];
    const { of } = await record({ groups: [fanGroup], timeline });
    expect(of('subscription-started', 2)[0].body['ietf-yang-push:datastore-xpath-filter']).toBe('/fan:fan');
    expect(times(of('push-change-update', 2))).toEqual([1000]);
  });

  it('of a configuration replace the three, and need no receivers', async () => {
    const config = { [SUBSCRIPTIONS]: { subscription: [{ id: 7, stream: 'NETCONF' }] } };
    const { report } = await record({ groups: [{ ...quiet, config }] });
    expect(report.subscriptions).toMatchObject([{ subscription: 7, receiver: 'collector', sent: 2 }]);
    expect(report.transmitted).toBe(false);
  });

  it('need somewhere to go', async () => {
    await expect(runScenario({ duration: '1s' })).rejects.toThrow('there is nowhere to send: give --to');
  });
});
