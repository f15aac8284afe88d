import {
  compileSchema,
  isInnerNode,
  type LeafNode,
  loadSchemaSource,
  type Schema,
  type SchemaNode,
} from '../index.js';

/** A module whose prefix is its name. Its body starts on line 2. */
export function moduleText(name: string, body: string, imports: string[] = []) {
  const links = imports.map((other) => `import ${other} { prefix ${other}; }`).join(' ');
  return `module ${name} { yang-version 1.1; namespace "urn:${name}"; prefix ${name}; ${links}\n${body}\n}`;
}

export function compileTexts(...texts: string[]) {
  return compileSchema(loadSchemaSource({ texts }));
}

/** Compiles the body of a module named `m`. */
export function compileBody(body: string) {
  return compileTexts(moduleText('m', body));
}

export function nodeAt(schema: Schema, path: string) {
  let node: SchemaNode = schema.root;
  for (const member of path.split('/')) {
    const child: SchemaNode | undefined = isInnerNode(node) ? node.byName.get(member) : undefined;
    if (!child) throw new Error(`no node at ${path}`);
    node = child;
  }
  return node;
}

export function leafAt(schema: Schema, path: string) {
  return nodeAt(schema, path) as LeafNode;
}

export function pathsOf(schema: Schema) {
  return schema.nodes.slice(1).map((node) => node.lineage.map(({ member }) => member).join('/'));
}
