import { readFileSync } from 'node:fs';
import { runScenario, type RunOptions, type Scenario } from '@yangcast/simulator';
import { describe, expect, it } from 'vitest';
import { messagesIn, scratch, START } from './testing/command.js';

const INTERFACES = 'ietf-interfaces:interfaces';
const LAB = `name: lab
topology:
  nodes:
    a: { kind: nokia_srlinux }
    b:
    c: { kind: linux }
  links:
    - endpoints: ['a:e1-1', 'b:ge-0/0/1']
    - type: veth
      endpoints: [{ node: b, interface: eth0 }, { node: c, interface: eth1 }]
    - endpoints: ['c:eth2', 'host:c-eth2']
`;
const LINKS = [
  ['a', 'e1-1', 'b', 'ge-0/0/1'],
  ['b', 'eth0', 'c', 'eth1'],
] as const;
const still = { behaviours: [] };

const labFile = () => scratch({ 'lab.clab.yml': LAB }).path('lab.clab.yml');
const status = (port: string, value: string) => ({
  edit: [{ operation: 'merge', target: `/${INTERFACES}/interface=${port}/oper-status`, value }] as const,
});
const enable = (name: string, enabled: boolean) => ({
  configure: { [INTERFACES]: { interface: [{ name, enabled }] } },
});
const rises = (values: number[]) => values.slice(1).map((value, at) => value - values[at]!);
const octets = (ports: any[], way = 'in') => ports.map((port) => Number(port?.statistics[`${way}-octets`]));
/** A letter for each update: up, down, or a dash where the device sent none. */
const story = (ports: any[]) => Array.from(ports, (port) => port?.['oper-status'][0] ?? '-').join('');

async function record(scenario: Scenario, options?: RunOptions) {
  const pcap = scratch().path('out.pcap');
  const base = {
    clock: 'virtual',
    start: START,
    duration: '10s',
    burst: true,
    pool: { workers: 0 },
    pcap,
  } as const;
  const { warnings } = await runScenario({ ...base, ...scenario }, options);
  // A host name of one letter has a dot after it.
  const messages = messagesIn(pcap).map((each) => ({ ...each, device: each.device.replace(/\.$/, '') }));
  const updates = messages.filter(({ kind, body }) => kind === 'push-update' && body.id === 1);
  const portsOf = ({ body }: any): any[] => body['datastore-contents'][INTERFACES]?.interface;
  const times = [...new Set(updates.map(({ time }) => time))];
  /** One port at each time. */
  const port = (device: string, name: string) => {
    const own = new Map(
      updates.filter((each) => each.device === device).map((each) => [each.time, portsOf(each)]),
    );
    return times.map((time) => own.get(time)?.find((each) => each.name === name));
  };
  const first = Object.fromEntries(updates.toReversed().map((each) => [each.device, portsOf(each)]));
  return { messages, port, first, warnings, bytes: readFileSync(pcap) };
}

describe('the devices of a fleet', () => {
  const text = `module box { namespace "urn:box"; prefix b;
    import ietf-inet-types { prefix inet; } import ietf-yang-types { prefix yang; }
    container box { config false;
      leaf router-id { type yang:dotted-quad; } leaf serial-number { type string; }
      list interface { key name; leaf name { type string; } leaf mac { type yang:mac-address; }
        list address { key ip; leaf ip { type inet:ipv4-address-no-zone; } }
        leaf ipv6 { type inet:ipv6-address-no-zone; } } } }`;
  const scenario = { duration: '2s', groups: [{ devices: 4, listSize: 20, yang: { texts: [text] } }] };
  const boxes = async (options?: RunOptions) =>
    (await record(scenario, options)).messages
      .filter(({ kind, body }) => kind === 'push-update' && body.id === 1)
      .map(({ device, body }) => [device, body['datastore-contents']['box:box']] as const);

  it('have their own addresses, serial numbers and router ids, in a slice as in the whole', async () => {
    const all = await boxes();
    const whole = new Map(all);
    for (const [device, box] of all) expect(box).toEqual(whole.get(device));
    const ports = [...whole.values()].flatMap((box) => box.interface);
    for (const [values, count] of [
      [[...whole.values()].map((box) => box['router-id']), 4],
      [[...whole.values()].map((box) => box['serial-number']), 4],
      [ports.map(({ mac }) => mac), 80],
      [ports.map(({ ipv6 }) => ipv6), 80],
      [ports.map(({ address }) => address[0].ip), 80],
    ] as const)
      expect(new Set(values).size).toBe(count);
    const slice = new Map(await boxes({ slice: { index: 1, count: 4 } }));
    expect([...slice]).toEqual([['router-2', whole.get('router-2')]]);
  });

  it('carry traffic that follows the day, with noise and bursts, and within the line rate', async () => {
    const day = await record({ duration: '1d', groups: [{ interfaces: 1, period: '1h', ...still }] });
    const hourly = rises(octets(day.port('router-1', 'eth0')));
    expect(hourly[19]! / hourly[7]!).toBeGreaterThan(2);
    const close = (await record({ duration: '5m', groups: [{ interfaces: 1, ...still }] })).port(
      'router-1',
      'eth0',
    );
    const rates = rises(octets(close)).sort((a, b) => a - b);
    expect(new Set(rates).size).toBeGreaterThan(290);
    expect(rates.at(-1)! / rates[150]!).toBeGreaterThan(1.15);
    expect(rates[0]).toBeGreaterThan(0);
    expect(rates.at(-1)! * 8).toBeLessThan(Number(close[0].speed));
  });

  it('keep the rates that the user gave', async () => {
    const rates = { [`/${INTERFACES}/interface=eth0/statistics/in-octets`]: 1000 };
    const { port } = await record({ groups: [{ interfaces: 1, rates, ...still }] });
    expect(new Set(rises(octets(port('router-1', 'eth0'))))).toEqual(new Set([1000]));
  });

  it('count from zero after a reboot, say since when, and keep a port disabled', async () => {
    const timeline = [
      { at: '1500ms', ...enable('eth1', false) },
      { at: '2500ms', reboot: { downtime: '3s' } },
    ];
    const { port } = await record({ groups: [{ interfaces: 2, ...still }], timeline });
    const [before, after] = [port('router-1', 'eth0')[0], port('router-1', 'eth0').at(-1)];
    expect(after.statistics['discontinuity-time']).toBe('2026-01-01T00:00:05.500Z');
    expect((after.statistics['in-octets'] * 8) / after.speed).toBeLessThan(3.5);
    expect(after['phys-address']).toBe(before['phys-address']);
    expect(port('router-1', 'eth1').at(-1)).toMatchObject({
      'admin-status': 'down',
      'oper-status': 'down',
      statistics: { 'in-octets': '0' },
    });
  });
});

