import type { Interval, Scalar } from '../leaf-type.js';
import type { Identity, LeafNode, LeafType } from '../model.js';
import { splitName, words } from '../syntax/substatements.js';
import { canonicaliserOf } from './canonical.js';
import {
  defaultAsDecimal,
  exactNumeral,
  formatScaled,
  includes,
  numberTest,
  parseScaled,
} from './numbers.js';
import { canonicalInstanceIdentifier, type PrefixResolver, renameXPathPrefixes } from './prefixes.js';

export interface TextContext {
  readonly moduleOfPrefix: PrefixResolver | undefined;
  /** Whether the text is the argument of a `default` statement. */
  readonly isDefault: boolean;
}

/** Checks the values of one concrete type. Each function gives the canonical value, or undefined to refuse. */
export interface Reader {
  readonly type: LeafType;
  /** Takes a value of the JSON type that RFC 7951 §6 prescribes. */
  readonly json: (value: unknown, leaf: LeafNode) => Scalar | undefined;
  /** Takes a number or bigint where RFC 7951 wants something else. */
  readonly number: (value: number | bigint) => Scalar | undefined;
  readonly text: (text: string, leaf: LeafNode, context: TextContext) => Scalar | undefined;
}

/** What a YANG string cannot hold (RFC 7950 §9.4). */
export const ILLEGAL_CHARACTER = /[^\t\n\r -\u{10FFFF}]|[\p{Surrogate}\p{Noncharacter_Code_Point}]/u;
const NOT_PLAIN_ASCII = /[^ -~]/;
const SHORT_CANONICAL_INTEGER = /^(?:0|-?[1-9]\d{0,14})$/;
const EMPTY: Scalar = Object.freeze([null] as const);

const cache = new WeakMap<LeafType, readonly Reader[]>();

/** The readers of a type's concrete types, through leafrefs and unions, in the order to try them. */
export function readersOf(type: LeafType): readonly Reader[] {
  let readers = cache.get(type);
  if (!readers) {
    readers = createReaders(type);
    cache.set(type, readers);
  }
  return readers;
}

function createReaders(type: LeafType): readonly Reader[] {
  switch (type.base) {
    case 'leafref':
      return readersOf(type.target.type);
    case 'union':
      return [...new Set(type.members.flatMap(readersOf))];
    case 'int64':
    case 'uint64':
      return [wideNumberReader(type, type.ranges, 0)];
    case 'decimal64':
      return [wideNumberReader(type, type.ranges, type.fractionDigits)];
    case 'string':
      return [stringReader(type)];
    case 'binary':
      return [tokenReader(type, base64Parser(type.lengths))];
    case 'enumeration':
      return [tokenReader(type, (name) => (type.values.has(name) ? name : undefined))];
    case 'bits':
      return [tokenReader(type, (text) => canonicalBits(text, type.positions))];
    case 'identityref':
      return [tokenReader(type, identityParser(type.bases))];
    case 'instance-identifier':
      return [
        tokenReader(type, (text, _leaf, moduleOfPrefix) =>
          ILLEGAL_CHARACTER.test(text) ? undefined : canonicalInstanceIdentifier(text, moduleOfPrefix),
        ),
      ];
    case 'boolean':
      return [booleanReader(type)];
    case 'empty':
      return [emptyReader(type)];
    default:
      return [integerReader(type, type.ranges)];
  }
}

function refuse(): undefined {
  return undefined;
}

function integerReader(type: LeafType, ranges: readonly Interval[]): Reader {
  const isInRange = numberTest(ranges);
  // Adding 0 turns -0 into 0.
  const json = (value: unknown): number | undefined =>
    typeof value === 'number' && Number.isInteger(value) && isInRange(value) ? value + 0 : undefined;
  return {
    type,
    json,
    number: (value) => json(Number(value)),
    text(text, _leaf, { isDefault }) {
      const numeral = isDefault ? defaultAsDecimal(text.trim()) : text.trim();
      return /^[+-]?\d+$/.test(numeral) ? json(Number(numeral)) : undefined;
    },
  };
}

/** For the numbers that JSON carries as strings. */
function wideNumberReader(type: LeafType, ranges: readonly Interval[], fractionDigits: number): Reader {
  const isInteger = fractionDigits === 0;
  const isInRange = numberTest(ranges);
  function parse(numeral: string): string | undefined {
    if (isInteger && SHORT_CANONICAL_INTEGER.test(numeral))
      return isInRange(Number(numeral)) ? numeral : undefined;
    const scaled = parseScaled(numeral, fractionDigits);
    return scaled !== undefined && includes(ranges, scaled)
      ? formatScaled(scaled, fractionDigits)
      : undefined;
  }
  return {
    type,
    json: (value) => (typeof value === 'string' ? parse(value) : undefined),
    number(value) {
      const numeral = typeof value === 'bigint' ? value.toString() : exactNumeral(value);
      return numeral === undefined ? undefined : parse(numeral);
    },
    text: (text, _leaf, { isDefault }) =>
      parse(isDefault && isInteger ? defaultAsDecimal(text.trim()) : text.trim()),
  };
}

