import fc from 'fast-check';
import { expect, it } from 'vitest';
import { SchemaError } from '../../errors.js';
import { fuzz } from '../testing/fuzz.js';
import { compilePattern } from './compile-pattern.js';

/** Patterns that mean the same in XSD and in JavaScript. */
const { pattern } = fc.letrec<{ pattern: string; piece: string }>((tie) => ({
  pattern: fc
    .array(
      fc.array(tie('piece'), { maxLength: 3 }).map((pieces) => pieces.join('')),
      { minLength: 1, maxLength: 2 },
    )
    .map((branches) => branches.join('|')),
  piece: fc
    .tuple(
      fc.oneof(
        { maxDepth: 1 },
        fc.constantFrom('a', 'b', '😀', '.', '[ab]', '[^a]', '[a-é]', String.raw`\p{L}`),
        tie('pattern').map((inner) => `(${inner})`),
      ),
      fc.constantFrom('', '', '?', '*', '+', '{2}', '{0,2}', '{1,}'),
    )
    .map((parts) => parts.join('')),
}));

const text = fc.string({ unit: fc.constantFrom('a', 'b', 'é', '😀'), maxLength: 5 });

it('matches what JavaScript matches', () => {
  fc.assert(
    fc.property(pattern, fc.array(text, { minLength: 10 }), (source, texts) => {
      const ours = compilePattern(source);
      const theirs = new RegExp(`^(?:${source})$`, 'u');
      expect(texts.map((each) => ours.accepts(each))).toEqual(texts.map((each) => theirs.test(each)));
    }),
    fuzz(500),
  );
});

it('compiles any text, or refuses it with a cause', () => {
  const noise = fc.string({ unit: fc.constantFrom(...Array.from('ap1,-^$|?*+.\\()[]{}')) });
  fc.assert(
    fc.property(noise, fc.boolean(), (source, anchors) => {
      try {
        return typeof compilePattern(source, { anchors }).accepts('a1') === 'boolean';
      } catch (error) {
        return error instanceof SchemaError && error.message.startsWith('bad pattern');
      }
    }),
    fuzz(3000),
  );
});
