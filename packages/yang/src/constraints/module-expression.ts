import { FilterError } from '../errors.js';
import { Names } from '../filter/names.js';
import { compileXPath } from '../filter/xpath/compiler.js';
import { isLeafPlace } from '../filter/xpath/data-node.js';
import type { Expression, Scalar, Schema, SchemaNode } from '../schema/index.js';
import { Counter, type DataObject, type InstancePath } from '../tree/index.js';
import { AccessibleTree, conditionView, contextOf } from './accessible-tree.js';

/**
 * Whether a `when` or `must` holds for the node at `context`, which need not exist yet. For a `when` whose
 * context is the parent, either path will do. Defaults in use count as present, and counters as zero. From a
 * configuration node, state is not accessible.
 */
export function evaluateCondition(
  schema: Schema,
  expression: Expression,
  root: DataObject,
  { node, keys }: InstancePath,
): boolean {
  const tree = new AccessibleTree(schema, root);
  return tree.holds(expression, tree.locate({ node: contextOf(node, expression), keys }));
}

/** Whether a node's `when` or `must` names a node that is not there, or state that it cannot access. */
export function leadsNowhere(schema: Schema, expression: Expression, node: SchemaNode): boolean {
  const context = contextOf(node, expression);
  const view = conditionView(context);
  try {
    compileXPath(expression.text, context, { names: new Names(schema, expression), view, strict: true });
    return false;
  } catch (error) {
    if (error instanceof FilterError) return true;
    throw error;
  }
}

/** The values of the leaves that a leafref's path selects, seen from the leaf at `context`. */
export function leafrefValues(
  schema: Schema,
  path: Expression,
  root: DataObject,
  context: InstancePath,
): Scalar[] {
  const tree = new AccessibleTree(schema, root);
  return tree
    .select(path, tree.locate(context))
    .filter(({ place, value }) => isLeafPlace(place) && !(value instanceof Counter))
    .map(({ value }) => value as Scalar);
}
