import { DataError, type DataErrorTag } from '../errors.js';
import type { Json } from '../tree/data.js';
import { setMember } from './set-member.js';

export const MAX_JSON_DEPTH = 256;

/** Holds where the values are limited. A larger object is slow to build and to write. */
const MAX_MEMBERS = 10_000;

const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
const ESCAPE = /\\(?:["\\/bfnrt]|u[\da-fA-F]{4})/y;
const WORDS = [
  ['true', true],
  ['false', false],
  ['null', null],
] as const;
/** A double keeps any decimal of this many digits. */
const EXACT_DIGITS = 15;

const QUOTE = 0x22;
const BACKSLASH = 0x5c;

/**
 * Reads JSON that a user wrote. Unlike JSON.parse it refuses duplicate members, tells line and column, and
 * gives a number that a double would round as a string. A byte order mark is skipped.
 */
export function parseJson(text: string, file?: string, maxValues = Infinity): Json {
  return new JsonParser(text.startsWith('\ufeff') ? text.slice(1) : text, file, maxValues).document();
}

class JsonParser {
  private at = 0;
  private values = 0;

  constructor(
    private readonly text: string,
    private readonly file: string | undefined,
    private readonly maxValues: number,
  ) {}

  document(): Json {
    const value = this.value(0);
    if (this.peek() !== '') this.expected('the end of the text');
    return value;
  }

  private value(depth: number): Json {
    if (++this.values > this.maxValues) this.fail(`more than ${this.maxValues} values`, 'too-big');
    const next = this.peek();
    if (next === '"') return this.string();
    if (next !== '{' && next !== '[') return this.numberOrWord();
    if (depth === MAX_JSON_DEPTH) this.fail(`nested deeper than ${MAX_JSON_DEPTH} levels`, 'too-big');
    this.at++;
    return next === '{' ? this.object(depth + 1) : this.array(depth + 1);
  }

  private object(depth: number): Json {
    const object: Record<string, Json> = {};
    if (this.skip('}')) return object;
    let members = 0;
    do {
      if (++members > MAX_MEMBERS && this.maxValues < Infinity)
        this.fail(`an object has more than ${MAX_MEMBERS} members`, 'too-big');
      if (this.peek() !== '"') this.expected('a member name in double quotes');
      const start = this.at;
      const name = this.string();
      if (Object.hasOwn(object, name)) {
        this.at = start;
        this.fail(`the member ${JSON.stringify(name)} appears twice`);
      }
      if (!this.skip(':')) this.expected("':'");
      setMember(object, name, this.value(depth));
    } while (this.skip(','));
    if (!this.skip('}')) this.expected("',' or '}'");
    return object;
  }

  private array(depth: number): Json {
    const array: Json[] = [];
    if (this.skip(']')) return array;
    do array.push(this.value(depth));
    while (this.skip(','));
    if (!this.skip(']')) this.expected("',' or ']'");
    return array;
  }

  private string(): string {
    const { text } = this;
    const start = this.at++;
    let escaped = false;
    for (let code = text.charCodeAt(this.at); code !== QUOTE; code = text.charCodeAt(this.at)) {
      if (code === BACKSLASH) {
        if (this.match(ESCAPE) === undefined) this.fail('this escape is not valid');
        escaped = true;
      } else if (code >= 0x20) {
        this.at++;
      } else {
        this.expected('a closing quote');
      }
    }
    this.at++;
    return escaped ? (JSON.parse(text.slice(start, this.at)) as string) : text.slice(start + 1, this.at - 1);
  }

  private numberOrWord(): Json {
    const literal = this.match(NUMBER);
    if (literal !== undefined) return exactNumber(literal);
    for (const [word, value] of WORDS) {
      if (!this.text.startsWith(word, this.at)) continue;
      this.at += word.length;
      return value;
    }
    return this.expected('a value');
  }

  private match(pattern: RegExp): string | undefined {
    const start = (pattern.lastIndex = this.at);
    if (!pattern.test(this.text)) return undefined;
    this.at = pattern.lastIndex;
    return this.text.slice(start, this.at);
  }

  /** The next character that is not white space; empty at the end. */
  private peek(): string {
    let code = this.text.charCodeAt(this.at);
    while (code === 0x20 || code === 0x0a || code === 0x0d || code === 0x09)
      code = this.text.charCodeAt(++this.at);
    return this.text.charAt(this.at);
  }

  private skip(character: string): boolean {
    if (this.peek() !== character) return false;
    this.at++;
    return true;
  }

  private expected(what: string): never {
    const found = this.text.codePointAt(this.at);
    const shown = found === undefined ? 'the end of the text' : JSON.stringify(String.fromCodePoint(found));
    return this.fail(`expected ${what}, found ${shown}`);
  }

  private fail(cause: string, tag: DataErrorTag = 'malformed-message'): never {
    const lines = this.text.slice(0, this.at).split(/\r\n?|\n/);
    const column = (lines.at(-1)?.length ?? 0) + 1;
    const place =
      this.file === undefined
        ? `line ${lines.length}, column ${column}`
        : `${this.file}:${lines.length}:${column}`;
    throw new DataError(tag, `${place}: ${cause}`);
  }
}

function exactNumber(literal: string): number | string {
  const value = Number(literal);
  if (Math.abs(value) > Number.MAX_SAFE_INTEGER) return literal;
  if (literal.length <= EXACT_DIGITS && Math.abs(value) > 1e-300) return value;
  return significantDigits(literal) === significantDigits(String(value)) ? value : literal;
}

function significantDigits(literal: string): string {
  const digits = literal.replace(/[eE].*|[-.]/g, '');
  let end = digits.length;
  while (digits[end - 1] === '0') end--;
  return digits.slice(0, end).replace(/^0+/, '');
}
