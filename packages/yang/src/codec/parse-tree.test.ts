import { describe, expect, it } from 'vitest';
import { parseJson, parseTree, parseValue, treeToJson } from './index.js';
import { encode, inner, root, sampleData } from './testing/sample.js';

const pens = (...pen: unknown[]) => ({ 'zoo:pens': { pen } });

describe('parseTree', () => {
  it('stores what treeToJson gives back', () => {
    expect(treeToJson(root, parseTree(root, sampleData))).toEqual(sampleData);
  });

  it('leaves out what is empty, but not a presence container', () => {
    const json = { 'zoo:types': { plain: {}, mixed: [], open: {} }, ...pens() };
    expect(parseTree(root, json)).toEqual({ 'zoo:types': { open: {} } });
  });

  it('takes needlessly qualified names, and ignores metadata', () => {
    expect(parseTree(inner('/zoo:types'), { 'zoo:i8': 1, '@zoo:i8': {}, '@': {} })).toEqual({ i8: 1 });
  });

  it('takes __proto__ as a name like any other', () => {
    const text = '{"zoo:types":{"__proto__":"a","extra":{"__proto__":{"b":1}}}}';
    const data = parseTree(root, parseJson(text));
    expect([JSON.stringify(treeToJson(root, data)), encode('json', data).toString()]).toEqual([text, text]);
  });

  it.each([
    [{ pens: {} }, 'no node is named "pens"; did you mean "zoo:pens"?'],
    [pens({ notes: '', name: 'a/b' }), '/zoo:pens/pen=a%2Fb: no node is named "notes"; did you mean "note"?'],
    [pens({ name: 'a' }, { note: '' }), "/zoo:pens/pen[2]: the key 'name' is missing"],
    [pens({ name: 'a' }, { name: 'a' }), '/zoo:pens/pen=a: two entries have this key'],
    [pens({ name: 'a', tag: ['t', 't'] }), '/zoo:pens/pen=a/tag=t: this value is given twice'],
    [pens({ name: 'a', 'farm:barn': { size: -1 } }), '/zoo:pens/pen=a/farm:barn/size: '],
    [{ 'zoo:pens': { pen: {} } }, '/zoo:pens/pen: expected an array, found an object'],
    [{ 'zoo:pens': new Map() }, '/zoo:pens: expected an object, found a Map'],
    [
      { 'zoo:types': { meat: '', hay: '' } },
      "/zoo:types/hay: cannot exist beside 'meat', another case of the choice 'food'",
    ],
    [{ 'zoo:types': { i8: 1, 'zoo:i8': 2 } }, '/zoo:types/i8: is given twice'],
    [{ 'zoo:types': { extra: { 'a><b': 1 } } }, '/zoo:types/extra: "a><b" is not a YANG name'],
    [{ 'zoo:closing': {} }, "the notification 'zoo:closing' is not data"],
  ])('refuses %j', (json, message) => {
    expect(() => parseTree(root, json)).toThrow(message);
  });

  it('refuses state in configuration, at the path that it is given', () => {
    const options = { configOnly: true, at: '/zoo:pens/pen' };
    expect(() => parseValue(inner(options.at), [{ name: 'a', meals: 1 }], options)).toThrow(
      '/zoo:pens/pen=a/meals: this is state data',
    );
  });
});

describe('parseJson', () => {
  it('keeps as text the numbers that a double would round', () => {
    expect(
      parseJson('[9007199254740991, 9007199254740993, -1e400, 1e-400, 0.1, 1.50, 0, 1.00000000000000001]'),
    ).toEqual([9007199254740991, '9007199254740993', '-1e400', '1e-400', 0.1, 1.5, 0, '1.00000000000000001']);
  });

  it('skips a byte order mark', () => {
    expect(parseJson('\ufeff{\r\n\t"a": 1}')).toEqual({ a: 1 });
  });

  it.each([
    ['{\r\n "a": 1,\r\n "a": 2}', 'f.json:3:2: the member "a" appears twice'],
    ['{"a": 1,}', 'f.json:1:9: expected a member name in double quotes, found "}"'],
    ['"abc', 'f.json:1:5: expected a closing quote, found the end of the text'],
    ['['.repeat(300), 'f.json:1:257: nested deeper than 256 levels'],
  ])('tells where and why it refuses %#', (text, message) => {
    expect(() => parseJson(text, 'f.json')).toThrow(message);
  });
});
