import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseTree, parseXml, xmlToJson } from '@yangcast/yang';
import { afterAll, describe, expect, it } from 'vitest';
import {
  encode,
  root,
  sampleData,
  sampleModules,
  schema,
} from '../../packages/yang/src/codec/testing/sample.js';
import { python, run, shared } from './outside.js';

const folder = mkdtempSync(join(tmpdir(), 'yangcast-codec-'));
afterAll(() => rmSync(folder, { recursive: true }));

function save(name: string, content: string | Uint8Array) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

const modules = Object.entries(sampleModules).map(([name, text]) => save(`${name}.yang`, text));
const convert = (from: 'json' | 'xml', to: 'json' | 'xml', content: string | Uint8Array) =>
  run('yanglint', [
    '-p',
    shared('yang/ietf'),
    '-t',
    'get',
    '-f',
    to,
    ...modules,
    save(`data.${from}`, content),
  ]);

describe('yanglint', () => {
  const data = parseTree(root, sampleData);

  it.each(['json', 'xml'] as const)('reads the same data from our %s', (encoding) => {
    expect(JSON.parse(convert(encoding, 'json', encode(encoding, data)))).toEqual(sampleData);
  });

  it('writes XML from which we read the same data', () => {
    // The modules share a prefix, which yanglint cannot write in one value.
    const json = {
      ...sampleData,
      'zoo:types': { ...sampleData['zoo:types'], place: "/zoo:pens/pen[name='a']" },
    };
    const xml = convert('json', 'xml', JSON.stringify(json));
    expect(xmlToJson(schema, root, parseXml(`<data>${xml}</data>`).children)).toEqual(json);
  });

  it.each([
    "/zoo:pens/pen[name='a' and farm:barn/size>1]/note",
    '/zoo:pens/pen[count(animal)>2]/farm:barn/size',
  ])('reads %s from our XML as from JSON', (query) => {
    const json = { 'zoo:types': { query } };
    expect(convert('xml', 'json', encode('xml', parseTree(root, json)))).toBe(
      convert('json', 'json', JSON.stringify(json)),
    );
  });
});

describe('cbor2', () => {
  it('finds the types of RFC 9254', () => {
    const script = `
import cbor2, json, sys
data = cbor2.loads(sys.stdin.buffer.read())
print(json.dumps({name: repr(value) for name, value in {**data['zoo:types'], **data['zoo:pens']['pen'][0]}.items()}))`;
    const types = { ...sampleData['zoo:types'], text: 'é😀', extra: { 'farm:a': [1.5, -2], b: [null] } };
    const input = encode('cbor', parseTree(root, { ...sampleData, 'zoo:types': types }));
    expect(JSON.parse(run(python, ['-c', script], { input }))).toMatchObject({
      i8: '-128',
      u32: '4294967295',
      i64: '-9223372036854775808',
      u64: '18446744073709551615',
      decimal: "Decimal('-0.50')",
      text: "'é😀'",
      flag: 'False',
      marker: 'None',
      blob: String.raw`b'\x00\x01\xff'`,
      bits: String.raw`[b'\x02\x01', 14, b'\x01']`,
      level: '-3',
      kind: "'farm:cow'",
      'same-level': '7',
      mixed:
        "[5, 5000000000, CBORTag(44, 'none'), CBORTag(43, 'a b'), CBORTag(45, 'zoo:cat'), CBORTag(46, '/zoo:types/flag'), 'other words']",
      extra: "{'farm:a': [1.5, -2], 'b': None}",
      open: '{}',
      visits: '9007199254740993',
      animal: "[{'row': '', 'id': 1}, {'row': 'b', 'id': 2, 'note': 'shy'}]",
      'farm:barn': "{'size': 9}",
    });
  });
});
