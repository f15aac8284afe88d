import { isInnerNode, type LeafNode, type Scalar, type SchemaNode } from '../schema/index.js';
import { encodeKey } from '../tree/index.js';

/** For each key of a list, its encoded value or undefined for any. A leaf-list's value is its one key. */
export type KeyMatch = readonly (string | undefined)[];

/** Above this, `and` over `or` is left to be evaluated on the entries. */
const MAX_COMBINATIONS = 100_000;

export function keyLeaves(list: SchemaNode): readonly LeafNode[] {
  if (list.kind === 'leaf-list') return [list];
  return isInnerNode(list) ? list.keys : [];
}

export function matchKeys(list: SchemaNode, values: ReadonlyMap<SchemaNode, Scalar>): KeyMatch {
  return keyLeaves(list).map((leaf) => {
    const value = values.get(leaf);
    return value === undefined ? undefined : encodeKey(value);
  });
}

/** The `Entry.key` of the one entry that can match, if every key is given. */
function fullKey(match: KeyMatch): string | undefined {
  return match.includes(undefined) ? undefined : match.join(',');
}

export function fullKeys(matches: readonly KeyMatch[]): string[] | undefined {
  const keys = matches.map(fullKey);
  return keys.every((key) => key !== undefined) ? [...new Set(keys)] : undefined;
}

export function keyFits(match: KeyMatch, key: string): boolean {
  const parts = key.split(',');
  return match.every((part, at) => part === undefined || part === parts[at]);
}

/** The entries that fit one of `left` and one of `right`. Undefined when that takes too many matches. */
export function intersectMatches(
  left: readonly KeyMatch[],
  right: readonly KeyMatch[],
): KeyMatch[] | undefined {
  if (left.length * right.length > MAX_COMBINATIONS) return undefined;
  return left.flatMap((a) =>
    right
      .filter((b) => a.every((part, at) => part === undefined || (b[at] ?? part) === part))
      .map((b) => a.map((part, at) => part ?? b[at])),
  );
}
