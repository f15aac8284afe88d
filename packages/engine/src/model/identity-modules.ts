import { isInnerNode, isLeafNode, type Identity, type LeafType, type SchemaNode } from '@yangcast/yang';

const known = new WeakMap<SchemaNode, readonly string[]>();

/**
 * The other modules whose identities can be values in a subtree, as those of iana-if-type are for an interface.
 * No import or augment leads to them, so a collector that follows a subscription's modules must be told.
 */
export function identityModules(node: SchemaNode): readonly string[] {
  let names = known.get(node);
  if (!names) known.set(node, (names = [...new Set(collect(node))]));
  return names;
}

function collect(node: SchemaNode): readonly string[] {
  if (isInnerNode(node)) return node.children.flatMap(collect);
  const modules = new Set(isLeafNode(node) ? identitiesOf(node.type).map(({ module }) => module) : []);
  return [...modules]
    .filter((module) => module.implemented && module !== node.module)
    .map(({ name }) => name);
}

function identitiesOf(type: LeafType): Identity[] {
  if (type.base === 'identityref') return type.bases.flatMap(({ descendants }) => [...descendants]);
  if (type.base === 'leafref') return identitiesOf(type.target.type);
  return type.base === 'union' ? type.members.flatMap(identitiesOf) : [];
}
