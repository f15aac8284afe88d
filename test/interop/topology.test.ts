import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { runScenario } from '@yangcast/simulator';
import { expect, it } from 'vitest';
import { messagesIn, scratch, START } from '../testing/command.js';
import { run, shared } from './outside.js';

const LAB = `topology:
  nodes: { a: , b: , c: }
  links: [{ endpoints: [a:Ethernet1/1, b:eth1] }, { endpoints: [a:Ethernet1/2, c:eth0] }]`;

it('has LLDP neighbours that match the links, in data that yanglint accepts', async () => {
  const { path } = scratch({ 'lab.yml': LAB });
  const paths = [shared('yang/openconfig'), shared('yang/lldp')];
  const modules = ['openconfig-interfaces', 'openconfig-if-ethernet', 'openconfig-lldp', 'iana-if-type'];
  await runScenario({
    ...{
      clock: 'virtual',
      start: START,
      duration: '5s',
      burst: true,
      pool: { workers: 0 },
      pcap: path('out.pcap'),
    },
    topology: path('lab.yml'),
    groups: [{ yang: { paths, modules } }],
    timeline: [{ at: '1500ms', devices: ['c'], reboot: { downtime: '2s' } }],
  });
  const updates = messagesIn(path('out.pcap')).filter(
    ({ kind, body }) => kind === 'push-update' && body.id === 1,
  );
  const at = (name: string, second: number) =>
    updates.find(({ device, time }) => device === `${name}.` && time === second * 1000).body[
      'datastore-contents'
    ];
  const neighbours = (data: any) =>
    data['openconfig-lldp:lldp'].interfaces.interface.flatMap(({ name, neighbors }: any) =>
      (neighbors?.neighbor ?? []).map(
        ({ state }: any) => `${name} ${state['system-name']}:${state['port-id']} ${state['chassis-id']}`,
      ),
    );
  const [a, b, c] = ['a', 'b', 'c'].map((name) => at(name, 0)['openconfig-lldp:lldp'].state['chassis-id']);
  const both = [`Ethernet1/1 b:eth1 ${b}`, `Ethernet1/2 c:eth0 ${c}`];
  expect([1, 2, 4].map((second) => neighbours(at('a', second)))).toEqual([both, both.slice(0, 1), both]);
  expect(neighbours(at('c', 4))).toEqual([`eth0 a:Ethernet1/2 ${a}`]);

  const ports = ['a', 'b', 'c'].flatMap((name) => at(name, 0)['openconfig-interfaces:interfaces'].interface);
  expect(
    new Set(ports.map((port) => port['openconfig-if-ethernet:ethernet'].state['mac-address'])).size,
  ).toBe(4);
  expect(ports[0].state.counters['out-octets']).toBe(ports[2].state.counters['in-octets']);

  const [openconfig, lldp] = paths as [string, string];
  const files = readFileSync(`${openconfig}/MODULES.txt`, 'utf8').trim().split(/\s+/);
  files.push(...readdirSync(lldp).map((file) => `${lldp}/${file}`));
  writeFileSync(path('data.json'), JSON.stringify(at('a', 2)));
  const flags = ['-p', '.', '-p', lldp, '-t', 'data', '-e', '-f', 'json'];
  const understood = JSON.parse(
    run('yanglint', [...flags, ...files, path('data.json')], { cwd: openconfig }),
  );
  expect(neighbours(understood)).toEqual(both.slice(0, 1));
});
