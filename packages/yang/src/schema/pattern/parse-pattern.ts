import { SchemaError } from '../../errors.js';
import {
  anyOf,
  between,
  type CharacterSet,
  CLASS_ESCAPES,
  not,
  unicodeProperty,
  WILDCARD,
} from './character-sets.js';

export type Term =
  /** `cost` is in proportion to the time that a look-up in the set takes. */
  | { readonly kind: 'set'; readonly set: CharacterSet; readonly cost: number }
  | { readonly kind: 'sequence' | 'choice'; readonly terms: readonly Term[] }
  | { readonly kind: 'repeat'; readonly term: Term; readonly min: number; readonly max: number };

const MAX_LENGTH = 65_536;
const MAX_DEPTH = 100;
const NOTHING: Term = { kind: 'sequence', terms: [] };
const CONTROL_ESCAPES: Readonly<Record<string, number>> = { n: 0x0a, r: 0x0d, t: 0x09, f: 0x0c };
const QUANTITY = /\{(\d+)(,(\d*))?\}/y;
const PROPERTY = /\{([^}]*)\}/y;
const POSIX_CLASS = /\[:[a-z]{4,6}:\]/y;
const HEX_ESCAPE = /x([\da-fA-F]{2})|u([\da-fA-F]{4})/y;

export function patternError(source: string, cause: string): SchemaError {
  return new SchemaError(`bad pattern ${JSON.stringify(source.slice(0, 80))}: ${cause}`);
}

/**
 * Parses a regular expression of XML Schema Part 2, appendix F. It also takes the Perl habits whose meaning
 * is plain: `(?:`, lazy quantifiers, `\xHH`, escaped punctuation, and a bare `-`, `[`, `]` or brace.
 * With `anchors`, a `^` that starts a branch and a `$` that ends one are anchors, not characters.
 */
export function parsePattern(source: string, anchors: boolean): Term {
  return new PatternParser(source, anchors).parse();
}

class PatternParser {
  private position = 0;

  constructor(
    private readonly source: string,
    private readonly anchors: boolean,
  ) {}

  parse(): Term {
    if (this.source.length > MAX_LENGTH)
      throw this.error(`it is longer than the limit of ${MAX_LENGTH} characters`);
    const term = this.choice(0);
    if (this.peek() !== '') throw this.error('a ")" has no "("');
    return term;
  }

  private choice(depth: number): Term {
    const terms = [this.branch(depth)];
    while (this.take('|')) terms.push(this.branch(depth));
    return { kind: 'choice', terms };
  }

  private branch(depth: number): Term {
    const terms: Term[] = [];
    if (this.anchors) this.take('^');
    while (!this.atBranchEnd()) terms.push(this.quantified(this.atom(depth)));
    return { kind: 'sequence', terms };
  }

  private atBranchEnd(): boolean {
    return ['', '|', ')'].includes(this.peek());
  }

  private quantified(term: Term): Term {
    const bounds = this.quantifier();
    if (!bounds) return term;
    const [min, max] = bounds;
    if (min > max) throw this.error(`the count {${min},${max}} runs backwards`);
    this.take('?');
    return { kind: 'repeat', term, min, max };
  }

  private quantifier(): [min: number, max: number] | undefined {
    if (this.take('?')) return [0, 1];
    if (this.take('*')) return [0, Infinity];
    if (this.take('+')) return [1, Infinity];
    const [, min, comma, max] = this.match(QUANTITY);
    if (min === undefined) return undefined;
    return [Number(min), comma ? Number(max === '' ? Infinity : max) : Number(min)];
  }

  private atom(depth: number): Term {
    if (this.take('(')) return this.group(this.deeper(depth));
    if (['?', '*', '+'].includes(this.peek())) throw this.error(`"${this.peek()}" has nothing to repeat`);
    const start = this.position;
    const set = this.characterSet(depth);
    const isAnchor = this.anchors && this.source[start] === '$' && this.atBranchEnd();
    return isAnchor ? NOTHING : { kind: 'set', set, cost: Math.ceil((this.position - start) / 8) };
  }

