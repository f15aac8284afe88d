import { memo } from '@yangcast/common';
import { Names } from '../filter/names.js';
import { configView, moduleView, type SchemaView } from '../filter/schema-view.js';
import { WorkBudget } from '../filter/work-budget.js';
import { compileXPath, type CompiledXPath } from '../filter/xpath/compiler.js';
import { DataNode, schemaNodeOf, TreeReader, ZERO_COUNTERS, type Place } from '../filter/xpath/data-node.js';
import { startAt } from '../filter/xpath/program.js';
import { isNodeSet, toBoolean, type NodeSet, type Value } from '../filter/xpath/values.js';
import {
  isImplicitContainer,
  isLeafNode,
  type Case,
  type Condition,
  type Expression,
  type Scalar,
  type Schema,
  type SchemaNode,
} from '../schema/index.js';
import {
  decodeKey,
  EMPTY_OBJECT,
  hasEntries,
  keyValues,
  positionOf,
  type DataObject,
  type DataValue,
  type InstancePath,
} from '../tree/index.js';

/** Above a filter's limit, since a leafref may lead through the largest list. */
export const MAX_WORK = 10_000_000;

const programs = new WeakMap<Expression, WeakMap<SchemaNode, CompiledXPath>>();

/** A condition at a configuration node sees no state (RFC 7950 §6.4.1). */
export function conditionView(context: SchemaNode): SchemaView {
  return context.config && context.parent ? configView : moduleView;
}

/** Throws a FilterError if the expression is malformed. */
export function compiled(
  schema: Schema,
  expression: Expression,
  context: SchemaNode,
  isPath = false,
): CompiledXPath {
  const view = isPath ? moduleView : conditionView(context);
  const byContext = memo(programs, expression, () => new WeakMap());
  return memo(byContext, context, () =>
    compileXPath(expression.text, context, { names: new Names(schema, expression), view, strict: false }),
  );
}

/** The context node of one of a node's expressions (RFC 7950 §7.21.5). */
export function contextOf(node: SchemaNode, expression: Expression): SchemaNode {
  const startsAbove = node.when.some((when) => when === expression && when.context === 'parent');
  return (startsAbove ? node.parent : undefined) ?? node;
}

/** The tree of RFC 7950 §6.4.1, in which defaults in use and containers without presence exist. */
export class AccessibleTree extends TreeReader {
  readonly root: DataNode;
  /** The `when` expressions being evaluated. What they add is absent meanwhile (RFC 7950 §7.21.5). */
  private readonly evaluating = new Set<string>();

  constructor(
    readonly schema: Schema,
    data: DataObject,
    budget = new WorkBudget(MAX_WORK),
  ) {
    super(moduleView, budget, ZERO_COUNTERS);
    this.root = new DataNode(schema.root, data);
  }

  holds(expression: Expression, context: DataNode): boolean {
    return toBoolean(this.evaluate(expression, context, false));
  }

  /** What a leafref's path selects. */
  select(path: Expression, context: DataNode): NodeSet {
    const found = this.evaluate(path, context, true);
    return isNodeSet(found) ? found : [];
  }

  /** The first of these conditions that is false for a node, or for the dummy node of one that is absent. */
  falseWhen(node: DataNode, conditions = schemaNodeOf(node.place).when): Condition | undefined {
    return conditions.find((when) => {
      if (this.evaluating.has(when.text)) return true;
      this.evaluating.add(when.text);
      try {
        return !this.holds(when, when.context === 'parent' ? (node.parent ?? node) : node);
      } finally {
        this.evaluating.delete(when.text);
      }
    });
  }

  /** The node at a path, if it exists. */
  find({ node, keys }: InstancePath): DataNode | undefined {
    let used = 0;
    return node.lineage.reduce<DataNode | undefined>(
      (parent, step) => parent && this.child(parent, step, hasEntries(step) ? keys[used++] : undefined),
      this.root,
    );
  }

  /** The node at a path. Dummy nodes fill in for what is missing on the way. */
  locate({ node, keys }: InstancePath): DataNode {
    let used = 0;
    return node.lineage.reduce((parent, step) => {
      const key = hasEntries(step) ? keys[used++] : undefined;
      const known = step.kind === 'leaf-list' ? undefined : this.child(parent, step, key);
      return known ?? dummyNode(parent, step, key);
    }, this.root);
  }

  override valueAt(parent: DataNode, place: Place): DataValue | undefined {
    const stored = super.valueAt(parent, place);
    if (stored !== undefined || place.kind === 'text') return stored;
    const implicit = isImplicitContainer(place) ? EMPTY_OBJECT : defaultOf(place);
    if (implicit === undefined || !isInChosenCase(place, parent.value as DataObject)) return undefined;
    return place.when.length > 0 && this.falseWhen(dummyNode(parent, place)) ? undefined : implicit;
  }

  private child(parent: DataNode, step: SchemaNode, key: string | undefined): DataNode | undefined {
    if (!hasEntries(step)) return this.instances(parent, [step])[0];
    if (key === undefined) return undefined;
    if (step.kind === 'list') return this.entries(parent, step, [key])[0];
    const values = (this.valueAt(parent, step) ?? []) as readonly Scalar[];
    const slot = positionOf(values, key);
    const value = values[slot];
    return value === undefined ? undefined : new DataNode(step, value, parent, slot);
  }

  private evaluate(expression: Expression, context: DataNode, isPath: boolean): Value {
    const { program } = compiled(this.schema, expression, schemaNodeOf(context.place), isPath);
    return program.run(startAt(context, this));
  }
}

/** An empty node in the place of one that is absent (RFC 7950 §7.21.5). */
export function dummyNode(parent: DataNode, node: SchemaNode, key?: string): DataNode {
  if (key !== undefined && node.kind === 'leaf-list') return new DataNode(node, decodeKey(node, key), parent);
  if (key !== undefined && node.kind === 'list')
    return new DataNode(node, keyValues(node, key), parent, -1, key);
  return new DataNode(node, isLeafNode(node) ? '' : EMPTY_OBJECT, parent);
}

export function hasDefault(node: SchemaNode): boolean {
  return defaultOf(node) !== undefined;
}

export function defaultOf(node: SchemaNode): DataValue | undefined {
  if (!isLeafNode(node) || node.defaults.length === 0) return undefined;
  return node.kind === 'leaf' ? node.defaults[0] : node.defaults;
}

/** Whether one of the node's siblings, or the node itself, has data in this case. */
export function hasData(option: Case, node: SchemaNode, siblings: DataObject): boolean {
  return !!node.parent?.children.some(
    ({ field, cases }) => siblings[field] !== undefined && cases.includes(option),
  );
}

export function hasRival(node: SchemaNode, siblings: DataObject): boolean {
  return node.rivals.some(({ field }) => siblings[field] !== undefined);
}

/** RFC 7950 §7.9.3: a case counts if it has data, or is the default and no other case has. */
export function isInChosenCase(node: SchemaNode, siblings: DataObject): boolean {
  return (
    !hasRival(node, siblings) &&
    node.cases.every((own) => own.choice.defaultCase === own.name || hasData(own, node, siblings))
  );
}
