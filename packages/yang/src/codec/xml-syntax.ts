import { typeOfScalar } from '../schema/index.js';
import { moduleCalled } from '../schema/module-names.js';
import type { Scalar } from '../schema/leaf-type.js';
import type { LeafType, Schema } from '../schema/model.js';
import { isJsonObject, type Json, type JsonObject } from '../tree/data.js';
import { asciiTable, Token, type ByteWriter } from './byte-writer.js';
import { writeDigits, writeSignedDigits } from './integers.js';
import { pathLiterals } from './path-literals.js';
import type { ScalarWriter, Syntax } from './syntax.js';
import { dereferenced, holdsNames, someType } from './value-type.js';
import { rewriteNames, splitQualified, type NameRewriter } from './xpath-names.js';

/** Anydata may name a module that the schema lacks, whose namespace is then not known. */
const UNKNOWN_MODULE_NAMESPACE = 'urn:yangcast:unknown-module:';

const UNESCAPED = asciiTable(/(?![&<>"])[ -~]/);
/** Markup, white space that a parser would normalise, and what XML 1.0 cannot hold at all. */
const ESCAPED = /[&<>"]|[^ -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;
const ESCAPES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  '\t': '&#9;',
  '\n': '&#10;',
  '\r': '&#13;',
};

/** Makes text safe as content or between double quotes. A character that XML forbids becomes U+FFFD. */
export function escapeXml(text: string): string {
  return text.replace(ESCAPED, (character) => ESCAPES[character] ?? '\ufffd');
}

function writeText(out: ByteWriter, text: string): void {
  if (!out.asciiIf(UNESCAPED, text)) out.utf8(escapeXml(text));
}

function writePlain(out: ByteWriter, value: Scalar): void {
  if (typeof value === 'string') writeText(out, value);
  else if (typeof value === 'number') writeSignedDigits(out, value);
  else if (typeof value === 'boolean') out.ascii(String(value));
}

/** Adds declarations to the start tag that was just written. A prefix is a module's name or, in a filter, its own prefix. */
function declarePrefixes(out: ByteWriter, prefixes: Iterable<string>, schema: Schema): void {
  out.length -= '>'.length;
  for (const prefix of prefixes) {
    const module = moduleCalled(schema, prefix);
    if (module) out.utf8(` xmlns:${prefix}="${escapeXml(module.namespace)}"`);
  }
  out.ascii('>');
}

/** RFC 7950 §9.10.3. */
function writeIdentity(out: ByteWriter, text: string, schema: Schema): void {
  const qualified = splitQualified(text);
  if (qualified) declarePrefixes(out, [qualified.prefix], schema);
  writeText(out, text);
}

/** RFC 7950 §9.13.2: every name has a prefix. */
function writeExpression(out: ByteWriter, expression: string, schema: Schema): void {
  const used = new Set<string>();
  const isPath = pathLiterals(schema, expression);
  const rewriter: NameRewriter = {
    prefix(written, inherited) {
      if (written !== undefined) used.add(written);
      return written ?? inherited;
    },
    literal(content) {
      if (isPath(content)) return rewriteNames(content, rewriter);
      const { prefix = '', name = '' } = splitQualified(content) ?? {};
      if (schema.identities.has(`${moduleCalled(schema, prefix)?.name ?? ''}:${name}`)) used.add(prefix);
      return content;
    },
  };
  const text = rewriteNames(expression, rewriter);
  declarePrefixes(out, used, schema);
  writeText(out, text);
}

function writeTyped(out: ByteWriter, type: LeafType, value: Scalar, schema: Schema): void {
  if (typeof value !== 'string' || !holdsNames(type)) writePlain(out, value);
  else if (type.base === 'identityref') writeIdentity(out, value, schema);
  else writeExpression(out, value, schema);
}

/** Identities are few and come again and again, so each is spelled once. */
function identityWriter(schema: Schema): ScalarWriter {
  const spelled = new Map<Scalar, Token>();
  return (out, value) => {
    let token = spelled.get(value);
    if (!token) {
      token = Token.written((tagEnd) => {
        tagEnd.ascii('>');
        writeIdentity(tagEnd, String(value), schema);
      });
      spelled.set(value, token);
    }
    out.length -= '>'.length;
    out.token(token);
  };
}

function writeAnyContent(out: ByteWriter, json: Json, schema: Schema): void {
  if (typeof json === 'string') writeIdentity(out, json, schema);
  else if (typeof json === 'number' || typeof json === 'boolean') out.ascii(String(json));
  else if (isJsonObject(json)) writeAnyElements(out, json, schema);
}

function writeAnyElements(out: ByteWriter, json: JsonObject, schema: Schema): void {
  for (const [member, value] of Object.entries(json)) {
    const qualified = splitQualified(member);
    const name = qualified?.name ?? member;
    const namespace =
      qualified &&
      (schema.modules.get(qualified.prefix)?.namespace ?? UNKNOWN_MODULE_NAMESPACE + qualified.prefix);
    for (const item of Array.isArray(value) ? (value as readonly Json[]) : [value]) {
      out.utf8(startTag(name, namespace));
      writeAnyContent(out, item, schema);
      out.utf8(`</${name}>`);
    }
  }
}

function startTag(name: string, namespace: string | undefined): string {
  return namespace === undefined ? `<${name}>` : `<${name} xmlns="${escapeXml(namespace)}">`;
}

/** RFC 7950, sections 7 and 9. */
export const xmlSyntax: Syntax = {
  encoding: 'xml',
  separator: Token.EMPTY,
  objectOpen: Token.EMPTY,
  objectClose: Token.EMPTY,
  arrayOpen: Token.EMPTY,
  arrayClose: Token.EMPTY,
  quote: Token.EMPTY,
  empty: Token.EMPTY,

  spell(name, qualifier, shape) {
    const start = Token.of(startTag(name, qualifier?.namespace));
    const end = Token.of(`</${name}>`);
    return shape === 'list' || shape === 'leaf-list'
      ? { open: Token.EMPTY, itemOpen: start, itemClose: end, close: Token.EMPTY }
      : { open: start, itemOpen: Token.EMPTY, itemClose: Token.EMPTY, close: end };
  },
  writeText,
  openText: () => undefined,
  writeUnsigned: writeDigits,
  writeNumeral: writeDigits,
  writeEnum: writeText,
  writeAny: writeAnyContent,
  scalarWriter(node, schema) {
    if (!someType(node.type, holdsNames)) return writePlain;
    if (dereferenced(node.type).base === 'identityref') return identityWriter(schema);
    return (out, value) => writeTyped(out, typeOfScalar(node, value), value, schema);
  },
};
