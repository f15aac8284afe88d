import { DataError } from '../../errors.js';
import type { LeafNode, LeafType, SchemaNode } from '../../schema/index.js';
import { intersectMatches, keyLeaves, matchKeys, type KeyMatch } from '../key-match.js';
import type { Names } from '../names.js';
import { isLeafPlace } from './data-node.js';
import { isPositional, type Program } from './program.js';

type KeyMatcher = NonNullable<Program['keyMatches']>;

/** The entries that pass `path = constant`, where the path names a key, or a leaf-list's own value. */
export function matchEquality(path: Program, { constant }: Program, names: Names): KeyMatcher | undefined {
  if (constant === undefined) return undefined;
  return (list) => {
    const leaf = namedKey(path, list);
    // XPath compares with a number by value, and many strings have the same value: '1', '01', '1.0'.
    if (!leaf || (typeof constant !== 'string' && !isInteger(leaf.type))) return undefined;
    const value = names.literalValue(leaf, String(constant));
    return value instanceof DataError ? [] : [matchKeys(list, new Map([[leaf, value]]))];
  };
}

/** For `key = current()/…`, whose right side is the same for every entry. */
export function sourceOfKey(path: Program, source: Program): Program['keySource'] {
  if (!source.fromCurrent) return undefined;
  return (key) => (key.parent && namedKey(path, key.parent) === key ? source : undefined);
}

/** For each key of a list, the nodes whose texts it must be among. Undefined unless the predicates tie every key. */
export function keySources(predicates: readonly Program[], list: SchemaNode): Program[] | undefined {
  const tests = predicates.flatMap((predicate) => predicate.conjuncts ?? predicate);
  const sources = keyLeaves(list).map((key) => tests.map((test) => test.keySource?.(key)).find(Boolean));
  const tied = sources.length > 0 && sources.every((source) => source !== undefined);
  return tied && !tests.some(isPositional) ? sources : undefined;
}

/** Refuses `key = constant` where no key that the path names can hold the constant. */
export function checkKeyLiteral(path: Program, { constant }: Program, names: Names): void {
  const places = [...(path.result?.places ?? [])];
  const keys = places
    .filter(isLeafPlace)
    .filter(({ isKey, type }) => isKey && (typeof constant === 'string' || isInteger(type)));
  if (constant === undefined || !keys[0] || keys.length < places.length) return;
  const text = String(constant);
  if (keys.every((key) => names.literalValue(key, text) instanceof DataError)) names.keyValue(keys[0], text);
}

export function matchAny(operands: readonly Program[]): KeyMatcher {
  return (list) => {
    const each = operands.map((operand) => operand.keyMatches?.(list));
    return each.every((matches) => matches !== undefined) ? each.flat() : undefined;
  };
}

export function matchAll(operands: readonly Program[]): KeyMatcher {
  return (list) => {
    const { matches, rest } = splitPredicates(operands, list);
    return rest.length > 0 ? undefined : matches;
  };
}

/** Separates the predicates that the keys decide from the rest, which keep their order. */
export function splitPredicates(
  predicates: readonly Program[],
  list: SchemaNode,
): { matches: readonly KeyMatch[] | undefined; rest: Program[] } {
  let matches: readonly KeyMatch[] | undefined;
  let positional = false;
  const rest = predicates
    .flatMap((predicate) => predicate.conjuncts ?? [predicate])
    .filter((predicate) => {
      // A position counts the entries that are left at that point, so later keys must wait their turn.
      positional ||= isPositional(predicate);
      const own = positional ? undefined : predicate.keyMatches?.(list);
      const both = own && matches ? intersectMatches(matches, own) : own;
      matches = both ?? matches;
      return !both;
    });
  return { matches, rest };
}

function namedKey({ routes }: Program, list: SchemaNode): LeafNode | undefined {
  const [route, other] = routes ?? [];
  if (!route || other || route.absolute) return undefined;
  if (route.steps.some(({ predicates }) => predicates.length > 0)) return undefined;
  const [step, further] = route.steps;
  if (list.kind === 'leaf-list') return step ? undefined : list;
  if (step?.axis !== 'child' || further) return undefined;
  const [child, sibling] = [...step.places].filter(({ parent }) => parent === list);
  return sibling ? undefined : keyLeaves(list).find((key) => key === child);
}

function isInteger(type: LeafType): boolean {
  return type.base === 'leafref' ? isInteger(type.target.type) : /^u?int\d/.test(type.base);
}
