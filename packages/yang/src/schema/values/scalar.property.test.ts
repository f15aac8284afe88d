import fc from 'fast-check';
import { expect, it } from 'vitest';
import { DataError } from '../../errors.js';
import { isLeafNode, parseJsonScalar, parseTextScalar, scalarText } from '../index.js';
import { fuzz } from '../testing/fuzz.js';
import { compileBody } from '../testing/modules.js';

const leaves = compileBody(`
  leaf a { type int32; } leaf b { type int64; } leaf c { type decimal64 { fraction-digits 3; } }
  leaf d { type string; } leaf e { type binary; } leaf f { type bits { bit a; bit b; } }
  leaf g { type instance-identifier; }`).nodes.filter(isLeafNode);

const value = fc.oneof(
  fc.string({ unit: fc.constantFrom('0', '7', '.', '-', '+', ' ', 'a', 'b', '=', '\0'), maxLength: 5 }),
  fc.string({ unit: fc.constantFrom('/m:a', '/b', '[1]', "[k='v']", '[.="\'"]', '[', ':'), maxLength: 4 }),
  fc.double(),
  fc.bigInt(),
  fc.anything({ maxDepth: 1 }),
);

it('refuses a value in one line, or gives a form that is stable in JSON and in text', () => {
  fc.assert(
    fc.property(value, (input) => {
      for (const leaf of leaves) {
        let canonical;
        try {
          canonical = parseJsonScalar(leaf, input);
        } catch (error) {
          expect(error instanceof DataError && !error.message.includes('\n')).toBe(true);
          continue;
        }
        expect(parseJsonScalar(leaf, canonical)).toBe(canonical);
        expect(parseTextScalar(leaf, scalarText(canonical))).toBe(canonical);
      }
    }),
    fuzz(1000),
  );
});
