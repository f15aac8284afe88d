import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import {
  compileSchema,
  DataError,
  isInnerNode,
  isLeafNode,
  type LeafType,
  loadSchemaSource,
  parseJsonScalar,
  parseYang,
  scalarText,
  type SchemaNode,
  type Statement,
} from '@yangcast/yang';
import { afterAll, describe, expect, it } from 'vitest';
import { run, shared } from './outside.js';

const KINDS = 'container list leaf leaf-list anydata anyxml rpc action notification input output'.split(' ');

function modulesOf(directory: string) {
  const names = readFileSync(join(directory, 'MODULES.txt'), 'utf8').trim().split(/\s+/);
  return names.map((name) => join(directory, name));
}

function withNewerDrafts() {
  const newer = readdirSync(shared('yang/newer')).filter((name) => /2026-10-05|2026-09-25/.test(name));
  return [
    ...modulesOf(shared('yang/ietf')).filter(
      (file) => !/push-revision|yp-notification|yp-observation/.test(file),
    ),
    ...newer.map((name) => shared('yang/newer', name)),
  ];
}

function ourType(type: LeafType): string {
  switch (type.base) {
    case 'leafref':
      // yanglint prints only the end of a chain of leafrefs.
      return type.target.type.base === 'leafref'
        ? ourType(type.target.type)
        : `leafref(${ourType(type.target.type)})`;
    case 'union':
      return `union(${[...new Set(type.members.map(ourType))].join()})`;
    case 'enumeration':
      return `enumeration(${[...type.values].map((pair) => pair.join('=')).join()})`;
    case 'string':
      return `string(${JSON.stringify(type.patterns.map(({ source }) => source))})`;
    default:
      return type.base;
  }
}

function ourLine(node: SchemaNode) {
  const inOperation = node.lineage.some(({ kind }) => ['rpc', 'action', 'notification'].includes(kind));
  return [
    node.lineage.map(({ name }) => `/${name}`).join(''),
    node.kind === 'action' ? 'rpc' : node.kind,
    inOperation ? '' : String(node.config),
    node.cases.map(({ choice, name }) => `${choice.name}:${name}`).join(),
    isInnerNode(node) ? node.keys.map(({ name }) => name).join('') : '',
    isLeafNode(node) ? ourType(node.type) : '',
    isLeafNode(node) ? node.defaults.map(scalarText).join() : '',
  ].join(' | ');
}

const all = (statement: Statement, keyword: string) =>
  statement.children.filter((child) => child.keyword === keyword);
const values = (statement: Statement, keyword: string) =>
  all(statement, keyword).map(({ argument }) => argument);

function theirType(type: Statement): string {
  switch (type.argument) {
    case 'leafref':
    case 'union':
      return `${type.argument}(${[...new Set(all(type, 'type').map(theirType))].join()})`;
    case 'enumeration':
      return `enumeration(${all(type, 'enum')
        .map((item) => `${item.argument}=${values(item, 'value')[0]}`)
        .join()})`;
    case 'string':
      return `string(${JSON.stringify(values(type, 'pattern'))})`;
    default:
      return type.argument!;
  }
}

/** The same lines from yanglint's `info` format: the compiled tree, with groupings and augments applied. */
function theirLines(parent: Statement, path: string, cases: string[], inOperation: boolean): string[] {
  return parent.children.flatMap((node) => {
    const { keyword, argument = keyword } = node;
    if (keyword === 'choice') return theirLines(node, path, cases, inOperation);
    if (keyword === 'case')
      return theirLines(node, path, [...cases, `${parent.argument}:${argument}`], inOperation);
    if (!KINDS.includes(keyword)) return [];
    const isOperation = inOperation || ['rpc', 'action', 'notification'].includes(keyword);
    const line = [
      `${path}/${argument}`,
      keyword === 'action' ? 'rpc' : keyword,
      isOperation ? '' : values(node, 'config')[0],
      cases.join(),
      // yanglint 2.1 prints keys with no separator, or with a stray one.
      values(node, 'key').join('').replace(/[, ]/g, ''),
      all(node, 'type').map(theirType).join(),
      values(node, 'default').join(),
    ].join(' | ');
    return [line, ...theirLines(node, `${path}/${argument}`, [], isOperation)];
  });
}

