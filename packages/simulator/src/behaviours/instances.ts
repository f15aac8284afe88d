import type { BehaviourDevice } from '@yangcast/engine';
import { isInnerNode, type LeafNode, type LeafType, type SchemaNode } from '@yangcast/yang';

/** The nodes below this one that a path can name: none inside a list without keys. */
export function descendants(node: SchemaNode): SchemaNode[] {
  if (!isInnerNode(node) || (node.kind === 'list' && node.keys.length === 0)) return [];
  return node.children.flatMap((child) => [child, ...descendants(child)]);
}

/**
 * The paths of a node in every entry of the lists above it, whether it exists there or not. A list's path
 * has no key. With `from`, only those below that instance.
 */
export function pathsOf(
  device: BehaviourDevice,
  node: SchemaNode,
  from?: { readonly node: SchemaNode; readonly path: string },
): string[] {
  let paths = [from?.path ?? ''];
  for (const step of node.lineage.slice(from?.node.lineage.length)) {
    paths = paths.map((path) => `${path}/${step.member}`);
    if (step.kind === 'list' && step !== node)
      paths = paths.flatMap((list) => device.keys(list).map((key) => `${list}=${key}`));
  }
  return paths;
}

export function concreteType({ type }: LeafNode): LeafType {
  return type.base === 'leafref' ? concreteType(type.target) : type;
}
