import { describe, expect, it } from 'vitest';
import { parseTree } from '../codec/index.js';
import { FilterError } from '../errors.js';
import { compileSchema, loadSchemaSource } from '../schema/index.js';
import { EVERYTHING, projectRoot, type Selection } from '../selection/index.js';
import { Counter, type DataObject, type EntryList } from '../tree/index.js';
import { compileDataFilter } from './index.js';
import { counters, data, filtered, json, nodeAt, ODD_NAME, portNames, schema } from './testing/network.js';

const compile = (xpath: string, maxWork?: number) => compileDataFilter(schema, { xpath }, { maxWork });

function selectionAt(xpath: string, path: string): Selection {
  return nodeAt(path).lineage.reduce((above: any, node: any) => above.child(node), compile(xpath).selection);
}

describe('an XPath filter', () => {
  it('selects everything when it is missing or is /', () => {
    expect(compileDataFilter(schema, undefined).selection).toBe(EVERYTHING);
    expect(compile('/').selection).toBe(EVERYTHING);
  });

  it('sends a leaf with the keys above it and nothing else', () => {
    expect(filtered("/net:ports/port[name='eth0']/stats/octets")).toEqual({
      'net:ports': { port: [{ name: 'eth0', stats: { octets: '18446744073709551615' } }] },
    });
  });

  it.each([
    ["[name='1/1/1']", ['1/1/1']],
    ["[name='']", ['']],
    [`[name="${ODD_NAME}"]`, [ODD_NAME]],
    ["[name='eth1' or name='eth0']", ['eth0', 'eth1']],
    ["[name='eth0'][name='eth1']", []],
    ["[medium='n:wired']", ['eth0']],
    ["[derived-from(medium, 'net:wired')]", ['eth1']],
    ["[mtu='01500']", ['eth0', '1/1/1']],
    ['[stats/octets=18446744073709551615]', ['eth0']],
    ['[stats/octets<18446744073709551615]', ['eth1']],
    ['[laser/power<0]', ['eth1']],
    ['[last()]', ['']],
    ["[2][name='eth1']", ['eth1']],
    ["[name='eth1'][2]", []],
    ["[name='eth1'][mtu and 2]", ['eth1']],
  ])('picks the ports %s', (predicate, names) => {
    expect(portNames(filtered(`/net:ports/port${predicate}`))).toEqual(names);
  });

  it('finds a key that has both kinds of quote', () => {
    const root = parseTree(schema.root, { 'net:ports': { port: [{ name: `'"` }, { name: 'x' }] } });
    expect(portNames(filtered(`/net:ports/port[name=concat("'", '"')]`, root))).toEqual([`'"`]);
  });

  it.each(['/n:ports/n:port', '/ports/port', 'net:ports/./port', '//port', '/net:*/port'])(
    'reads the names in %s',
    (xpath) => {
      expect(filtered(xpath)).toEqual(filtered('/net:ports/net:port'));
      expect(portNames(filtered(xpath))).toHaveLength(json['net:ports'].port.length);
    },
  );

  it('tells its modules, targets and the leaves that it reads', () => {
    const filter = compile("/net:ports/port[status='up']/optics:laser");
    expect(filter.modules).toEqual(['net', 'optics']);
    expect(filter.targets.map(({ name }) => name)).toEqual(['laser']);
    expect(filter.reads.map(({ name }) => name)).toEqual(['status']);
    expect(compile('/').modules).toEqual(['net', 'optics']);
  });
});

describe('a fixed selection', () => {
  it.each([
    ["[prefix='::/0'][table='1']", ['%3A%3A%2F0,1']],
    ["[table='01'][prefix='::/0']", ['%3A%3A%2F0,1']],
    ["[1=table and '::/0'=prefix]", ['%3A%3A%2F0,1']],
    ["[prefix='a'][table=1 or table=2]", ['a,1', 'a,2']],
    ["[prefix='a' and table=1 or prefix='b' and table=2]", ['a,1', 'b,2']],
  ])('has the canonical keys of %s, and no condition', (predicates, keys) => {
    const selection = selectionAt(`/net:routes/route${predicates}`, '/net:routes/route');
    expect([...selection.keys!]).toEqual(keys);
    expect(selection.conditional).toBe(false);
  });

  it('keeps the keys beside a condition', () => {
    const selection = selectionAt("/net:ports/port[status='up' and name='eth0']", '/net:ports/port');
    expect([[...selection.keys!], selection.conditional]).toEqual([['eth0'], true]);
  });

  it('decides partial keys without the data', () => {
    const selection = selectionAt('/net:routes/route[table=2]', '/net:routes/route');
    expect([selection.keys, selection.conditional]).toEqual([undefined, false]);
    expect([selection.entry('a,2', {}, counters), selection.entry('2,1', {}, counters)]).toEqual([
      EVERYTHING,
      undefined,
    ]);
  });

  it('gives entries that pass the same conditions the same selection', () => {
    const selection = selectionAt("//port[status='up']/mtu | //port[mtu>0]/status", '/net:ports/port');
    const [eth0, eth1, radio] = ((data['net:ports'] as DataObject).port as EntryList)
      .toArray()
      .map((entry) => selection.entry(entry.key, entry.data, counters));
    expect(eth0).toBe(radio);
    expect(eth0).not.toBe(eth1);
    expect(eth0?.given({}, counters)).toBe(eth0);
  });

  it.each([
    '/net:ports/port[1]',
    '/net:ports/port/mtu/..',
    '/net:ports/port[name=/net:motd]',
    '//route[deref(via)]',
    '//stats[../mtu]',
  ])('does not exist for %s', (xpath) => expect(compile(xpath).selection).toBeUndefined());

  it('is volatile where a condition reads a counter, and follows that counter', () => {
    const texts = [
      'module ietf-yang-types { namespace "urn:test:types"; prefix yang; typedef counter64 { type uint64; } }',
      `module c { namespace "urn:test:c"; prefix c; import ietf-yang-types { prefix yang; }
        container top { config false; leaf on { type boolean; } leaf hits { type yang:counter64; } } }`,
    ];
    const counted = compileSchema(loadSchemaSource({ texts }));
    const root = { 'c:top': { on: true, hits: new Counter(0) } };
    for (const spec of [
      { xpath: '/c:top[hits>5]' },
      { xpath: '//hits[.=6]' },
      { subtree: { top: { hits: 6 } } },
    ]) {
      const { selection } = compileDataFilter(counted, spec);
      const selects = (hits: number) =>
        'c:top' in projectRoot(counted.root, root, selection, { read: () => hits });
      expect([selection?.volatile, selects(5), selects(6)]).toEqual([true, false, true]);
    }
    expect(compileDataFilter(counted, { xpath: "/c:top[on='true']/hits" }).selection?.volatile).toBe(false);
  });
});

