import {
  DataError,
  encodeKey,
  isInnerNode,
  parseJsonScalar,
  type Json,
  type JsonObject,
  type SchemaNode,
} from '@yangcast/yang';

/** The path of a child. For a list or leaf-list, `instance` is the entry or value that it names. */
export function childPath(parentPath: string, node: SchemaNode, instance: Json | undefined): string {
  const path = `${parentPath === '/' ? '' : parentPath}/${node.member}`;
  if (node.kind === 'leaf-list') return `${path}=${encodeKey(parseJsonScalar(node, instance))}`;
  if (!isInnerNode(node) || node.kind !== 'list') return path;
  const entry = (instance ?? {}) as JsonObject;
  const keys = node.keys.map((leaf) => {
    const value = entry[leaf.member] ?? entry[leaf.qualifiedName];
    if (value === undefined)
      throw new DataError('missing-element', `the key '${leaf.name}' is missing`, path);
    return encodeKey(parseJsonScalar(leaf, value));
  });
  return `${path}=${keys.join()}`;
}

/** Runs a reader of a node's children, and completes the path of its errors. */
export function below<Result>(parentPath: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof DataError) || parentPath === '/') throw error;
    throw new DataError(error.tag, error.detail, parentPath + (error.path ?? ''));
  }
}