  private characterSet(depth: number): CharacterSet {
    if (this.take('[')) return this.characterClass(this.deeper(depth));
    return this.take('.') ? WILDCARD : toSet(this.character());
  }

  private group(depth: number): Term {
    if (!this.take('?:') && this.peek() === '?') throw this.error('XSD has no "(?" groups');
    const term = this.choice(depth);
    if (!this.take(')')) throw this.error('a "(" is never closed');
    return term;
  }

  private characterClass(depth: number): CharacterSet {
    const isNegated = this.take('^');
    const members: CharacterSet[] = [];
    let subtracted: CharacterSet | undefined;
    do {
      if (this.peek() === '' || subtracted) throw this.error('a "[" is never closed');
      if (members.length > 0 && this.take('-[')) subtracted = this.characterClass(this.deeper(depth));
      else members.push(this.classMember());
    } while (!this.take(']'));
    const set = isNegated ? not(anyOf(members)) : anyOf(members);
    return subtracted ? not(anyOf([not(set), subtracted])) : set;
  }

  private classMember(): CharacterSet {
    const [posixClass] = this.match(POSIX_CLASS);
    if (posixClass) throw this.error(`XSD has no POSIX classes such as ${posixClass}`);
    const low = this.character();
    if (typeof low !== 'number' || this.peek() !== '-' || ['', '[', ']'].includes(this.peek(1)))
      return toSet(low);
    if (this.source.startsWith('--[', this.position)) return toSet(low);
    this.position++;
    const high = this.character();
    if (typeof high !== 'number') return anyOf([toSet(low), toSet('-'.charCodeAt(0)), high]);
    if (low > high)
      throw this.error(`the range ${JSON.stringify(String.fromCodePoint(low, 0x2d, high))} runs backwards`);
    return between(low, high);
  }

  /** A code point, or the set of a class escape. */
  private character(): number | CharacterSet {
    if (!this.take('\\')) return this.codePoint();
    const letter = this.peek();
    if (letter === '') throw this.error('it ends in a backslash');
    const [, byte, unit = byte] = this.match(HEX_ESCAPE);
    if (unit !== undefined) return parseInt(unit, 16);
    if (!/[A-Za-z\d]/.test(letter)) return this.codePoint();
    this.position++;
    if (letter === 'p') return this.property();
    if (letter === 'P') return not(this.property());
    const escape = CONTROL_ESCAPES[letter] ?? CLASS_ESCAPES.get(letter);
    if (escape === undefined) throw this.error(`XSD has no escape \\${letter}`);
    return escape;
  }

  private property(): CharacterSet {
    const [, name = ''] = this.match(PROPERTY);
    const set = unicodeProperty(name);
    if (!set) throw this.error(`unknown category or block ${JSON.stringify(name)}`);
    return set;
  }

  private codePoint(): number {
    const codePoint = this.source.codePointAt(this.position) ?? 0;
    this.position += codePoint > 0xffff ? 2 : 1;
    return codePoint;
  }

  private deeper(depth: number): number {
    if (depth === MAX_DEPTH) throw this.error(`it nests deeper than the limit of ${MAX_DEPTH}`);
    return depth + 1;
  }

  private peek(ahead = 0): string {
    return this.source.charAt(this.position + ahead);
  }

  private take(text: string): boolean {
    if (!this.source.startsWith(text, this.position)) return false;
    this.position += text.length;
    return true;
  }

  private match(token: RegExp): readonly (string | undefined)[] {
    token.lastIndex = this.position;
    const groups = token.exec(this.source);
    if (groups) this.position = token.lastIndex;
    return groups ?? [];
  }

  private error(cause: string): SchemaError {
    return patternError(this.source, cause);
  }
}

function toSet(character: number | CharacterSet): CharacterSet {
  return typeof character === 'number' ? between(character, character) : character;
}
