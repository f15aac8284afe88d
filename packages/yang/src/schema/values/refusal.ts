import { namesSecret } from '@yangcast/common';
import { DataError } from '../../errors.js';
import type { Interval } from '../leaf-type.js';
import type { LeafNode, LeafType } from '../model.js';
import { didYouMean } from '../suggest.js';
import { splitName } from '../syntax/substatements.js';
import { describeIntervals, exactNumeral, includes, integerBounds } from './numbers.js';
import { countCharacters, identitiesFrom, ILLEGAL_CHARACTER, readersOf } from './readers.js';

const MAX_SHOWN_LENGTH = 80;
const MAX_SHOWN_NAMES = 12;

/** The error for a value that no reader took: it names the value, unless that is a secret, and what is allowed. */
export function refusal(leaf: LeafNode, value: unknown, encoding: 'json' | 'text'): DataError {
  const types = readersOf(leaf.type).map(({ type }) => type);
  const expected = [...new Set(types.map((type) => describeType(type, value)))].join(', or ');
  if (isSecret(leaf))
    return new DataError('invalid-value', `invalid value (not shown): expected ${expected}`);
  const hint = hintFor(types, value) || (encoding === 'json' ? jsonHintFor(leaf, value) : '');
  return new DataError('invalid-value', `invalid value ${show(value)}: expected ${expected}${hint}`);
}

/** Whether errors, which end up in logs, must leave out the leaf's value. */
export function isSecret({ name, extensions, isKey, type, lineage }: LeafNode): boolean {
  if (extensions.has('ietf-netconf-acm:default-deny-all')) return true;
  const holdsText = readersOf(type).some((reader) => ['string', 'binary'].includes(reader.type.base));
  // The access rules are hidden too, but are no secret, and a mistake in them needs naming.
  const inHidden = lineage.some(
    (above) =>
      above.extensions.has('ietf-netconf-acm:default-deny-all') && above.module.name !== 'ietf-netconf-acm',
  );
  return holdsText && !isKey && (inHidden || namesSecret(name));
}

function show(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(shorten(value));
  if (Array.isArray(value)) return '(an array)';
  if (typeof value === 'function') return '(a function)';
  return typeof value === 'object' && value !== null ? '(an object)' : shorten(String(value));
}

function shorten(text: string): string {
  // By code points, so that no surrogate pair is cut in half.
  const start = Array.from(text.slice(0, 2 * MAX_SHOWN_LENGTH + 2));
  return start.length > MAX_SHOWN_LENGTH ? `${start.slice(0, MAX_SHOWN_LENGTH).join('')}…` : text;
}

function listNames(names: readonly string[]): string {
  const more = names.length - MAX_SHOWN_NAMES;
  return names.slice(0, MAX_SHOWN_NAMES).join(', ') + (more > 0 ? ` and ${more} more` : '');
}

function describeLengths(lengths: readonly Interval[], unit: string): string {
  const text = describeIntervals(lengths).replace(`..${integerBounds('uint64').max.toString()}`, ' or more');
  return text === '0 or more' ? '' : ` of ${text} ${unit}`;
}

function describeType(type: LeafType, value: unknown): string {
  switch (type.base) {
    case 'string':
      return describeString(type, value);
    case 'binary':
      return `base64${describeLengths(type.lengths, 'bytes')}`;
    case 'boolean':
      return 'true or false';
    case 'empty':
      return 'no value ([null] in JSON)';
    case 'enumeration':
      return `one of ${listNames([...type.values.keys()])}`;
    case 'bits':
      return `a space-separated set of ${listNames([...type.positions.keys()])}`;
    case 'identityref':
      return `an identity derived from ${type.bases.map(({ qualifiedName }) => qualifiedName).join(' and ')}`;
    case 'instance-identifier':
      return "an instance-identifier such as /module:list[key='value']/leaf";
    case 'decimal64': {
      const { ranges, fractionDigits } = type;
      return `decimal64 in ${describeIntervals(ranges, fractionDigits)} with at most ${fractionDigits} fraction digits`;
    }
    default:
      return 'ranges' in type ? `${type.base} in ${describeIntervals(type.ranges)}` : type.base;
  }
}

function describeString(type: LeafType & { base: 'string' }, value: unknown): string {
  const [typedef] = type.typedefs;
  const text = `a string${typedef ? ` (${typedef})` : ''}${describeLengths(type.lengths, 'characters')}`;
  if (typeof value !== 'string' || !includes(type.lengths, BigInt(countCharacters(value)))) return text;
  const failed = type.patterns.find((pattern) => !pattern.accepts(value));
  if (!failed) return text;
  return `${text} that ${failed.inverted ? 'does not match' : 'matches'} '${shorten(failed.source).replaceAll('\n', '\\n')}'`;
}

function hintFor(types: readonly LeafType[], value: unknown): string {
  if (typeof value !== 'string') return '';
  const illegal = ILLEGAL_CHARACTER.exec(value)?.[0].codePointAt(0);
  if (illegal !== undefined)
    return `; YANG does not allow U+${illegal.toString(16).toUpperCase().padStart(4, '0')}`;
  const enums = types.flatMap((type) => (type.base === 'enumeration' ? [...type.values.keys()] : []));
  const identities = types.flatMap((type) => (type.base === 'identityref' ? identitiesFrom(type.bases) : []));
  const namesake = identities.find((name) => splitName(name)[1] === splitName(value)[1]);
  if (namesake === value) return `; the prefix "${splitName(value)[0]}" is not declared`;
  if (namesake) return `; did you mean "${namesake}"?`;
  const mayBeUnloaded = types.some(({ base }) => base === 'identityref') && value.includes(':');
  return didYouMean(value, [...enums, ...identities]) || (mayBeUnloaded ? '; is its module loaded?' : '');
}

function jsonHintFor(leaf: LeafNode, value: unknown): string {
  const readers = readersOf(leaf.type);
  if (typeof value === 'number' && Number.isFinite(value) && exactNumeral(value) === undefined) {
    const isWide = readers.some(({ type }) => type.base.endsWith('64'));
    return isWide ? '; a number with this many digits may have been rounded, so give it as a string' : '';
  }
  if (typeof value !== 'string' && typeof value !== 'number' && typeof value !== 'boolean') return '';
  const context = { moduleOfPrefix: undefined, isDefault: false };
  const meant = readers
    .map((reader) => reader.text(String(value), leaf, context))
    .find((read) => read !== undefined);
  return meant === undefined ? '' : `; in JSON, write ${JSON.stringify(meant)}`;
}