describe('the compiler agrees with yanglint on path, kind, config, cases, keys, type and default', () => {
  it.each([
    ['ietf', 'yang/ietf', undefined],
    ['ietf with the newer drafts', 'yang/ietf', withNewerDrafts],
    ['openconfig', 'yang/openconfig', undefined],
    ['huawei', 'yang/vendor/huawei-vrp', undefined],
    ['cisco', 'yang/vendor/cisco-iosxr', undefined],
  ])('for every node of %s', (_name, folder, listModules) => {
    const directory = shared(folder);
    const modules = listModules?.() ?? modulesOf(directory);

    const schema = compileSchema(structuredClone(loadSchemaSource({ paths: [directory], modules })));
    const ours = schema.nodes
      .slice(1)
      // yanglint does not print an input or output that is empty.
      .filter((node) => !((node.kind === 'input' || node.kind === 'output') && node.children.length === 0))
      .map((node) => `${node.lineage[0]!.module.name} ${ourLine(node)}`);

    const info = run('yanglint', ['-Q', '-p', directory, '-f', 'info', ...modules]);
    const theirs = parseYang(`modules { ${info} }`, 'yanglint').children.flatMap((module) =>
      theirLines(module, '', [], false).map((line) => `${module.argument} ${line}`),
    );

    const [ourSet, theirSet] = [new Set(ours), new Set(theirs)];
    expect({
      onlyOurs: ours.filter((line) => !theirSet.has(line)).slice(0, 10),
      onlyTheirs: theirs.filter((line) => !ourSet.has(line)).slice(0, 10),
    }).toEqual({ onlyOurs: [], onlyTheirs: [] });
    expect(ours.length).toBe(theirs.length);
    expect(ours.length).toBeGreaterThan(500);
  });
});

describe('values get the verdict and the canonical form that yanglint gives', () => {
  const directory = mkdtempSync(join(tmpdir(), 'yang-'));
  afterAll(() => rmSync(directory, { recursive: true }));
  const [moduleFile, dataFile] = [join(directory, 'm.yang'), join(directory, 'data.json')];

  function verdict(read: () => unknown, isRefusal: (error: unknown) => boolean) {
    try {
      return read();
    } catch (error) {
      if (isRefusal(error)) return 'refused';
      throw error;
    }
  }

  it.each<[string, unknown[]]>([
    ['int8 { range "min..0 | 5"; }', [-128, -129, 1, 5, '5', true]],
    ['int64;', ['+7', '-0', '-9223372036854775808', '9223372036854775808', '1.0', '']],
    [
      'decimal64 { fraction-digits 2; range "-1.5..10"; }',
      ['-1.50', '-1.51', '+03', '0.001', '10.00', '1e1'],
    ],
    ['string { length 2; }', ['é😀', 'abc', 'a\t', 'a\u0001']],
    [String.raw`string { pattern '^\d{2,3}|[^a-c]\p{Lu}$'; }`, ['^12', '12', '^1234', 'dÉ$', 'aÉ$', 'dÉ']],
    ['bits { bit b { position 2; } bit a { position 1; } }', ['b a', '', 'a a', 'c']],
    ['binary { length 1..2; }', ['QQ==', 'QUFB', 'QQ', '']],
    ['empty;', [[null], '', true]],
    ['identityref { base animal; }', ['m:cat', 'cat', 'animal', 'x:cat']],
    ['union { type uint8; type int64; type enumeration { enum a; } }', [5, '+5', 'a', 'b']],
    ['inet:ip-address;', ['192.0.2.1', '192.0.2.256', '2001:db8::1', '2001:db8:::1', 'fe80::1%eth0']],
    ['inet:domain-name;', ['example.com.', 'a..b', '-a', '.']],
  ])('for %s', (type, inputs) => {
    writeFileSync(
      moduleFile,
      `module m { yang-version 1.1; namespace urn:m; prefix m; import ietf-inet-types { prefix inet; }
         identity animal; identity cat { base animal; } leaf x { type ${type} } }`,
    );
    const paths = [shared('yang/ietf')];
    const [leaf] = compileSchema(loadSchemaSource({ paths, modules: [moduleFile] })).nodes.filter(isLeafNode);
    const askYanglint = (value: unknown) => {
      writeFileSync(dataFile, JSON.stringify({ 'm:x': value }));
      return JSON.parse(run('yanglint', ['-p', ...paths, '-f', 'json', moduleFile, dataFile]))['m:x'];
    };

    const ours = inputs.map((value) =>
      verdict(
        () => parseJsonScalar(leaf!, value),
        (error) => error instanceof DataError,
      ),
    );
    const theirs = inputs.map((value) =>
      verdict(
        () => askYanglint(value),
        (error) => String(error).includes('exited with'),
      ),
    );
    expect(ours).toEqual(theirs);
  });
});
