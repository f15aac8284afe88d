import type { Interval, Pattern, PatternState } from '@yangcast/yang';
import { rotated, type Dice } from './dice.js';

/** From the most readable characters to the least. */
const ALPHABETS = [
  'abcdefghijklmnopqrstuvwxyz0123456789',
  'ABCDEFGHIJKLMNOPQRSTUVWXYZ',
  '-._:/',
  '@+=,#*%&$!?~^|;<>()[]{}\'"`\\ ',
  'éαжאع中あ',
].map((alphabet) => Array.from(alphabet));
const USUAL_LENGTH = 8;
const MAX_LENGTH = 2048;
/** Characters tried for one text. */
const MAX_STEPS = 200_000;

/** A text of an allowed length that all the patterns accept, found by walking their automata together. */
export function matchingText(
  { patterns, lengths }: { readonly patterns: readonly Pattern[]; readonly lengths: readonly Interval[] },
  dice: Dice,
): string | undefined {
  const deadEnds = new Set<string>();
  let steps = 0;

  function complete(states: readonly PatternState[], left: number): string | undefined {
    const passes = (state: PatternState, at: number): boolean =>
      left === 0 ? state.accepting !== patterns[at]?.inverted : !state.final || !!patterns[at]?.inverted;
    if (!states.every(passes)) return undefined;
    if (left === 0) return '';
    const place = `${left} ${states.map(({ id }) => id).join()}`;
    if (deadEnds.has(place)) return undefined;
    for (const alphabet of ALPHABETS) {
      for (const character of rotated(alphabet, dice.integer(0, alphabet.length - 1))) {
        if (++steps > MAX_STEPS) return undefined;
        const rest = complete(
          states.map((state) => state.after(character.charCodeAt(0))),
          left - 1,
        );
        if (rest !== undefined) return character + rest;
      }
    }
    deadEnds.add(place);
    return undefined;
  }

  const start = patterns.map((pattern) => pattern.start());
  for (const length of lengthsToTry()) {
    if (!lengths.some(({ min, max }) => length >= min && length <= max)) continue;
    const text = complete(start, length);
    if (text !== undefined || steps > MAX_STEPS) return text;
  }
  return undefined;
}

function* lengthsToTry(): Generator<number> {
  for (let length = USUAL_LENGTH; length > 0; length--) yield length;
  for (let length = USUAL_LENGTH + 1; length <= MAX_LENGTH; length++) yield length;
  yield 0;
}
