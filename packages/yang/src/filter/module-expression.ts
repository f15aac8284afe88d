import { isLeafNode, type Expression, type Scalar, type Schema, type SchemaNode } from '../schema/index.js';
import {
  Counter,
  decodeKey,
  EMPTY_OBJECT,
  hasEntries,
  keyValues,
  type DataObject,
  type DataValue,
  type InstancePath,
} from '../tree/index.js';
import { memo } from './memo.js';
import { Names } from './names.js';
import { configView, datastoreView, moduleView, type SchemaView } from './schema-view.js';
import { WorkBudget } from './work-budget.js';
import { compileXPath } from './xpath/compiler.js';
import { DataNode, isLeafPlace, TreeReader, ZERO_COUNTERS, type Place } from './xpath/data-node.js';
import { startAt, type Program } from './xpath/program.js';
import { isNodeSet, toBoolean, type Value } from './xpath/values.js';

/** Above a filter's limit, since a leafref may lead through the largest list. */
const MAX_WORK = 10_000_000;

const programs = new WeakMap<Expression, WeakMap<SchemaNode, Program>>();

/**
 * Whether a `when` or `must` holds for the node at `context`, which need not exist yet. For a `when` whose
 * context is the parent, either path will do. Defaults count as present, and counters as zero. From a
 * configuration node, state is out of sight.
 */
export function evaluateCondition(
  schema: Schema,
  expression: Expression,
  root: DataObject,
  context: InstancePath,
): boolean {
  const { node, keys } = context;
  const startsAbove = node.when.some((when) => when === expression && when.context === 'parent');
  const start = startsAbove ? { node: node.parent ?? node, keys } : context;
  const view = start.node.config && start.node.parent ? configView : moduleView;
  return toBoolean(evaluate(schema, expression, root, start, view));
}

/** The values of the leaves that a leafref's path selects, seen from the leaf at `context`. */
export function leafrefValues(
  schema: Schema,
  path: Expression,
  root: DataObject,
  context: InstancePath,
): Scalar[] {
  const found = evaluate(schema, path, root, context, moduleView);
  if (!isNodeSet(found)) return [];
  return found
    .filter(({ place, value }) => isLeafPlace(place) && !(value instanceof Counter))
    .map(({ value }) => value as Scalar);
}

function evaluate(
  schema: Schema,
  expression: Expression,
  root: DataObject,
  context: InstancePath,
  view: SchemaView,
): Value {
  const program = memo(
    memo(programs, expression, () => new WeakMap()),
    context.node,
    () => {
      const dialect = { names: new Names(schema, expression), view, strict: false };
      return compileXPath(expression.text, context.node, dialect).program;
    },
  );
  const reader = new AccessibleTree(view, new WorkBudget(MAX_WORK), ZERO_COUNTERS);
  return program.run(startAt(locate(new DataNode(schema.root, root), context, reader), reader));
}

/** The node at a path. What is missing on the way is stood in for by an empty node (RFC 7950 §7.21.5). */
function locate(root: DataNode, { node, keys }: InstancePath, reader: TreeReader): DataNode {
  let used = 0;
  return node.lineage.reduce((parent, step) => {
    const key = hasEntries(step) ? keys[used++] : undefined;
    if (key !== undefined && step.kind === 'leaf-list')
      return new DataNode(step, decodeKey(step, key), parent);
    if (key !== undefined && step.kind === 'list') {
      return (
        reader.entries(parent, step, [key])[0] ?? new DataNode(step, keyValues(step, key), parent, -1, key)
      );
    }
    const [existing] = hasEntries(step) ? [] : reader.instances(parent, [step]);
    return existing ?? new DataNode(step, isLeafNode(step) ? '' : EMPTY_OBJECT, parent);
  }, root);
}

/** The tree of RFC 7950 §6.4.1, in which defaults and containers without presence exist. */
class AccessibleTree extends TreeReader {
  protected override valueAt(parent: DataNode, place: Place): DataValue | undefined {
    const stored = super.valueAt(parent, place);
    if (stored !== undefined || place.kind === 'text' || !isInChosenCase(place, parent.value as DataObject))
      return stored;
    if (place.kind === 'container') return place.presence ? undefined : EMPTY_OBJECT;
    if (place.kind === 'leaf') return place.defaults[0];
    return place.kind === 'leaf-list' ? place.defaults : undefined;
  }
}

/** RFC 7950 §7.9.3: a case counts if it has data, or is the default and no other case has. */
function isInChosenCase(node: SchemaNode, siblings: DataObject): boolean {
  if (node.cases.length === 0 || !node.parent) return true;
  const present = datastoreView(node.parent).filter(({ field }) => siblings[field] !== undefined);
  if (present.some((sibling) => node.rivals.includes(sibling))) return false;
  return node.cases.every(
    (own) => own.choice.defaultCase === own.name || present.some(({ cases }) => cases.includes(own)),
  );
}
