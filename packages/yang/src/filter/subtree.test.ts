import { describe, expect, it } from 'vitest';
import { FilterError } from '../errors.js';
import type { Json } from '../tree/index.js';
import { compileDataFilter } from './index.js';
import { filtered, nodeAt, portNames, schema } from './testing/network.js';

const ports = (port: Json) => filtered({ subtree: { 'net:ports': { port } } });

describe('a subtree filter', () => {
  it('selects nothing when it is empty', () => {
    expect(filtered({ subtree: {} })).toEqual({});
  });

  it.each([[{}], [[null]], [null], [''], [' \n'], [[{}]], [[]]])('takes %j as a selection node', (empty) => {
    expect(ports({ name: 'eth0', mtu: empty })).toEqual({
      'net:ports': { port: [{ name: 'eth0', mtu: 1500 }] },
    });
  });

  it('selects the whole entry when it has only content matches', () => {
    expect(ports({ mtu: 1500, enabled: true })).toEqual(filtered("//port[name='eth0']"));
  });

  it('sends the matched leaves even where the selected ones are missing', () => {
    expect(ports({ mtu: ' 01500 ', load: {} })['net:ports'].port).toEqual([
      { name: 'eth0', mtu: 1500, load: '0.5' },
      { name: '1/1/1', mtu: 1500 },
    ]);
  });

  it('joins the entries of an array', () => {
    expect(
      ports([
        { name: 'eth1', mtu: {} },
        { medium: 'optics:coherent', stats: { errors: {} } },
      ])['net:ports'].port,
    ).toEqual([{ name: 'eth1', medium: 'optics:coherent', mtu: 9000, stats: { errors: 7 } }]);
  });

  it('needs every value of a leaf-list to match, and sends just those', () => {
    expect(ports({ vlan: [10, '30'], name: {} })['net:ports'].port).toEqual([
      { name: 'eth0', vlan: [30, 10] },
    ]);
  });

  it('matches nothing with two values for one key, or a value outside the type', () => {
    expect(ports({ name: ['eth0', 'eth1'] })).toEqual({});
    expect(ports({ mtu: 'big' })).toEqual({});
  });

  it('compares 64-bit values exactly', () => {
    expect(portNames(ports({ stats: { octets: '18446744073709551614' } }))).toEqual(['eth1']);
  });

  it('lets a top-level name without a module match every module', () => {
    expect(Object.keys(filtered({ subtree: { system: {} } }))).toEqual(['net:system', 'optics:system']);
  });

  it('looks for the children of such a name in each module that has them', () => {
    expect(filtered({ subtree: { system: { vendor: {} } } })).toEqual({
      'optics:system': { vendor: 'acme' },
    });
  });

  it('applies a top-level content match to its own module alone', () => {
    const subtree = { 'net:motd': 'other', 'net:system': {}, 'optics:system': {} };
    expect(Object.keys(filtered({ subtree }))).toEqual(['optics:system']);
  });

  it('puts full keys on the index', () => {
    const subtree = {
      'net:routes': {
        route: [
          { table: '01', prefix: 'a,b' },
          { prefix: 'c', table: 2, via: {} },
        ],
      },
    };
    const { selection } = compileDataFilter(schema, { subtree });
    const routes = selection?.child(nodeAt('/net:routes'))?.child(nodeAt('/net:routes/route'));
    expect([[...routes!.keys!], routes?.conditional]).toEqual([['a%2Cb,1', 'c,2'], false]);
  });

  it('takes thousands of keyed entries, but not as many that every entry must be tested for', () => {
    const many = (entry: (at: number) => Json) => Array.from({ length: 2000 }, (_, at) => entry(at));
    expect(portNames(ports(many((at) => ({ name: `eth${at}`, status: 'up' }))))).toEqual(['eth0']);
    expect(() => ports(many((mtu) => ({ mtu })))).toThrow('more than 1000 times');
  });

  it.each<[Json, string]>([
    [{ 'nett:ports': {} }, "no module 'nett'"],
    [{ 'net:ports': { prot: {} } }, "no node 'prot' under /net:ports"],
    [{ system: { nothing: {} } }, "no node 'nothing'"],
    [JSON.parse('{"__proto__": {}}'), "no node '__proto__'"],
    [{ 'net:motd': { more: {} } }, "no node 'more'"],
    [{ 'net:ports': 'text' }, 'has no value to match'],
    [{ 'net:ports': [[{}]] }, 'array inside an array'],
    [{ 'net:routes': { route: { table: 256 } } }, "key 'table' can never be"],
    [{ 'net:routes': { route: { hop: { id: 2 ** 60 } } } }, 'write it as a string'],
    ['/net:ports', 'must be an object'],
  ])('refuses %j', (subtree, hint) => {
    expect(() => compileDataFilter(schema, { subtree })).toThrow(FilterError);
    expect(() => compileDataFilter(schema, { subtree })).toThrow(hint);
  });
});
