import { unicodeBlock } from './unicode-blocks.js';

export type CharacterSet = (codePoint: number) => boolean;

const CATEGORY = /^(?:L[ultmo]?|M[nce]?|N[dlo]?|P[cdseifo]?|Z[slp]?|S[mcko]?|C[cfons]?)$/;
/** NameStartChar of XML 1.0 §2.3. */
const NAME_START = anyOf([
  matching(/[:A-Z_a-z\u00C0-\u00D6\u00D8-\u00F6\u00F8-\u02FF\u0370-\u037D\u037F-\u1FFF]/u),
  between(0x200c, 0x200d),
  matching(/[\u2070-\u218F\u2C00-\u2FEF\u3001-\uD7FF\uF900-\uFDCF\uFDF0-\uFFFD\u{10000}-\u{EFFFF}]/u),
]);
const NAME = anyOf([NAME_START, between(0x300, 0x36f), matching(/[-.0-9\u00B7\u203F\u2040]/u)]);
const SPACE = matching(/[ \t\n\r]/);
const DIGIT = matching(/\p{Nd}/u);
const NOT_WORD = matching(/[\p{P}\p{Z}\p{C}]/u);

export const WILDCARD = matching(/[^\n\r]/u);

/** The multi-character escapes of XML Schema Part 2, §F.1.1, by their letter. */
export const CLASS_ESCAPES: ReadonlyMap<string, CharacterSet> = new Map(
  Object.entries({
    s: SPACE,
    S: not(SPACE),
    i: NAME_START,
    I: not(NAME_START),
    c: NAME,
    C: not(NAME),
    d: DIGIT,
    D: not(DIGIT),
    // XSD leaves the underscore out, but authors mean it and libyang takes it.
    w: anyOf([not(NOT_WORD), matching(/_/)]),
    W: NOT_WORD,
  }),
);

/** The set that `\p{name}` stands for. */
export function unicodeProperty(name: string): CharacterSet | undefined {
  if (CATEGORY.test(name)) return matching(new RegExp(`\\p{${name}}`, 'u'));
  const ranges = name.startsWith('Is') ? unicodeBlock(name.slice(2)) : [];
  return ranges.length > 0 ? anyOf(ranges.map(([low, high]) => between(low, high))) : undefined;
}

export function between(low: number, high: number): CharacterSet {
  return (codePoint) => codePoint >= low && codePoint <= high;
}

export function not(set: CharacterSet): CharacterSet {
  return (codePoint) => !set(codePoint);
}

export function anyOf(sets: readonly CharacterSet[]): CharacterSet {
  return (codePoint) => sets.some((set) => set(codePoint));
}

function matching(oneCharacter: RegExp): CharacterSet {
  return (codePoint) => oneCharacter.test(String.fromCodePoint(codePoint));
}
