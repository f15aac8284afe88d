import { didYouMean, isInnerNode, type Schema, type SchemaNode } from '@yangcast/yang';
import { ScenarioError } from '../errors.js';

/** The data node at a path without keys. `option` is the option's name, for the error. */
export function schemaNodeAt(schema: Schema, path: string, option: string): SchemaNode {
  let node: SchemaNode = schema.root;
  for (const name of path.replace(/^\//, '').split('/')) {
    const children: readonly SchemaNode[] = isInnerNode(node) ? node.children : [];
    const child = children.find(({ member, qualifiedName }) => name === member || name === qualifiedName);
    if (!child)
      throw new ScenarioError(
        `${option}: there is no '${name}' on the way to ${path}${advice(name, children)}`,
      );
    node = child;
  }
  return node;
}

/** The node and all data nodes below it, in document order. */
export function subtreeOf(node: SchemaNode, found: SchemaNode[] = []): SchemaNode[] {
  found.push(node);
  if (isInnerNode(node)) for (const child of node.children) subtreeOf(child, found);
  return found;
}

function advice(name: string, children: readonly SchemaNode[]): string {
  if (/[=[]/.test(name)) return '; a schema path has no keys';
  const namesake = children.find((child) => child.name === name);
  const members = children.map(({ member }) => member);
  return namesake ? `; did you mean "${namesake.member}"?` : didYouMean(name, members);
}