describe("a vendor's module", () => {
  const text = `module acme { namespace "urn:acme"; prefix a;
    container ports { config false; list interface { key name;
      leaf name { type string { pattern 'ethernet-1/\\d+'; } }
      leaf line-state { type enumeration { enum im-state-operational; enum im-state-down; enum im-state-up; } }
      leaf bytes-received { type uint64; } leaf bytes-sent { type uint64; }
      leaf receive-broad-packet { type uint64; } leaf send-broad-packet { type uint64; }
      leaf last-discontinuity-time { type uint32; units second; } } } }`;
  const topology = 'topology: { nodes: { a: , b: }, links: [{ endpoints: ["a:e1-7", "b:ethernet-1/2"] }] }';

  it('is wired by its own names for ports, states and counters', async () => {
    const { messages } = await record({
      topology: scratch({ 'lab.yml': topology }).path('lab.yml'),
      groups: [{ yang: { texts: [text] } }],
      timeline: [{ at: '2500ms', devices: ['a'], reboot: { downtime: '2s' } }],
    });
    const [a, b] = ['a', 'b'].map((name) =>
      messages
        .filter(({ device, kind, body }) => device === name && kind === 'push-update' && body.id === 1)
        .map(({ body }) => body['datastore-contents']['acme:ports'].interface[0]),
    ) as [any[], any[]];
    expect(a[2]).toMatchObject({
      name: 'ethernet-1/7',
      'bytes-sent': b[2]['bytes-received'],
      'receive-broad-packet': b[2]['send-broad-packet'],
    });
    expect(a[2]['bytes-sent'] - a[1]['bytes-sent']).toBeGreaterThan(0);
    expect(b.slice(2, 6).map((port) => port['line-state'].slice(9))).toEqual(['up', 'down', 'down', 'up']);
    expect(a.at(-1)['last-discontinuity-time']).toBe(Date.parse(START) / 1000 + 4);
  });
});