export function countCharacters(text: string): number {
  let count = text.length;
  for (let index = 0; index < text.length; index++) if ((text.charCodeAt(index) & 0xfc00) === 0xdc00) count--;
  return count;
}

function stringReader(type: LeafType & { base: 'string' }): Reader {
  const { patterns } = type;
  const hasLength = numberTest(type.lengths);
  const isXPath = type.typedefs.some((name) => name.endsWith(':xpath1.0'));
  const canonicalise = canonicaliserOf(type.typedefs);
  function isAllowed(text: string): boolean {
    const isPlain = !NOT_PLAIN_ASCII.test(text);
    if (!isPlain && ILLEGAL_CHARACTER.test(text)) return false;
    if (!hasLength(isPlain ? text.length : countCharacters(text))) return false;
    for (const pattern of patterns) if (!pattern.accepts(text)) return false;
    return true;
  }
  function json(value: unknown, leaf: LeafNode): string | undefined {
    if (typeof value !== 'string' || !isAllowed(value)) return undefined;
    if (!canonicalise) return value;
    const canonical = canonicalise(value, leaf);
    // A derived type's own pattern may rule the canonical form out, and a stored value must stay valid.
    return canonical !== value && isAllowed(canonical) ? canonical : value;
  }
  return {
    type,
    json,
    number: refuse,
    text: (text, leaf, { moduleOfPrefix }) =>
      json(isXPath && moduleOfPrefix ? renameXPathPrefixes(text, moduleOfPrefix) : text, leaf),
  };
}

type TokenParser = (text: string, leaf: LeafNode, moduleOfPrefix?: PrefixResolver) => string | undefined;

/** For the types that are strings in JSON, and around which XML may have white space. */
function tokenReader(type: LeafType, parse: TokenParser): Reader {
  return {
    type,
    json: (value, leaf) => (typeof value === 'string' ? parse(value, leaf) : undefined),
    number: refuse,
    text: (text, leaf, { moduleOfPrefix }) =>
      parse(text, leaf, moduleOfPrefix) ?? parse(text.trim(), leaf, moduleOfPrefix),
  };
}

function base64Parser(lengths: readonly Interval[]): TokenParser {
  const hasLength = numberTest(lengths);
  return (text) => {
    const compact = text.replace(/[ \t\r\n]/g, '');
    if (compact.length % 4 !== 0 || !/^[A-Za-z0-9+/]*={0,2}$/.test(compact)) return undefined;
    const bytes = Buffer.from(compact, 'base64');
    return hasLength(bytes.length) ? bytes.toString('base64') : undefined;
  };
}

function canonicalBits(text: string, positions: ReadonlyMap<string, number>): string | undefined {
  const names = words(text);
  if (!names.every((name) => positions.has(name)) || new Set(names).size < names.length) return undefined;
  return names.sort((a, b) => (positions.get(a) ?? 0) - (positions.get(b) ?? 0)).join(' ');
}

/** The identities that are derived from all the bases (RFC 7950 §9.10.2). */
export function derivedFromAll(bases: readonly Identity[]): Identity[] {
  return [...(bases[0]?.descendants ?? [])].filter(({ ancestors }) =>
    bases.every((base) => ancestors.has(base)),
  );
}

/** The qualified names of `derivedFromAll`. */
export function identitiesFrom(bases: readonly Identity[]): string[] {
  return derivedFromAll(bases).map(({ qualifiedName }) => qualifiedName);
}

function identityParser(bases: readonly Identity[]): TokenParser {
  // Giving out the schema's own string lets all equal values share it.
  const allowed = new Map(identitiesFrom(bases).map((name) => [name, name]));
  return (text, leaf, moduleOfPrefix) => {
    if (!moduleOfPrefix) return allowed.get(text) ?? allowed.get(`${leaf.module.name}:${text}`);
    const [prefix, name] = splitName(text);
    const module = text.startsWith(':') ? undefined : moduleOfPrefix(prefix);
    return module === undefined ? undefined : allowed.get(`${module}:${name}`);
  };
}

function booleanReader(type: LeafType): Reader {
  return {
    type,
    json: (value) => (typeof value === 'boolean' ? value : undefined),
    number: refuse,
    text(text) {
      const word = text.trim();
      return word === 'true' || word === 'false' ? word === 'true' : undefined;
    },
  };
}

function emptyReader(type: LeafType): Reader {
  return {
    type,
    json: (value) => (Array.isArray(value) && value.length === 1 && value[0] === null ? EMPTY : undefined),
    number: refuse,
    text: (text) => (text.trim() === '' ? EMPTY : undefined),
  };
}
