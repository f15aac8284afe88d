import { FilterError } from '../../errors.js';

export interface Token {
  readonly kind: 'literal' | 'number' | 'variable' | 'name' | 'symbol' | 'end';
  /** Without a literal's quotes or a variable's `$`. */
  readonly text: string;
  readonly offset: number;
}

const NAME = String.raw`[\p{L}_][\p{L}\p{N}\p{M}_.\-]*`;
const SPACE = /[ \t\r\n]*/y;
const FORMS: readonly (readonly [Token['kind'], RegExp])[] = [
  ['literal', /"([^"]*)"|'([^']*)'/y],
  ['number', /\d+(?:\.\d*)?|\.\d+/y],
  ['variable', new RegExp(String.raw`\$(${NAME}(?::${NAME})?)`, 'uy')],
  ['name', new RegExp(String.raw`${NAME}(?::(?:${NAME}|\*))?`, 'uy')],
  ['symbol', /\/\/|::|\.\.|!=|<=|>=|[()[\].@,/|+\-=<>*]/y],
];

export function syntaxError(cause: string, offset: number): FilterError {
  return new FilterError(`XPath syntax error at character ${offset + 1}: ${cause}`);
}

/** Reads the token at or after an offset (XPath 1.0 §3.7). The parser tells operators from names. */
export function readToken(text: string, from: number): { token: Token; end: number } {
  SPACE.lastIndex = from;
  SPACE.test(text);
  const offset = SPACE.lastIndex;
  if (offset === text.length) return { token: { kind: 'end', text: '', offset }, end: offset };
  for (const [kind, form] of FORMS) {
    form.lastIndex = offset;
    const match = form.exec(text);
    if (match)
      return { token: { kind, text: match[1] ?? match[2] ?? match[0], offset }, end: form.lastIndex };
  }
  const character = text.charAt(offset);
  const isQuote = character === '"' || character === "'";
  throw syntaxError(
    isQuote ? 'this quote is never closed' : `unexpected ${JSON.stringify(character)}`,
    offset,
  );
}
