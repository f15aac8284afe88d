import { isInnerNode, isLeafNode, type Identity, type LeafType, type SchemaNode } from '@yangcast/yang';

const known = new WeakMap<SchemaNode, readonly string[]>();

/**
 * The other modules that a subtree's data can name: those that augment it, and those whose identities can be
 * values in it. No import leads to them, so a collector that follows a subscription's modules must be told.
 */
export function contentModules(node: SchemaNode): readonly string[] {
  let names = known.get(node);
  if (!names) known.set(node, (names = [...new Set(collect(node))]));
  return names;
}

function collect(node: SchemaNode): readonly string[] {
  if (isInnerNode(node)) {
    const augmenting = node.children.filter(({ module }) => module !== node.module);
    return [...new Set([...augmenting.map(({ module }) => module.name), ...node.children.flatMap(collect)])];
  }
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
