import { expect, it } from 'vitest';
import { BUILTIN_MODULES } from '../../builtin/index.js';
import { parseTree, treeToJson } from '../../codec/index.js';
import { compileDataFilter } from '../../filter/index.js';
import { projectRoot } from '../../selection/index.js';
import { encodeKey, parsePath } from '../../tree/index.js';
import { compileSchema, loadSchemaSource } from '../index.js';
import { moduleText } from '../testing/modules.js';

const SPELLINGS = [
  ['yang:mac-address', '00:00:5E:00:53:AB', '00:00:5e:00:53:ab'],
  ['yang:phys-address', '0A:Bc', '0a:bc'],
  ['yang:hex-string', 'FF', 'ff'],
  ['yang:uuid', 'F81D4FAE-7DEC-11D0-A765-00A0C91E6BF6', 'f81d4fae-7dec-11d0-a765-00a0c91e6bf6'],
  ['yang:date-and-time', '2026-03-01T01:00:00.123456+02:30', '2026-02-28T22:30:00.123456+00:00'],
  ['yang:date-and-time', '2016-12-31T18:59:60-05:00', '2016-12-31T23:59:60+00:00'],
  ['yang:date-and-time', '2026-03-01T12:00:00-00:00', '2026-03-01T12:00:00Z'],
  ['yang:date-and-time', '2026-02-31T12:00:00+01:00', '2026-02-31T12:00:00+01:00'],
  ['yang:date-and-time', '9999-12-31T23:00:00-05:00', '9999-12-31T23:00:00-05:00'],
  ['inet:host', 'R1.Example.NET', 'r1.example.net'],
  ['inet:ipv6-address', '::34.34.17.17', '::2222:1111'],
  ['inet:email-address', 'Ops@XN--BCHER-KVA.Example', 'Ops@bücher.example'],
  ['inet:uri', 'http://Ops@%45xample.NET/%7eA%2fb', 'http://Ops@example.net/~A%2Fb'],
];
const lists = SPELLINGS.map(([name], at) => {
  const type = `type ${name!.replace(/^(\w+):/, 'ietf-$1-types:')};`;
  return `list l${at} { key k; leaf k { ${type} } leaf v { ${type} } leaf-list all { ${type} } }`;
});
const texts = [moduleText('m', lists.join('\n'), ['ietf-inet-types', 'ietf-yang-types'])];
const schema = compileSchema(loadSchemaSource({ texts, fallbacks: BUILTIN_MODULES }));
const { root } = schema;
const counters = { read: () => 0 };

it.each(SPELLINGS.map((row, at) => [...row, `m:l${at}`]))(
  'a %s given as %s is %s in data, paths and filters',
  (_, given, canonical, list) => {
    const data = parseTree(root, { [list]: [{ k: given, v: given, all: [given] }] });
    expect(treeToJson(root, data)).toEqual({ [list]: [{ k: canonical, v: canonical, all: [canonical] }] });
    expect(parsePath(schema, `/${list}=${encodeKey(given)}`).keys).toEqual([encodeKey(canonical)]);
    for (const leaf of ['k', 'v', 'all']) {
      for (const spec of [
        { xpath: `/${list}[${leaf}='${given}']` },
        { subtree: { [list]: { [leaf]: given } } },
      ])
        expect(projectRoot(root, data, compileDataFilter(schema, spec).selection, counters)).toEqual(data);
    }
  },
);

it('refuses two spellings of one key, or joins them if asked to', () => {
  const json = {
    'm:l2': [{ k: 'AB', v: '01', all: ['0A', '0a'] }, { k: '00' }, { k: 'ab', all: ['0a', '0b'] }],
  };
  expect(() => parseTree(root, json)).toThrow('given twice');
  expect(treeToJson(root, parseTree(root, json, { joinsSpellings: true }))).toEqual({
    'm:l2': [{ k: 'ab', v: '01', all: ['0a', '0b'] }, { k: '00' }],
  });
  expect(() => parseTree(root, { 'm:l2': [{ k: 'ab' }, { k: 'ab' }] }, { joinsSpellings: true })).toThrow(
    'two entries',
  );
});