describe('a topology', () => {
  it('names the devices and their ports', async () => {
    const { first } = await record({ topology: labFile(), duration: '1s' });
    const names = Object.entries(first).map(([device, ports]) => [device, ports.map(({ name }) => name)]);
    expect(Object.fromEntries(names)).toEqual({ a: ['e1-1'], b: ['eth0', 'ge-0/0/1'], c: ['eth1', 'eth2'] });
  });

  it.each([
    ['an edit', status('e1-1', 'down'), status('e1-1', 'up')],
    ['the configuration', enable('e1-1', false), enable('e1-1', true)],
  ])('fails both ends of a link by %s, and stops their counters', async (_, down, up) => {
    const timeline = [
      { at: '2500ms', devices: ['a'], ...down },
      { at: '6500ms', devices: ['a'], ...up },
    ];
    const { port, warnings } = await record({ topology: labFile(), groups: [still], timeline });
    const [near, far] = [port('a', 'e1-1'), port('b', 'ge-0/0/1')];
    expect([near, far, port('b', 'eth0')].map(story)).toEqual(['uuudddduuu', 'uuudddduuu', 'uuuuuuuuuu']);
    expect(rises(octets(far)).map(Math.sign).join('')).toBe('111000111');
    expect(octets(near, 'out')).toEqual(octets(far));
    expect(far[4]['admin-status']).toBe('up');
    expect(warnings).toEqual([]);
  });

  it('keeps a link down until neither end has a cause', async () => {
    const timeline = [
      { at: '1500ms', devices: ['b'], ...status('eth0', 'down') },
      { at: '2500ms', devices: ['c'], ...status('eth1', 'down') },
      { at: '3500ms', devices: ['b'], ...status('eth0', 'up') },
      { at: '6500ms', devices: ['c'], ...status('eth1', 'up') },
    ];
    const { port } = await record({ topology: labFile(), groups: [still], timeline });
    expect([port('b', 'eth0'), port('c', 'eth1')].map(story)).toEqual(['uuddddduuu', 'uuddddduuu']);
  });

  it('takes the far ends down while a device reboots or has not started', async () => {
    const timeline = [
      { at: '1500ms', ramp: { devices: 3 } },
      { at: '3500ms', devices: ['a'], reboot: { downtime: '3s' } },
    ];
    const { port } = await record({ topology: labFile(), groups: [{ initial: 2, ...still }], timeline });
    const [near, far] = [port('a', 'e1-1'), port('b', 'ge-0/0/1')];
    expect([near, far, port('b', 'eth0')].map(story)).toEqual(['uuuu---uuu', 'uuuuddduuu', 'dduuuuuuuu']);
    expect(octets(port('b', 'eth0')).at(-1)).toBeCloseTo(octets(port('c', 'eth1'), 'out').at(-1)!, -1);
    expect(octets(near).at(-1)).toBeCloseTo(octets(far, 'out').at(-1)! - octets(far, 'out')[5]!, -1);
  });

  const flapping = { behaviours: [{ name: 'link-flaps', options: { interval: '10s', downTime: '2s' } }] };

  it("flaps both ends together, and one end's out-counters are the other's in-counters", async () => {
    const { port } = await record({ topology: labFile(), groups: [flapping], duration: '1m' });
    const way = (ports: any[], prefix: string) =>
      ports.map(({ statistics }) =>
        Object.keys(statistics).flatMap((name) => (name.startsWith(prefix) ? statistics[name] : [])),
      );
    for (const [one, onePort, other, otherPort] of LINKS) {
      const [near, far] = [port(one, onePort), port(other, otherPort)];
      expect(story(near)).toMatch(/ud+u+d+u/);
      expect(story(far)).toBe(story(near));
      expect(way(near, 'out-')).toEqual(way(far, 'in-'));
      expect(way(near, 'in-')).toEqual(way(far, 'out-'));
      expect(octets(near)).not.toEqual(octets(far));
    }
  });

  const eventful: Scenario = {
    topology: 'leaf-spine',
    groups: [{ devices: 5, interfaces: 4, ...flapping }],
    timeline: [
      { at: '1500ms', devices: ['leaf-1'], ...status('eth0', 'down') },
      { at: '2500ms', devices: ['spine-2'], ...enable('eth1', false) },
      { at: '3500ms', devices: ['leaf-1', 'spine-2'], reboot: { downtime: '2s' } },
      { at: '8500ms', devices: ['spine-2'], ...enable('eth1', true) },
    ],
  };

  it('gives the same capture with any number of workers', async () => {
    const { bytes } = await record(eventful);
    expect((await record({ ...eventful, pool: { workers: 2 } })).bytes.equals(bytes)).toBe(true);
  });

  it('holds across slices', async () => {
    const wire = (messages: any[]) =>
      messages
        .filter(({ body }) => body.id === 1)
        .map(({ device, body }) => `${device} ${JSON.stringify(body)}`)
        .sort();
    const slices = [];
    for (const index of [0, 1])
      slices.push(...(await record(eventful, { slice: { index, count: 2 } })).messages);
    expect(wire(slices)).toEqual(wire((await record(eventful)).messages));
  });

  it('wires the interfaces of your own data, and says which are missing', async () => {
    const entry = (name: string) => ({
      name,
      'oper-status': 'up',
      statistics: { 'in-octets': '0', 'out-octets': '0' },
    });
    const groups = [{ devices: 3, data: { [INTERFACES]: { interface: ['west', 'east'].map(entry) } } }];
    const { port } = await record({ topology: 'ring', groups });
    expect(octets(port('router-3', 'west'), 'out')).toEqual(octets(port('router-1', 'east')));
    expect(Math.min(...rises(octets(port('router-1', 'east'))))).toBeGreaterThan(0);
    await expect(record({ topology: labFile(), groups })).rejects.toThrow('a needs the interface "e1-1"');
  });
});
