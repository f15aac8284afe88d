import { isLeafNode, type LeafNode, type Schema } from '../schema/model.js';
import { canonicalInstanceIdentifier } from '../schema/values/prefixes.js';
import { someType } from './value-type.js';

const holders = new WeakMap<Schema, ReadonlySet<string>>();

export function holdsPaths({ type }: LeafNode): boolean {
  return someType(type, ({ base }) => base === 'instance-identifier');
}

/** Tells the literals that are instance-identifiers, if the expression names a leaf that can hold one. */
export function pathLiterals(schema: Schema, expression: string): (literal: string) => boolean {
  let compares: boolean | undefined;
  return (literal) =>
    canonicalInstanceIdentifier(literal) !== undefined && (compares ??= namesHolder(schema, expression));
}

function namesHolder(schema: Schema, expression: string): boolean {
  let names = holders.get(schema);
  if (!names) {
    names = new Set(schema.nodes.flatMap((node) => (isLeafNode(node) && holdsPaths(node) ? node.name : [])));
    holders.set(schema, names);
  }
  return expression.split(/"[^"]*"|'[^']*'|[^\w.-]/).some((word) => names.has(word));
}