describe('an XPath filter that cannot work', () => {
  it.each([
    ['', 'character 1: expected a name, found the end'],
    ['/net:ports/port[', 'character 17'],
    ["/net:ports/port[name='x]", 'never closed'],
    ['/net:ports/port=eth0', "no node 'eth0'"],
    ['/nett:ports', "no module 'nett'"],
    ['/net:ports/prot', `no node 'prot' under /net:ports; did you mean "port"?`],
    ['/net:ports/port/net:laser', 'did you mean "optics:laser"?'],
    ['/net:ports/port[speed=1]', "no node 'speed'"],
    ['/system', "'net:system' or 'optics:system'"],
    ['/net:alarm', "no node 'net:alarm'"],
    ['/net:motd/*', 'leads to no node'],
    ['/net:ports/sideways::port', "no axis 'sideways'"],
    ['//port[constructor()]', 'no function constructor()'],
    ['//port[name=$USER]', 'no variable $USER'],
    ['//port[contains(name)]', 'takes 2 arguments, not 1'],
    ["//port[count('a')]", 'must be a node-set, not a string'],
    ['count(//port)', 'gives a number'],
    ["//route[table='256']", "key 'table' can never be '256'"],
    ['//route[table=1.5]', "key 'table' can never be '1.5'"],
    ["//class[medium='net:copper']", "key 'medium' can never be"],
    ["//port[derived-from(medium, 'net:copper')]", "no identity 'net:copper'"],
    ["//port[re-match(name, '[')]", 're-match()'],
    ['('.repeat(101), 'nested more than 100 deep'],
    ['1+'.repeat(101), 'nested more than 100 deep'],
    ['/.'.repeat(300), 'more than 256 steps'],
    [' '.repeat(300_000), 'longer than'],
  ])('is refused at once (%#)', (xpath, hint) => {
    expect(() => compile(xpath)).toThrow(FilterError);
    expect(() => compile(xpath)).toThrow(hint);
  });
});

describe('the work limit', () => {
  it('stops an evaluation', () => {
    const filter = compile('//*[count(//*[count(//*) > 0]) > 0]', 10_000);
    expect(() => filter.select(data, counters)).toThrow('work limit of 10000');
  });

  it('stops a condition', () => {
    const { selection } = compile('/net:ports[count(.//*) > 0]', 20);
    expect(() => projectRoot(schema.root, data, selection, counters)).toThrow(FilterError);
  });

  it('covers the whole list where a predicate is large, unless it only names keys', () => {
    const anyOf = (leaf: string) => Array.from({ length: 2000 }, (_, at) => `${leaf}='${at}'`).join(' or ');
    expect(selectionAt(`//port[${anyOf('name')}]`, '/net:ports/port').keys?.size).toBe(2000);
    const filter = compile(`//port[${anyOf('mtu')}]`, 20_000);
    expect(filter.selection).toBeUndefined();
    expect(() => filter.select(data, counters)).toThrow('work limit');
  });

  it.each([
    ['a pattern for each entry', "re-match(name, concat('(.{0,', mtu, '}){1,20}x'))", true],
    ['long tests', `string-length(translate('${'a'.repeat(4000)}', name, '')) = mtu`, true],
    ['one pattern', "re-match(name, 'p1.*') and mtu > 5", false],
  ])('is shared by the entries of one pass, with %s', (_, test, stops) => {
    const port = Array.from({ length: 3000 }, (_, at) => ({ name: `p${at}`, mtu: 100 + (at % 9) }));
    const root = parseTree(schema.root, { 'net:ports': { port } });
    const { selection } = compile(`/net:ports/port[${test}]`, 50_000);
    const pass = () => projectRoot(schema.root, root, selection, { ...counters, filterWork: 0 });
    if (stops) expect(pass).toThrow('work limit');
    else expect(pass()).not.toEqual({});
  });

  it('is not spent on the siblings of an entry that is named by its keys', () => {
    const port = Array.from({ length: 1000 }, (_, at) => ({ name: `p${at}`, mtu: 1 }));
    const root = parseTree(schema.root, { 'net:ports': { port } });
    expect(compile("/net:ports/port[name='p7']/mtu/..", 50).select(root, counters)).toBeDefined();
  });
});
