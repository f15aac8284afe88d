import type { Scalar } from '../schema/leaf-type.js';
import { asciiTable, Token, type ByteWriter } from './byte-writer.js';
import { writeDigits, writeSignedDigits } from './integers.js';
import { spellMember, type Syntax } from './syntax.js';

const QUOTE = 0x22;
const UNESCAPED = asciiTable(/[ !#-[\]-~]/);
const TRUE = Token.of('true');
const FALSE = Token.of('false');
const EMPTY = Token.of('[null]');

function writeText(out: ByteWriter, text: string): void {
  out.byte(QUOTE);
  if (out.asciiIf(UNESCAPED, text)) out.byte(QUOTE);
  else out.utf8(JSON.stringify(text).slice(1));
}

/** Scalars are stored in their RFC 7951 form, so the type has nothing to add. */
function writeScalar(out: ByteWriter, value: Scalar): void {
  if (typeof value === 'string') writeText(out, value);
  else if (typeof value === 'number') writeSignedDigits(out, value);
  else if (typeof value === 'boolean') out.token(value ? TRUE : FALSE);
  else out.token(EMPTY);
}

/** RFC 7951. */
export const jsonSyntax: Syntax = {
  encoding: 'json',
  separator: Token.of(','),
  objectOpen: Token.of('{'),
  objectClose: Token.of('}'),
  arrayOpen: Token.of('['),
  arrayClose: Token.of(']'),
  quote: Token.of(QUOTE),
  empty: EMPTY,

  spell(name, qualifier, shape) {
    return spellMember(this, Token.of(qualifier ? `"${qualifier.name}:${name}":` : `"${name}":`), shape);
  },
  writeText,
  openText: (out) => out.byte(QUOTE),
  writeUnsigned: writeDigits,
  writeNumeral(out, value) {
    out.byte(QUOTE);
    writeDigits(out, value);
    out.byte(QUOTE);
  },
  writeEnum: writeText,
  writeAny: (out, json) => out.utf8(JSON.stringify(json)),
  scalarWriter: () => writeScalar,
};
