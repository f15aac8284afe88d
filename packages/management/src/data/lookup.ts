import type { DataTree, ReadOptions, Session } from '@yangcast/engine';
import { parsePath, type Json, type JsonObject, type Schema, type SchemaNode } from '@yangcast/yang';

/** A node's value in a tree that was read by its path, so that each list above it has one entry. */
export function valueIn(tree: DataTree, node: SchemaNode): Json | undefined {
  let value = tree as Json | undefined;
  for (const { member } of node.lineage) {
    const parent = (Array.isArray(value) ? value[0] : value) as JsonObject | undefined;
    value = parent && Object.hasOwn(parent, member) ? parent[member] : undefined;
  }
  return value;
}

/** Whether the user can see the node in the datastore. */
export async function exists(
  session: Session,
  schema: Schema,
  path: string,
  source: ReadOptions = { datastore: 'running' },
): Promise<boolean> {
  const tree = await session.get({ ...source, path });
  return valueIn(tree, parsePath(schema, path).node) !== undefined;
}
