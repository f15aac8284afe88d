import { DataError } from '../../errors.js';
import type { Pattern } from '../leaf-type.js';
import { Automaton, MAX_STEPS, sizeOf } from './automaton.js';
import { parsePattern, patternError } from './parse-pattern.js';

const MAX_SIZE = 200_000;

/**
 * Compiles an XSD regular expression, or throws a SchemaError. Matching takes bounded time: `accepts` throws a
 * DataError for a text that needs more. With `anchors`, a leading `^` and a trailing `$` mean what they do in
 * POSIX.
 */
export function compilePattern(
  source: string,
  { inverted = false, anchors = false }: { readonly inverted?: boolean; readonly anchors?: boolean } = {},
): Pattern & { work(): number } {
  const term = parsePattern(source, anchors);
  if (sizeOf(term) > MAX_SIZE)
    throw patternError(source, `its repeats expand to more than the limit of ${MAX_SIZE} states`);
  let automaton: Automaton | undefined;
  return {
    source,
    inverted,
    work: () => automaton?.work ?? 0,
    start: () => (automaton ??= new Automaton(term)).walk(),
    accepts(text) {
      automaton ??= new Automaton(term);
      const matches = automaton.matches(text);
      if (matches !== undefined) return matches !== inverted;
      const pattern = JSON.stringify(source.slice(0, 80));
      throw new DataError(
        'too-big',
        `matching the value with pattern ${pattern} takes more than the limit of ${MAX_STEPS} steps`,
      );
    },
  };
}
