import { typeOfScalar } from '../schema/index.js';
import type { Scalar } from '../schema/leaf-type.js';
import type { LeafType } from '../schema/model.js';
import { isJsonObject, type Json } from '../tree/data.js';
import { asciiTable, Token, type ByteWriter } from './byte-writer.js';
import { writeDigits, writeHead } from './integers.js';
import { spellMember, type Syntax } from './syntax.js';
import { dereferenced, someType } from './value-type.js';

// Major types and simple values, RFC 8949 §3.
const UNSIGNED = 0x00;
const NEGATIVE = 0x20;
const BYTES = 0x40;
const TEXT = 0x60;
const ARRAY = 0x80;
const MAP = 0xa0;
const TAG = 0xc0;
const FALSE = 0xf4;
const TRUE = 0xf5;
const NULL = 0xf6;
const FLOAT64 = 0xfb;
const INDEFINITE = 0x1f;
const BREAK = 0xff;

const DECIMAL_FRACTION_TAG = 4;
/** The types that are tagged text inside a union (RFC 9254 §6.12). */
const UNION_TAGS: Partial<Record<LeafType['base'], number>> = {
  bits: 43,
  enumeration: 44,
  identityref: 45,
  'instance-identifier': 46,
};

const ASCII = asciiTable(/./s);
/** A shorter run of zero bytes takes no more room than the offset that would stand for it. */
const MIN_SKIPPED_BYTES = 3;

function writeText(out: ByteWriter, text: string): void {
  const start = out.length;
  writeHead(out, TEXT, text.length);
  if (out.asciiIf(ASCII, text)) return;
  out.length = start;
  writeHead(out, TEXT, Buffer.byteLength(text));
  out.utf8(text);
}

function writeBytes(out: ByteWriter, bytes: Uint8Array): void {
  writeHead(out, BYTES, bytes.length);
  out.raw(bytes);
}

function writeInteger(out: ByteWriter, value: number | bigint): void {
  if (value >= 0) writeHead(out, UNSIGNED, value);
  else writeHead(out, NEGATIVE, typeof value === 'number' ? -1 - value : -1n - value);
}

function parseInteger(digits: string): number | bigint {
  return digits.length <= 15 ? Number(digits) : BigInt(digits);
}

/** RFC 9254 §6.3. */
function writeDecimal(out: ByteWriter, text: string, fractionDigits: number): void {
  const [whole = '', fraction = ''] = text.split('.');
  writeHead(out, TAG, DECIMAL_FRACTION_TAG);
  writeHead(out, ARRAY, 2);
  writeInteger(out, -fractionDigits);
  writeInteger(out, parseInteger(whole + fraction.padEnd(fractionDigits, '0')));
}

/** RFC 9254 §6.7: byte strings, with counts of the zero bytes that are left out between them. */
function writeBits(out: ByteWriter, names: string, positions: ReadonlyMap<string, number>): void {
  const set = names.split(' ').flatMap((name) => positions.get(name) ?? []);
  const items: (number | number[])[] = [];
  let run: number[] = [];
  let runStart = 0;
  for (const position of set.sort((a, b) => a - b)) {
    const index = position >>> 3;
    const skipped = index - runStart - run.length;
    if (skipped >= MIN_SKIPPED_BYTES) {
      if (run.length > 0) items.push(run);
      items.push(skipped);
      run = [];
      runStart = index;
    }
    run[index - runStart] = (run[index - runStart] ?? 0) | (1 << (position & 7));
  }
  if (items.length > 0) writeHead(out, ARRAY, items.length + 1);
  for (const item of [...items, run]) {
    if (typeof item === 'number') writeInteger(out, item);
    else writeBytes(out, Uint8Array.from(item));
  }
}

function writeTyped(out: ByteWriter, type: LeafType, value: Scalar): void {
  if (typeof value !== 'string') writeJson(out, value);
  else if (type.base === 'int64' || type.base === 'uint64') writeInteger(out, parseInteger(value));
  else if (type.base === 'decimal64') writeDecimal(out, value, type.fractionDigits);
  else if (type.base === 'enumeration') writeInteger(out, type.values.get(value) ?? 0);
  else if (type.base === 'bits') writeBits(out, value, type.positions);
  else if (type.base === 'binary') writeBytes(out, Buffer.from(value, 'base64'));
  else writeText(out, value);
}

function writeUnionMember(out: ByteWriter, type: LeafType, value: Scalar): void {
  const tag = UNION_TAGS[type.base];
  if (tag === undefined) {
    writeTyped(out, type, value);
  } else {
    writeHead(out, TAG, tag);
    writeJson(out, value);
  }
}

function writeFloat(out: ByteWriter, value: number): void {
  out.byte(FLOAT64);
  out.reserve(8);
  out.words.setFloat64(out.length, value);
  out.length += 8;
}

/** A value by its JSON type alone. `[null]` is the type `empty` (RFC 9254 §6.11). */
function writeJson(out: ByteWriter, json: Json): void {
  if (typeof json === 'string') {
    writeText(out, json);
  } else if (typeof json === 'number') {
    if (Number.isSafeInteger(json)) writeInteger(out, json);
    else writeFloat(out, json);
  } else if (typeof json === 'boolean') {
    out.byte(json ? TRUE : FALSE);
  } else if (isJsonObject(json)) {
    const members = Object.entries(json);
    writeHead(out, MAP, members.length);
    for (const [name, value] of members) {
      writeText(out, name);
      writeJson(out, value);
    }
  } else if (json === null || (json.length === 1 && json[0] === null)) {
    out.byte(NULL);
  } else {
    writeHead(out, ARRAY, json.length);
    for (const item of json) writeJson(out, item);
  }
}

/**
 * RFC 9254 with names as keys. Maps and arrays have indefinite length, which every decoder must take (§3),
 * so that nothing is counted ahead and bodies can be written in slices and spliced into headers.
 */
export const cborSyntax: Syntax = {
  encoding: 'cbor',
  separator: Token.EMPTY,
  objectOpen: Token.of(MAP | INDEFINITE),
  objectClose: Token.of(BREAK),
  arrayOpen: Token.of(ARRAY | INDEFINITE),
  arrayClose: Token.of(BREAK),
  quote: Token.EMPTY,
  empty: Token.of(NULL),

  spell(name, qualifier, shape) {
    const key = Token.written((out) => writeText(out, qualifier ? `${qualifier.name}:${name}` : name));
    return spellMember(this, key, shape);
  },
  writeText,
  openText: (out, length) => writeHead(out, TEXT, length),
  writeUnsigned: (out, value) => writeHead(out, UNSIGNED, value),
  writeNumeral(out, value) {
    // The digits are fewer than 24, so their count fits in the first byte.
    const head = out.length;
    out.byte(TEXT);
    writeDigits(out, value);
    out.bytes[head] = TEXT | (out.length - head - 1);
  },
  writeEnum: (out, _name, value) => writeInteger(out, value),
  writeAny: writeJson,
  scalarWriter(node) {
    const type = dereferenced(node.type);
    if (type.base !== 'union') return (out, value) => writeTyped(out, type, value);
    // Telling the members of a union such as ip-address apart would take pattern matches, to no purpose.
    if (!someType(type, (member) => member.base !== 'string' && !isNumberInJson(member))) return writeJson;
    return (out, value) => writeUnionMember(out, typeOfScalar(node, value), value);
  },
};

function isNumberInJson(type: LeafType): boolean {
  return /^u?int(8|16|32)$/.test(type.base);
}
