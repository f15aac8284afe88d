import { DataError } from '../errors.js';
import { withoutRoot } from '../schema/module-names.js';
import { isJsonObject, type Json } from '../tree/data.js';
import { MAX_JSON_DEPTH } from './parse-json.js';
import { setMember } from './set-member.js';

const MEMBER_NAME = /^(?:[A-Za-z_][\w.-]*:)?[A-Za-z_][\w.-]*$/;
const NOT_XML_CHARACTER = /[^\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/u;

/**
 * Copies the content of anydata or anyxml. It must follow the rules of RFC 7951 §5.5, which are what lets it
 * be written in every encoding.
 */
export function parseAny(json: unknown, depth = 0): Json {
  if (json === null || typeof json === 'boolean') return json;
  if (typeof json === 'number' && Number.isFinite(json)) return json;
  if (typeof json === 'bigint') return String(json);
  if (typeof json === 'string') {
    if (NOT_XML_CHARACTER.test(json))
      throw new DataError('invalid-value', 'a string holds a character that YANG forbids');
    return json;
  }
  if (Array.isArray(json)) throw new DataError('invalid-value', 'an array can only be the value of a member');
  if (!isPlainObject(json)) throw new DataError('invalid-value', `${describe(json)} is not a JSON value`);
  if (depth === MAX_JSON_DEPTH) throw new DataError('too-big', `nested deeper than ${MAX_JSON_DEPTH} levels`);

  const copy: Record<string, Json> = {};
  for (const [member, value] of Object.entries(json)) {
    const name = depth === 0 ? withoutRoot(member) : member;
    if (value === undefined || name.startsWith('@')) continue;
    if (!MEMBER_NAME.test(name))
      throw new DataError('invalid-value', `${JSON.stringify(name)} is not a YANG name`);
    const parse = (item: unknown): Json => parseAny(item, depth + 1);
    setMember(copy, name, Array.isArray(value) ? Array.from(value, parse) : parse(value));
  }
  return copy;
}

/** False for a Map, a Date or a Promise, whose content would go unseen. */
export function isPlainObject(value: unknown): value is Readonly<Record<string, unknown>> {
  if (!isJsonObject(value)) return false;
  return Object.getPrototypeOf(value) === Object.prototype || tagOf(value) === 'Object';
}

/** The kind of a value, for error messages. */
export function describe(value: unknown): string {
  if (value === null || value === undefined) return String(value);
  if (typeof value === 'number') return `the number ${value}`;
  if (typeof value !== 'object') return `a ${typeof value}`;
  if (Array.isArray(value)) return 'an array';
  return isPlainObject(value) ? 'an object' : `a ${tagOf(value)}`;
}

function tagOf(value: object): string {
  return Object.prototype.toString.call(value).slice('[object '.length, -1);
}
