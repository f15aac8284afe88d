import { describe, expect, it } from 'vitest';
import { Entry, EntryList, parsePath, type DataObject } from '../tree/index.js';
import {
  encoderFor,
  NO_COUNTERS,
  parseTree,
  splitTree,
  treeToJson,
  type Encoding,
  type PatchEdit,
} from './index.js';
import { encode, inner, pensWithCounters, root, sampleData, schema, written } from './testing/sample.js';

const types = (encoding: Encoding, json: object) => encode(encoding, parseTree(root, { 'zoo:types': json }));
const xmlOf = (json: object) =>
  types('xml', json)
    .toString()
    .replace(/^<types[^>]*>|<\/types>$/g, '');

describe('JSON', () => {
  it('gives back what was read, from the cache too', () => {
    const data = parseTree(root, sampleData);
    expect(encode('json', data).toString()).toBe(JSON.stringify(sampleData));
    expect(encode('json', data).toString()).toBe(JSON.stringify(sampleData));
  });

  it('writes keys first, then in schema order', () => {
    const data = parseTree(root, { 'zoo:pens': { pen: [{ tag: ['t'], note: 'n', name: 'a' }] } });
    expect(encode('json', data).toString()).toBe(
      '{"zoo:pens":{"pen":[{"name":"a","note":"n","tag":["t"]}]}}',
    );
  });

  it('reads counters anew for each update, exact at every length', () => {
    const data = pensWithCounters(['n']);
    const powers = Array.from({ length: 20 }, (_, power) => 10n ** BigInt(power));
    for (const count of [
      ...powers.flatMap((n) => [n - 1n, n]),
      2n ** 53n - 1n,
      9007199199999999n,
      2n ** 64n - 1n,
    ]) {
      const counters = {
        read: (slot: number) => (slot === 1 ? 7 : count < 2n ** 53n ? Number(count) : count),
      };
      const [pen] = JSON.parse(encode('json', data, counters).toString())['zoo:pens'].pen;
      expect([pen.visits, pen.meals]).toEqual([String(count), 7]);
    }
  });

  it('keeps no bytes for the entries of a very large list', () => {
    const entries = Array.from({ length: 60_000 }, (_, n) => new Entry(`${n}`, { name: `${n}` }));
    const before = structuredClone(entries[0]);
    const data = { 'zoo:pens': { pen: EntryList.of(entries) } };
    expect(JSON.parse(encode('json', data).toString())['zoo:pens'].pen).toHaveLength(60_000);
    const [part] = splitTree(encoderFor(schema, 'json'), root, data, NO_COUNTERS, 500);
    encode('json', part!);
    expect(structuredClone(entries[0])).toEqual(before);
  });
});

describe('XML', () => {
  it('escapes markup and keeps a carriage return', () => {
    expect(xmlOf({ text: '<&>\r\n' })).toBe('<text>&lt;&amp;&gt;&#13;&#10;</text>');
  });

  it("declares an identity's prefix", () => {
    expect(xmlOf({ kind: 'farm:cow' })).toBe('<kind xmlns:farm="urn:example:farm">farm:cow</kind>');
  });

  it.each([
    ['/zoo:pens/pen[name = "x/y"]/note', '/zoo:pens/zoo:pen[zoo:name = &quot;x/y&quot;]/zoo:note'],
    ['/zoo:a[farm:b/c and d]/e', '/zoo:a[farm:b/farm:c and zoo:d]/zoo:e'],
    ['/zoo:a[count(b) * 2 div or]/*/child::and', '/zoo:a[count(zoo:b) * 2 div zoo:or]/*/child::zoo:and'],
    ['/zoo:a[b=$USER]/../c | //d', '/zoo:a[zoo:b=$USER]/../zoo:c | //d'],
  ])('puts a prefix on the names of %s', (query, expected) => {
    expect(xmlOf({ query }).replace(/<[^>]*>/g, '')).toBe(expected);
  });

  it('declares the prefix of an identity in an XPath literal', () => {
    expect(xmlOf({ query: "/zoo:types[kind='farm:cow']" })).toContain(' xmlns:farm="urn:example:farm"');
  });

  it("declares a module's own prefix in a filter, unless several modules have it", () => {
    expect(xmlOf({ query: '/yang:a | /z:b' })).toBe(
      '<query xmlns:yang="urn:ietf:params:xml:ns:yang:ietf-yang-types">/yang:a | /z:b</query>',
    );
  });

  it('writes anydata with the namespaces of its modules', () => {
    expect(xmlOf({ extra: { 'farm:a': { b: [1, 'zoo:cat'], c: [null], d: {} } } })).toBe(
      '<extra><a xmlns="urn:example:farm"><b>1</b><b xmlns:zoo="urn:example:zoo">zoo:cat</b><c></c><d></d></a></extra>',
    );
  });
});

