import { describe, expect, it } from 'vitest';
import { parseJsonScalar, parseTextScalar, scalarText, typeOfScalar } from '../index.js';
import { compileTexts, leafAt, moduleText } from '../testing/modules.js';

const schema = compileTexts(
  moduleText(
    'm',
    `identity animal; identity pet; identity cat { base animal; base pet; } identity wolf { base animal; }
     typedef xpath1.0 { type string; }
     leaf i8 { type int8 { range "min..0 | 5"; } }
     leaf u64 { type uint64; }
     leaf dec { type decimal64 { fraction-digits 2; } }
     leaf tiny { type decimal64 { fraction-digits 18; } }
     leaf text { type string { length 1..2; pattern "x.*" { modifier invert-match; } } }
     leaf bool { type boolean; }
     leaf flag { type empty; }
     leaf state { type enumeration { enum up; enum down; } }
     leaf bits { type bits { bit b { position 2; } bit a { position 1; } } }
     leaf blob { type binary { length 1..2; } }
     leaf pet { type identityref { base animal; base pet; } }
     leaf where { type instance-identifier; }
     leaf xpath { type xpath1.0; }
     leaf private-key { type binary; }
     leaf auth-password { type string { length 1..4; } }
     leaf mixed { type union { type uint64; type leafref { path ../i8; } type string; } }`,
  ),
  moduleText('n', 'identity dog { base m:cat; }', ['m']),
);
const leaf = (name: string) => leafAt(schema, `m:${name}`);

it.each(['private-key', 'auth-password'])('does not repeat a refused %s', (name) => {
  for (const parse of [parseJsonScalar, parseTextScalar])
    expect(() => parse(leaf(name), 'hunter2"')).toThrow(/^invalid value \(not shown\): expected [^"]*$/);
});

describe('parseJsonScalar', () => {
  it.each<[string, unknown, unknown]>([
    ['i8', -0, 0],
    ['u64', '+007', '7'],
    ['u64', 2 ** 53 - 1, '9007199254740991'],
    ['u64', 2n ** 64n - 1n, '18446744073709551615'],
    ['dec', '-0.500', '-0.5'],
    ['dec', '-0', '0.0'],
    ['dec', 3, '3.0'],
    ['dec', 0.07, '0.07'],
    ['tiny', -1.5e-9, '-0.0000000015'],
    ['text', '😀😀', '😀😀'],
    ['bool', false, false],
    ['flag', [null], [null]],
    ['bits', ' b  a', 'a b'],
    ['bits', '', ''],
    ['blob', 'QQ\n==', 'QQ=='],
    ['pet', 'cat', 'm:cat'],
    ['pet', 'n:dog', 'n:dog'],
    ['where', '/m:a[ m:k = "x" ]/m:b[2]/n:c[.="it\'s"]', `/m:a[k='x']/b[2]/n:c[.="it's"]`],
    ['mixed', 5, 5],
    ['mixed', 6, '6'],
  ])('makes the value of %s canonical, case %#', (name, value, canonical) => {
    expect(parseJsonScalar(leaf(name), value)).toEqual(canonical);
  });

  it.each<[string, unknown, string]>([
    ['i8', 1, 'invalid value 1: expected int8 in -128..0 | 5'],
    ['i8', -0.5, 'expected int8'],
    ['i8', '5', 'in JSON, write 5'],
    ['i8', null, 'invalid value null'],
    ['u64', 2 ** 53, 'may have been rounded, so give it as a string'],
    ['u64', '18446744073709551616', 'expected uint64 in 0..18446744073709551615'],
    ['u64', '1.0', 'expected uint64'],
    ['u64', NaN, 'invalid value NaN'],
    ['dec', '0.001', 'at most 2 fraction digits'],
    ['tiny', 0.1 + 0.2, 'may have been rounded'],
    ['text', 'abc', 'expected a string of 1..2 characters'],
    ['text', 'xy', "does not match 'x.*'"],
    ['text', '\0', 'YANG does not allow U+0000'],
    ['text', '\ud800', 'YANG does not allow U+D800'],
    ['text', '\uffff', 'YANG does not allow U+FFFF'],
    ['bool', 'true', 'in JSON, write true'],
    ['flag', null, '[null] in JSON'],
    ['state', 'dwon', 'expected one of up, down; did you mean "down"?'],
    ['state', '__proto__', 'expected one of up, down'],
    ['bits', 'a a', 'a space-separated set of b, a'],
    ['blob', 'QUFB', 'base64 of 1..2 bytes'],
    ['blob', 'Q!==', 'base64'],
    ['pet', 'wolf', 'an identity derived from m:animal and m:pet'],
    ['pet', 'dog', 'did you mean "n:dog"?'],
    ['where', '/a', 'an instance-identifier'],
  ])('tells what %s allows, case %#', (name, value, detail) => {
    expect(() => parseJsonScalar(leaf(name), value)).toThrow(detail);
  });
});

describe('parseTextScalar', () => {
  const prefixes = new Map([
    ['', 'n'],
    ['p', 'm'],
  ]);
  const inXml = (name: string, text: string) =>
    parseTextScalar(leaf(name), text, (prefix) => prefixes.get(prefix));

  it('ignores white space around everything but strings', () => {
    expect([
      inXml('i8', ' +05\n'),
      inXml('bool', ' true '),
      inXml('state', ' up '),
      inXml('text', ' a'),
    ]).toEqual([5, true, 'up', ' a']);
  });

  it('takes no hexadecimal in data', () => {
    expect(() => inXml('i8', '0x5')).toThrow('expected int8');
  });

  it('turns prefixes into module names, but not inside literals', () => {
    expect([inXml('pet', 'p:cat'), inXml('pet', 'dog')]).toEqual(['m:cat', 'n:dog']);
    expect(inXml('where', "/p:a[p:k='p:x']/p:b")).toBe("/m:a[k='p:x']/b");
    expect(inXml('xpath', "/p:a[child::p:k='p:x']/n:*")).toBe("/m:a[child::m:k='p:x']/n:*");
    expect(() => inXml('pet', 'm:cat')).toThrow('the prefix "m" is not declared');
  });

  it('reads module names as prefixes in a path key', () => {
    expect(parseTextScalar(leaf('pet'), 'n:dog')).toBe('n:dog');
  });

  it('reads back what scalarText writes', () => {
    expect(parseTextScalar(leaf('flag'), scalarText([null]))).toEqual([null]);
  });
});

it('typeOfScalar tells the members of a union apart', () => {
  expect(['5', 5, 'five'].map((value) => typeOfScalar(leaf('mixed'), value).base)).toEqual([
    'uint64',
    'int8',
    'string',
  ]);
});
