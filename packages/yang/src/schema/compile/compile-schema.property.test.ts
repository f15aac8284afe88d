import fc from 'fast-check';
import { it } from 'vitest';
import { SchemaError } from '../../errors.js';
import { fuzz } from '../testing/fuzz.js';
import { compileBody } from '../testing/modules.js';

const TOKENS = `
  feature f ; identity i ; identity j { base i ; }
  typedef t { type union { type int8 { range 1..9 ; } type identityref { base i ; } } default j ; }
  grouping g { leaf k { type t ; } choice h { default a ; leaf a { type bits { bit b ; } } } }
  list l { key k ; unique h/a/a ; uses g { refine k { config true ; } } action x ; }
  augment /l/h { if-feature f ; leaf r { type leafref { path ../k ; } default 1 ; } }
  deviation /l/h/a/a { deviate replace { type string { pattern a+ ; length 1 ; } } }`
  .trim()
  .split(/\s+/);

const wordPositions = TOKENS.flatMap((token, index) => ('{};'.includes(token) ? [] : [index]));
const position = fc.constantFrom(...wordPositions);

it('compiles a module with words swapped, or refuses it with file and line', () => {
  compileBody(TOKENS.join(' '));
  fc.assert(
    fc.property(fc.array(fc.tuple(position, position), { minLength: 1, maxLength: 2 }), (swaps) => {
      const tokens = [...TOKENS];
      for (const [to, from] of swaps) tokens[to] = TOKENS[from]!;
      try {
        return compileBody(tokens.join(' ')).nodes.every((node, index) => node.id === index);
      } catch (error) {
        return error instanceof SchemaError && /^<text 1>:2: .+$/.test(error.message);
      }
    }),
    fuzz(1500),
  );
});
