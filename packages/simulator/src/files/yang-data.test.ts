import { compileSchema, loadSchemaSource } from '@yangcast/yang';
import { describe, expect, it } from 'vitest';
import { saved } from './testing/saved.js';
import { readDataFile } from './yang-data.js';

const module = `module m { namespace "urn:m"; prefix m; leaf note { type string; } leaf big { type uint64; } }`;
const schema = compileSchema(loadSchemaSource({ texts: [module] }));
const expected = { 'm:note': 'café €', 'm:big': '18446744073709551615' };
const texts = {
  json: '{\n\t"m:note": "café €",\n\t"m:big": 18446744073709551615\n}\n',
  yaml: '# state\nm:note: café €\nm:big: 18446744073709551615\n',
  xml: '<?xml version="1.0"?>\n<note xmlns="urn:m">café €</note>\n<big xmlns="urn:m">18446744073709551615</big>\n',
};
const read = async (name: string, contents: string | Uint8Array) =>
  (await readDataFile(saved(name, contents), schema)).tree;

describe.each(Object.entries(texts))('a data file in %s', (format, text) => {
  it.each([
    ['as it is', text],
    ['with a BOM and CRLF', `\uFEFF${text.replaceAll('\n', '\r\n')}`],
    ['in UTF-16', Buffer.from(`\uFEFF${text}`, 'utf16le')],
    ['in UTF-16 big-endian', Buffer.from(text, 'utf16le').swap16()],
  ])('is read exactly %s, with or without its extension', async (_, contents) => {
    expect(await read(`data.${format}`, contents)).toEqual(expected);
    expect(await read('data.txt', contents)).toEqual(expected);
  });

  it('is refused in a code page that it does not name', async () => {
    await expect(read(`data.${format}`, Buffer.from(text, 'latin1'))).rejects.toThrow(
      /:2: the text is not valid UTF-8/,
    );
  });

  it('is refused when empty', async () => {
    await expect(read(`data.${format}`, '\n')).rejects.toThrow('the file is empty');
  });
});

describe('a data file', () => {
  it('may name its code page in an XML declaration', async () => {
    const text = texts.xml.replace('?>', ' encoding="windows-1252"?>').replace('€', '\x80');
    expect(await read('data.xml', Buffer.from(text, 'latin1'))).toEqual(expected);
  });

  it('may be a NETCONF or RESTCONF reply', async () => {
    const reply =
      '<rpc-reply xmlns="urn:ietf:params:xml:ns:netconf:base:1.0"><data><note xmlns="urn:m">a</note></data></rpc-reply>';
    expect(await read('data.xml', reply)).toEqual({ 'm:note': 'a' });
    expect(await read('data.json', '{"ietf-restconf:data": {"m:note": "a"}}')).toEqual({ 'm:note': 'a' });
  });

  it('keeps __proto__ as plain data, and long decimals whole', async () => {
    const tree = await read('data.yaml', '__proto__: { a: 0.123456789012345678 }');
    expect(Object.entries(tree)).toEqual([['__proto__', { a: '0.123456789012345678' }]]);
  });

  it.each([
    ['a:\n\tb: 1', /:2:1: Tabs are not allowed/],
    ['a: 1\na: 2', /:2:1: Map keys must be unique/],
    ['a: 1\n---\nb: 2', /:2:1: a second YAML document/],
    ['a: &x [*x]', /:1:8: the alias \*x refers to a value that holds it/],
    ['a: {{ name }}', /:1:5: a key must be plain text/],
    ['- 1', /must be an object/],
  ])('is refused as the YAML %j', async (text, error) => {
    await expect(read('data.yaml', text)).rejects.toThrow(error);
  });
});
