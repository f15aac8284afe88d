import {
  childrenOf,
  Entry,
  isInnerNode,
  type EntryList,
  type Instance,
  type InstancePath,
  type SchemaNode,
} from '@yangcast/yang';

/** Every container, list entry, leaf and leaf-list at or below a path, entering only the nodes that pass the test. */
export function* walk(
  path: InstancePath,
  instance: Instance | undefined,
  enters: (node: SchemaNode) => boolean = () => true,
): Generator<[InstancePath, Instance]> {
  const { node, keys } = path;
  if (instance === undefined) return;
  if (node.kind === 'list' && !(instance instanceof Entry)) {
    for (const entry of instance as EntryList)
      yield* walk({ node, keys: [...keys, entry.key] }, entry, enters);
    return;
  }
  yield [path, instance];
  if (!isInnerNode(node)) return;
  const data = childrenOf(instance);
  for (const child of node.children) {
    if (data[child.field] !== undefined && enters(child))
      yield* walk({ node: child, keys }, data[child.field], enters);
  }
}
