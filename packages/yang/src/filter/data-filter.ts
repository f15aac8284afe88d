import { FilterError, NoSuchDataError } from '../errors.js';
import type { Schema, SchemaNode } from '../schema/index.js';
import { EVERYTHING, selectPaths, type Selection } from '../selection/index.js';
import type { CounterReader, DataObject, Json } from '../tree/index.js';
import { Names } from './names.js';
import { selectionOf } from './pattern-selection.js';
import { datastoreView } from './schema-view.js';
import { SubtreeCompiler } from './subtree.js';
import { DEFAULT_MAX_WORK, WorkBudget } from './work-budget.js';
import { compileXPath } from './xpath/compiler.js';
import { DataNode, schemaNodeOf, TreeReader } from './xpath/data-node.js';
import { startAt } from './xpath/program.js';
import { patternsOfXPath } from './xpath/route-patterns.js';
import type { NodeSet } from './xpath/values.js';

export type FilterSpec = { readonly xpath: string } | { readonly subtree: Json };

export interface FilterOptions {
  /** The steps that one evaluation may take before it fails with a FilterError. */
  readonly maxWork?: number;
}

/** A selection filter of RFC 8641 §3.6. */
export interface DataFilter {
  /**
   * Set when one selection holds for all data: every subtree filter, and XPath that only goes down and whose
   * predicates read inside their own node. Its conditions throw a FilterError past the work limit.
   */
  readonly selection: Selection | undefined;
  /** What is selected of this data, which must hold only what the reader may see. Undefined for nothing. */
  select(root: DataObject, counters: CounterReader): Selection | undefined;
  /** The modules that it names, or whose top-level nodes it can select. */
  readonly modules: readonly string[];
  /** At least the nodes that it can select. */
  readonly targets: readonly SchemaNode[];
  /** The leaves that its predicates or content matches name. */
  readonly reads: readonly SchemaNode[];
}

/** Throws a FilterError that names the cause if the filter cannot work. No filter selects everything. */
export function compileDataFilter(
  schema: Schema,
  spec: FilterSpec | undefined,
  { maxWork = DEFAULT_MAX_WORK }: FilterOptions = {},
): DataFilter {
  if (!spec) return { ...fixed(EVERYTHING), ...describe(schema, [], [schema.root], []) };
  if ('xpath' in spec) return compileXPathFilter(schema, spec.xpath, maxWork);
  const compiler = new SubtreeCompiler(new Names(schema), datastoreView);
  const selection = selectionOf(schema.root, compiler.compile(spec.subtree));
  return { ...fixed(selection), ...describe(schema, compiler.modules, compiler.targets, compiler.reads) };
}

function compileXPathFilter(schema: Schema, xpath: string, maxWork: number): DataFilter {
  const compiled = compileXPath(xpath, schema.root, {
    names: new Names(schema),
    view: datastoreView,
    strict: true,
  });
  const { program, modules, reads } = compiled;
  if (!program.result)
    throw new FilterError(`the XPath gives a ${program.type}, but a filter must give nodes`);
  if (program.result.places.size === 0) throw new NoSuchDataError('the XPath leads to no node of the schema');
  const description = describe(schema, modules, [...program.result.places].map(schemaNodeOf), reads);
  const patterns = patternsOfXPath(compiled, schema.root, maxWork);
  if (patterns) return { ...fixed(selectionOf(schema.root, patterns)), ...description };
  return {
    selection: undefined,
    select(root, counters) {
      const reader = new TreeReader(datastoreView, new WorkBudget(maxWork), counters);
      const nodes = program.run(startAt(new DataNode(schema.root, root), reader)) as NodeSet;
      return selectPaths(nodes.map((node) => node.path()));
    },
    ...description,
  };
}

function fixed(selection: Selection): Pick<DataFilter, 'selection' | 'select'> {
  return { selection, select: () => selection };
}

function describe(
  { root }: Schema,
  named: Iterable<string>,
  selectable: Iterable<SchemaNode>,
  reads: Iterable<SchemaNode>,
): Pick<DataFilter, 'modules' | 'targets' | 'reads'> {
  const nodes = new Set(selectable);
  const targets = nodes.has(root) ? [root] : [...nodes];
  const tops = targets.flatMap(({ lineage }) => lineage[0] ?? root.children);
  const modules = new Set([...named, ...tops.map(({ module }) => module.name)]);
  return { modules: [...modules], targets, reads: [...reads] };
}
