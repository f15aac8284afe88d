import { describe, expect, it } from 'vitest';
import { parseTree, parseXml, xmlToJson } from './index.js';
import { encode, root, sampleData, schema } from './testing/sample.js';

const read = (xml: string) => xmlToJson(schema, root, parseXml(`<data>${xml}</data>`).children);
const types = (xml: string) =>
  read(`<types xmlns="urn:example:zoo" xmlns:p="urn:example:farm">${xml}</types>`)['zoo:types'];

describe('xmlToJson', () => {
  it('reads what the encoder writes', () => {
    expect(read(encode('xml', parseTree(root, sampleData)).toString())).toEqual(sampleData);
  });

  it('resolves an identity through its binding, whatever the prefix', () => {
    expect(types('<kind xmlns:zoo="urn:example:farm">zoo:cow</kind>')).toEqual({ kind: 'farm:cow' });
    expect(types('<kind>cat</kind>')).toEqual({ kind: 'zoo:cat' });
  });

  it('resolves the prefixes in XPath, and in literals only those of identities', () => {
    expect(types(`<query>/zoo:a/p:b[p:c='p:cow' or p:c="p:text"]</query>`)).toEqual({
      query: `/zoo:a/farm:b[farm:c='farm:cow' or farm:c="p:text"]`,
    });
  });

  it('resolves the prefixes in an instance-identifier that a filter compares with, and writes them back', () => {
    const q = 'xmlns:q="urn:example:zoo"';
    const query = (leaf: string) => types(`<query ${q}>/q:types[q:${leaf}="/q:pens/q:pen/p:barn"]</query>`);
    expect([query('place'), query('text')]).toEqual([
      { query: '/zoo:types[zoo:place="/zoo:pens/zoo:pen/farm:barn"]' },
      { query: '/zoo:types[zoo:text="/q:pens/q:pen/p:barn"]' },
    ]);
    const xml = encode(
      'xml',
      parseTree(root, { 'zoo:types': { query: "/zoo:types[place='/zoo:pens/pen/farm:barn']" } }),
    );
    expect(xml.toString()).toContain(
      `xmlns:farm="urn:example:farm">/zoo:types[zoo:place='/zoo:pens/zoo:pen/farm:barn']<`,
    );
    expect(types(`<extra><types ${q}><place>/q:pens</place></types></extra>`)).toEqual({
      extra: { 'zoo:types': { place: '/zoo:pens' } },
    });
  });

  it('takes the member of RFC 8650 §A.3 in anydata', () => {
    const tree = (member: string) => parseTree(root, { 'zoo:types': { extra: { [member]: {} } } });
    expect(tree('/zoo:closing')).toEqual(tree('zoo:closing'));
  });

  it('resolves a prefix once, even where module names are bound to each other', () => {
    const xml = '<query xmlns:zoo="urn:example:farm" xmlns:farm="urn:example:zoo">/farm:a/zoo:b</query>';
    expect(types(xml)).toEqual({ query: '/zoo:a/farm:b' });
  });

  it('makes an array of a list in anydata, even of one entry', () => {
    expect(types('<extra><pens><pen><name>a</name></pen></pens></extra>')).toEqual({
      extra: { 'zoo:pens': { pen: [{ name: 'a' }] } },
    });
  });

  it('converts anydata without a schema', () => {
    const xml =
      '<extra><pens><pen><name> a </name><p:barn/></pen><pen><x xmlns="">p:cow</x></pen></pens></extra>';
    expect(types(xml)).toEqual({
      extra: { 'zoo:pens': { pen: [{ name: 'a', 'farm:barn': {} }, { x: 'farm:cow' }] } },
    });
  });

  it.each([
    ['<i8>1</i8><i8>2</i8>', '/zoo:types/i8: is given twice'],
    ['<i8>x</i8>', '/zoo:types/i8: '],
    ['<i8><a/></i8>', '/zoo:types/i8: expected a value, found elements'],
    ['<plain>words</plain>', '/zoo:types/plain: <plain> holds text'],
    [
      '<extra><a xmlns="urn:none"/></extra>',
      "/zoo:types/extra: no module has the namespace 'urn:none' of <a>",
    ],
    ['<query xmlns:n="urn:none">/n:a</query>', "no module has the namespace 'urn:none' of the prefix 'n'"],
  ])('refuses %s', (xml, message) => {
    expect(() => types(xml)).toThrow(message);
  });
});

describe('parseXml', () => {
  it('gives attributes, text and bindings, after a byte order mark too', () => {
    const element = parseXml(
      '\ufeff<?xml version="1.0"?><a xmlns:p="urn:p" p:id="1">x<![CDATA[<]]>&#13;<b/></a>',
    );
    expect(element.attributes).toEqual([{ name: 'id', prefix: 'p', namespace: 'urn:p', value: '1' }]);
    expect(element.text).toBe('x<\r');
    expect(['p', '', 'constructor'].map((prefix) => element.children[0]!.namespaceOf(prefix))).toEqual([
      'urn:p',
      undefined,
      undefined,
    ]);
  });

  it.each([
    ['<!DOCTYPE a [<!ENTITY e "x">]><a>&e;</a>', 'a document type declaration is not allowed'],
    ['<a>&e;</a>', 'undefined entity'],
    ['<a>\n</b>', 'line 2, column 4: '],
    ['<a>'.repeat(200), 'nested deeper than 128 levels'],
    ['', 'root element'],
  ])('refuses bad document %#', (xml, message) => {
    expect(() => parseXml(xml)).toThrow(message);
  });
});
