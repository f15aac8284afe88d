import {
  DataError,
  isInnerNode,
  type InnerNode,
  type Json,
  type JsonObject,
  type SchemaNode,
} from '@yangcast/yang';

export function readDepth(text: string | undefined, parameter: string): number {
  if (text === undefined || text === 'unbounded') return Infinity;
  if (/^[1-9]\d*$/.test(text) && Number(text) <= 65535) return Number(text);
  throw new DataError('invalid-value', `${parameter} is 'unbounded' or from 1 to 65535, not '${text}'`);
}

/**
 * Keeps `depth` levels from each of the selected nodes down, counting that node as the first (RFC 8040 §4.8.2,
 * RFC 8526 §3.1.1). An entry always keeps its keys.
 */
export function limitDepth(
  root: InnerNode,
  tree: JsonObject,
  selected: readonly SchemaNode[],
  depth: number,
): JsonObject {
  const starts = new Set(selected);
  const onTheWay = new Set(selected.flatMap(({ lineage }) => lineage));

  const cut = (parent: InnerNode, members: JsonObject, levelsBelow: number): JsonObject => {
    const kept = Object.entries(members).flatMap(([member, value]): [string, Json][] => {
      if (member === '@') return [[member, value]];
      // The annotations of a leaf stay or go with it.
      const node = parent.byName.get(member.replace(/^@/, ''));
      if (!node) return [];
      const levels = starts.has(node) ? depth : levelsBelow;
      if (levels <= 0 && !onTheWay.has(node) && !(node.kind === 'leaf' && node.isKey)) return [];
      if (!isInnerNode(node)) return [[member, value]];
      const inside = (instance: Json): Json => cut(node, instance as JsonObject, levels - 1);
      return [[member, node.kind === 'list' ? (value as Json[]).map(inside) : inside(value)]];
    });
    return Object.fromEntries(kept);
  };
  return cut(root, tree, starts.has(root) ? depth - 1 : Infinity);
}
