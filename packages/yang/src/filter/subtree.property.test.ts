import fc from 'fast-check';
import { expect, it } from 'vitest';
import { FilterError } from '../errors.js';
import type { Json } from '../tree/index.js';
import { fuzzRuns } from './testing/fuzz.js';
import { filtered } from './testing/network.js';

it('answers any JSON with a selection or a FilterError', () => {
  const names = fc.constantFrom(
    'name',
    'mtu',
    'vlan',
    'stats',
    'errors',
    'spare',
    'medium',
    'laser',
    '__proto__',
    'x:y',
    '',
  );
  const { content } = fc.letrec<{ content: Json }>((tie) => ({
    content: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom(null, '', 'eth0', 10, 1e30, true, 'net:wired', '\ud800'),
      fc.array(tie('content'), { maxLength: 2 }),
      fc.dictionary(names, tie('content'), { maxKeys: 2 }),
    ),
  }));
  fc.assert(
    fc.property(
      fc.oneof(
        content,
        content.map((port) => ({ ports: { port } })),
      ),
      (subtree) => {
        try {
          filtered({ subtree });
        } catch (error) {
          expect(error).toBeInstanceOf(FilterError);
        }
      },
    ),
    fuzzRuns(2000),
  );
});
