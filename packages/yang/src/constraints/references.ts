import { memo } from '@yangcast/common';
import type { DataNode } from '../filter/xpath/data-node.js';
import {
  isLeafNode,
  scalarText,
  type Expression,
  type LeafNode,
  type LeafType,
  type Scalar,
  type SchemaNode,
} from '../schema/index.js';
import { readersOf } from '../schema/values/readers.js';
import type { AccessibleTree } from './accessible-tree.js';

type Reference = Extract<LeafType, { base: 'leafref' | 'instance-identifier' }>;

const LAST_STEP = /(?<=[\w\]-])\s*\/\s*([\w.:-]+)\s*$/;
const PLAIN_TEXT = { moduleOfPrefix: undefined, isDefault: false };

const lookups = new WeakMap<LeafType, Expression>();
/** The texts that a path without predicates selects, by the data of the highest node that it passes. */
type TextsByAncestor = Map<unknown, Set<string>>;
const targets = new WeakMap<AccessibleTree, Map<LeafType, TextsByAncestor>>();

function membersOf({ type }: LeafNode): readonly LeafType[] {
  return type.base === 'union' ? type.members : [type];
}

function isRequired(type: LeafType): type is Reference {
  return (type.base === 'leafref' || type.base === 'instance-identifier') && type.requireInstance;
}

/** The types among a node's whose values must point at an instance. */
export function referencesOf(node: SchemaNode): Reference[] {
  return isLeafNode(node) ? membersOf(node).filter(isRequired) : [];
}

/** RFC 7950 §9.9.3, §9.13.1. In a union, any member that takes the value will do (§9.12). */
export function resolves(tree: AccessibleTree, node: DataNode): boolean {
  const leaf = node.place as LeafNode;
  const text = scalarText(node.value as Scalar);
  return membersOf(leaf).some((type) =>
    isRequired(type)
      ? hasTarget(tree, node, type, text)
      : readersOf(type).some((reader) => reader.text(text, leaf, PLAIN_TEXT) !== undefined),
  );
}

function hasTarget(tree: AccessibleTree, node: DataNode, type: Reference, text: string): boolean {
  if (type.base !== 'leafref' || type.target.isKey || /[[(]/.test(type.path.text)) {
    const path = memo(lookups, type, () => lookup(type, node.place as LeafNode));
    return tree.select(path, node).length > 0;
  }
  let top = type.path.text.trimStart().startsWith('/') ? node.root() : node;
  for (let climbs = type.path.text.split('..').length - 1; climbs > 0; climbs--) top = top.parent ?? top;
  const byType = memo(targets, tree, () => new Map<LeafType, TextsByAncestor>());
  const byAncestor = memo(byType, type, (): TextsByAncestor => new Map());
  const texts = memo(
    byAncestor,
    top.value,
    () => new Set(tree.select(type.path, node).map((each) => tree.text(each))),
  );
  return texts.has(text);
}

/** Selects the target. A key goes in a predicate on its list, which is then read by its index. */
function lookup(type: Reference, { module }: LeafNode): Expression {
  if (type.base !== 'leafref') return { text: 'deref(.)', prefixes: new Map(), module };
  const { path, target } = type;
  const byKey = target.isKey && LAST_STEP.test(path.text);
  return {
    ...path,
    text: byKey ? path.text.replace(LAST_STEP, '[$1 = current()]') : `${path.text}[. = current()]`,
  };
}