describe('CBOR', () => {
  it.each([
    ['decimal', '2.57', 'c48221190101'],
    ['level', 'low', '22'],
    ['bits', 'b c far', '834202010e4101'],
    ['bits', 'a b', '4103'],
    ['bits', 'far', '82104101'],
    ['bits', '', '40'],
    ['marker', [null], 'f6'],
    ['u64', '18446744073709551615', '1bffffffffffffffff'],
    ['i64', '-9223372036854775808', '3b7fffffffffffffff'],
    ['mixed', ['none'], '9fd82c646e6f6e65ff'],
  ])('writes %s %j as RFC 9254 says', (name, value, hex) => {
    const start = 13 + name.length; // Two maps, "zoo:types" and the name.
    expect(
      types('cbor', { [name]: value })
        .subarray(start, -2)
        .toString('hex'),
    ).toBe(hex);
  });

  it('caches bytes that look like a NaN unchanged', () => {
    const pen = inner('/zoo:pens/pen');
    const encoder = encoderFor(schema, 'cbor');
    for (let length = 0; length < 17; length++) {
      const data = parseTree(root, {
        'zoo:pens': {
          pen: [
            { name: 'x'.repeat(length), 'farm:barn': { size: 0xf1ff }, tag: ['t'] },
            { name: 'y'.repeat(length + 1), 'farm:barn': { size: 0xfff1 } },
          ],
        },
      });
      const list = (data['zoo:pens'] as DataObject).pen!;
      const direct = written((out) => encoder.writeNode(out, pen, list, NO_COUNTERS));
      encode('cbor', data);
      encode('cbor', data);
      expect(written((out) => encoder.writeNode(out, pen, list, NO_COUNTERS))).toEqual(direct);
    }
  });
});

describe('edits and events', () => {
  const edit = (
    operation: PatchEdit['operation'],
    path: string,
    rest: Partial<PatchEdit> = {},
  ): PatchEdit => ({
    operation,
    path: parsePath(schema, path),
    value: undefined,
    where: undefined,
    point: undefined,
    ...rest,
  });

  it('numbers edits from 1 and wraps each value in its qualified name', () => {
    const point = parsePath(schema, '/zoo:types/mixed=none');
    const edits = [
      edit('create', '/zoo:pens/pen=a%2Fb', { value: new Entry('a%2Fb', { name: 'a/b' }) }),
      edit('replace', '/zoo:types/flag', { value: false }),
      edit('insert', '/zoo:types/mixed=x', { value: ['x'], where: 'after', point }),
      edit('delete', '/zoo:types'),
      edit('replace', '/', { value: { 'zoo:types': { i8: 0 } } }),
    ];
    const bytes = written((out) => encoderFor(schema, 'json').writeEdits(out, edits, NO_COUNTERS));
    expect(JSON.parse(bytes.toString())).toEqual([
      {
        'edit-id': '1',
        operation: 'create',
        target: '/zoo:pens/pen=a%2Fb',
        value: { 'zoo:pen': [{ name: 'a/b' }] },
      },
      { 'edit-id': '2', operation: 'replace', target: '/zoo:types/flag', value: { 'zoo:flag': false } },
      {
        'edit-id': '3',
        operation: 'insert',
        target: '/zoo:types/mixed=x',
        where: 'after',
        point: '/zoo:types/mixed=none',
        value: { 'zoo:mixed': ['x'] },
      },
      { 'edit-id': '4', operation: 'delete', target: '/zoo:types' },
      { 'edit-id': '5', operation: 'replace', target: '/', value: { 'zoo:types': { i8: 0 } } },
    ]);
  });

  it.each([
    ['json', '{"zoo:pens":{"pen":[{"name":"a/b","gate":{"opened":{"by":"me"}}}]}}'],
    [
      'xml',
      '<pens xmlns="urn:example:zoo"><pen><name>a/b</name><gate><opened><by>me</by></opened></gate></pen></pens>',
    ],
  ] as const)('nests an event in its ancestors in %s', (encoding, expected) => {
    const path = parsePath(schema, '/zoo:pens/pen=a%2Fb/gate/opened');
    expect(
      written((out) => encoderFor(schema, encoding).writeEvent(out, path, { by: 'me' })).toString(),
    ).toBe(expected);
  });
});

describe('splitTree', () => {
  const split = (json: object, maxBytes: number) =>
    [...splitTree(encoderFor(schema, 'json'), root, parseTree(root, json), NO_COUNTERS, maxBytes)].map(
      (part) => treeToJson(root, part),
    );

  it('gives one part for a tree that fits, even an empty one', () => {
    expect(split(sampleData, 10_000)).toEqual([sampleData]);
    expect(split({}, 100)).toEqual([{}]);
  });

  it('gives a value that cannot fit a part of its own', () => {
    const note = 'x'.repeat(200);
    expect(split({ 'zoo:pens': { pen: [{ name: 'a' }, { name: 'b', note, meals: 1 }] } }, 100)).toEqual(
      [{ name: 'a' }, { name: 'b', note }, { name: 'b', meals: 1 }].map((pen) => ({
        'zoo:pens': { pen: [pen] },
      })),
    );
  });
});
