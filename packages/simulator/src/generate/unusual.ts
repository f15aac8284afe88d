import { isInnerNode, isLeafNode, type SchemaNode } from '@yangcast/yang';
import type { Branch } from './branch.js';
import { summitOf } from './constraints.js';
import { configTwinOf } from './values.js';

/** What a router would not publish, or what would only be noise. */
export function isUnusual(branch: Branch, node: SchemaNode): boolean {
  if (isReplaced(node) || node.extensions.has('ietf-netconf-acm:default-deny-all')) return true;
  if (!isLeafNode(node)) return !isInnerNode(node);
  const twin = configTwinOf(branch, node);
  if (twin) return twin.value === undefined;
  const { type } = node;
  if (type.base === 'empty') return node.cases.length === 0;
  if (type.base !== 'leafref') return type.base === 'instance-identifier';
  // References among the entries of one list, such as `parent` or `lower-layer-if`, would run in circles.
  const list = node.lineage.findLast(({ kind }) => kind === 'list');
  return !!list && type.target.lineage.includes(list) && !summitOf(node, type)?.lineage.includes(list);
}

/** A module that is deprecated as a whole, such as ietf-hardware-state, was asked for all the same. */
function isReplaced({ status, parent, module }: SchemaNode): boolean {
  return (
    status !== 'current' &&
    !!parent?.children.some((other) => other.module === module && other.status === 'current')
  );
}
