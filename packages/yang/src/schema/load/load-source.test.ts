import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { compileSchema, loadSchemaSource, parseYang, printYang, type SchemaOptions } from '../index.js';
import { leafAt, moduleText, pathsOf } from '../testing/modules.js';

const root = mkdtempSync(join(tmpdir(), 'yang-'));
afterAll(() => rmSync(root, { recursive: true }));

const files = {
  'old/t@2020-01-01.yang': moduleText('t', 'revision 2020-01-01; typedef n { type int8; } identity i;'),
  'new/deep/t.yang': moduleText(
    't',
    'revision 2020-01-01; revision 2022-01-01; typedef n { type int16; } identity i;',
  ),
  'latest.yang': moduleText('latest', 'leaf x { type t:n; }', ['t']),
  'pinned.yang': moduleText(
    'pinned',
    'import t { prefix t; revision-date 2020-01-01; } leaf x { type t:n; }',
  ),
  'whole.yang': moduleText('whole', 'include part; typedef own { type boolean; } container c { uses g; }'),
  'part.yang':
    'submodule part { belongs-to whole { prefix w; } grouping g { leaf x { type w:own; } } leaf y { type own; } }',
  'broken.yang': 'module broken {',
  'misnamed.yang': moduleText('other', ''),
  'ping.yang': moduleText('ping', '', ['pong']),
  'pong.yang': moduleText('pong', '', ['ping']),
  'needy.yang': moduleText('needy', '\nimport absent { prefix a; }'),
};
for (const [name, text] of Object.entries(files)) {
  mkdirSync(dirname(join(root, name)), { recursive: true });
  writeFileSync(join(root, name), text);
}
symlinkSync(root, join(root, 'loop'), 'junction');

const compile = (options: SchemaOptions) =>
  compileSchema(structuredClone(loadSchemaSource({ paths: [root], ...options })));

describe('loading modules', () => {
  it('imports the newest revision unless one is named', () => {
    const schema = compile({ modules: ['latest', 'pinned'] });
    expect([leafAt(schema, 'latest:x').type.base, leafAt(schema, 'pinned:x').type.base]).toEqual([
      'int16',
      'int8',
    ]);
    expect(schema.modules.get('t')).toMatchObject({ revision: '2022-01-01', implemented: false });
    expect(schema.allModules.map(({ name }) => name)).toEqual(['t', 'latest', 't', 'pinned']);
  });

  it('imports the implemented revision, whatever the order of the requests', () => {
    expect(leafAt(compile({ modules: ['latest', 't', 't@2020-01-01'] }), 'latest:x').type.base).toBe('int8');
  });

  it('finds submodules beside a module that is given by its path', () => {
    const schema = compile({ paths: [], modules: [join(root, 'whole.yang')] });
    expect(pathsOf(schema)).toEqual(['whole:c', 'whole:c/x', 'whole:y']);
    expect(schema.modules.get('whole')?.submodules).toMatchObject([
      { name: 'part', text: files['part.yang'] },
    ]);
  });

  it('uses a fallback only where no file has that name, and then for any revision', () => {
    const fallback = parseYang(moduleText('t', 'typedef n { type int64; }'), 'built-in');
    expect(leafAt(compile({ modules: ['latest'], fallbacks: [fallback] }), 'latest:x').type.base).toBe(
      'int16',
    );
    const schema = compile({ paths: [], texts: [files['pinned.yang']], fallbacks: [fallback] });
    expect(leafAt(schema, 'pinned:x').type.base).toBe('int64');
    expect(schema.modules.get('t')?.text).toBe(printYang(fallback));
  });

  it.each<[SchemaOptions, string | RegExp]>([
    [{ modules: ['latset'] }, /^module "latset" was not found in .*; did you mean "latest"\?$/],
    [{ modules: ['t@2021-01-01'] }, /revision 2021-01-01 of module "t" .*; there is 2022-01-01, 2020-01-01/],
    [{ modules: ['t@2020-01-01', 't@2022-01-01'] }, 'only one revision of "t" can be implemented'],
    [{ modules: ['needy'] }, 'needy.yang:3: module "absent" was not found'],
    [{ modules: ['part'] }, '"part" is a submodule; ask for its module "whole"'],
    [{ modules: ['ping'] }, 'pong.yang:1: circular import: ping -> pong -> ping'],
    [{ modules: ['broken'] }, 'broken.yang:1: the "{" of this "module" is never closed'],
    [{ modules: ['misnamed'] }, 'expected "misnamed" in this file, found "other"'],
    [{ modules: [join(root, 'none.yang')] }, 'none.yang: it does not exist'],
    [{ paths: [join(root, 'none')] }, /cannot read the YANG directory .*none: it does not exist/],
  ])('explains failure %#', (options, message) => {
    expect(() => compile(options)).toThrow(message);
  });
});
