import fc from 'fast-check';
import { expect, it } from 'vitest';
import { SchemaError } from '../../errors.js';
import type { Statement } from '../statement.js';
import { fuzz } from '../testing/fuzz.js';
import { parseYang } from './parse.js';
import { printYang } from './print.js';

const awkwardText = fc.string({
  unit: fc.constantFrom('a', 'n', ' ', '\n', '\t', '"', "'", '\\', '/', '*', ';', '{', '}', '+', 'é', '😀'),
});

const { statement } = fc.letrec<{ statement: Statement }>((tie) => ({
  statement: fc.record({
    keyword: fc.constantFrom('leaf', 'x:y', 'a-b.c'),
    argument: fc.option(awkwardText, { nil: undefined }),
    children: fc.oneof({ maxDepth: 3 }, fc.constant([]), fc.array(tie('statement'), { maxLength: 3 })),
    file: fc.constant('f'),
    line: fc.constant(0),
  }),
}));

const content = (tree: Statement): unknown => [tree.keyword, tree.argument, tree.children.map(content)];

it('parses what it prints', () => {
  fc.assert(
    fc.property(statement, (tree) => {
      expect(content(parseYang(printYang(tree), 'f'))).toEqual(content(tree));
    }),
    fuzz(500),
  );
});

it('parses any text, or refuses it with file and line', () => {
  fc.assert(
    fc.property(awkwardText, (text) => {
      try {
        return parseYang(`a ${text}`, 'f').keyword === 'a';
      } catch (error) {
        return error instanceof SchemaError && /^f:\d+: .+$/.test(error.message);
      }
    }),
    fuzz(2000),
  );
});
