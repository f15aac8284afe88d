import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { saved } from '../files/testing/saved.js';
import type { Node } from './graph.js';
import { loadTopology } from './load.js';

const NODES = 'topology:\n  nodes:\n    r1:\n    r2:\n  links:\n';

const load = (source: string, groups: Record<string, number | undefined> = { router: undefined }) =>
  loadTopology(
    source,
    Object.entries(groups).map(([name, devices]) => ({ name, devices })),
  );
const peersOf = ({ ports }: Node) => ports.map(({ peer }) => peer?.node.name);
const names = (groups: Node[][]) => groups.map((nodes) => nodes.map(({ name }) => name));

describe('a containerlab file', () => {
  it('has links in both forms, and ports that leave the lab', async () => {
    onTestFinished(() => void vi.unstubAllEnvs());
    vi.stubEnv('LAB_PORT', 'eth7');
    const links = `    - endpoints: [r1:1/1/c1/1, "r2:\${LAB_PORT}"]
    - { type: veth, mtu: 9000, endpoints: [{ node: r1, interface: 2 }, { node: r2, interface: "\${LAB_UNSET:=eth2}" }] }
    - { type: dummy, endpoint: { node: r1, interface: lo1 } }
    - endpoints: ["mgmt-net:x", "r1:eth9"]`;
    const [r1] = (await load(saved('lab.yml', NODES + links))).flat();
    expect(r1!.ports.map(({ name, peer }) => [name, peer?.name])).toEqual([
      ['1/1/c1/1', 'eth7'],
      ['2', 'eth2'],
      ['lo1', undefined],
      ['eth9', undefined],
    ]);
  });

  it("puts a node in the scenario's group that is named as its group or kind", async () => {
    const text = `topology: { defaults: { kind: srl }, groups: { hosts: { kind: linux } },
      nodes: { a: , b: { kind: linux }, c: { group: hosts }, d: { kind: linux, group: core }, e: { kind: other } } }`;
    const file = saved('lab.yml', text);
    const groups = { core: undefined, linux: undefined, srl: undefined };
    expect(names(await load(file, groups))).toEqual([['d', 'e'], ['b', 'c'], ['a']]);
    await expect(load(file, { ...groups, edge: 1 })).rejects.toThrow('the group edge has no devices');
  });

  it.each([
    ['    - endpoints: [r1:a, r2:a]\n    - endpoints: [r1:b, r22:b]', ':7: there is no node "r22"'],
    ['    - endpoints: [r1:a, r2:a]\n    - endpoints: [r1:b, r2:a]', ':7: the port r2:a is used twice'],
    [
      '    - endpoints:\n      - { node: r1, interface: a }\n      - interface: a\n        node: x',
      ':9: there is no node "x"',
    ],
    ['    - endpoints: [r1:a]', ':6: a link needs two endpoints'],
    ['    - endpoints: [r1, r2]', ':6: an endpoint is "NODE:PORT"'],
    ['{{- range $leaf }}\n    - endpoints: []', ':6: this is a Go template'],
  ])('is refused with its line: %s', async (links, message) => {
    await expect(load(saved('lab.yml', NODES + links))).rejects.toThrow(`lab.yml${message}`);
  });
});

describe('the shapes', () => {
  it('close a ring over all groups', async () => {
    expect((await load('ring', { a: 2, b: 1 })).flat().map(peersOf)).toEqual([
      ['a-2', 'b-1'],
      ['b-1', 'a-1'],
      ['a-1', 'a-2'],
    ]);
    await expect(load('ring', { a: 1 })).rejects.toThrow('at least 2 devices');
    await expect(load('rnig')).rejects.toThrow('ring, leaf-spine or a containerlab file');
  });

  it('link each leaf of a small fabric to each spine', async () => {
    const [leaves] = await load('leaf-spine', { leaf: 2, spine: 3 });
    expect(leaves!.map(peersOf)).toEqual(Array(2).fill(['spine-1', 'spine-2', 'spine-3']));
  });

  it.each([2, 17, 68, 69, 10_000])(
    'keep a fabric of %i in one piece, with bounded ports',
    async (devices) => {
      const nodes = (await load('leaf-spine', { router: devices })).flat();
      const reached = new Set(nodes.slice(0, 1));
      for (const node of reached) for (const { peer } of node.ports) reached.add(peer!.node);
      expect(reached.size).toBe(devices);
      expect(Math.max(...nodes.map(({ ports }) => ports.length))).toBeLessThanOrEqual(68);
    },
  );
});
