import { isInnerNode, type Scalar, type Schema, type SchemaNode } from '../schema/index.js';
import type { Selection } from '../selection/index.js';
import {
  EMPTY_OBJECT,
  encodeKey,
  Entry,
  EntryList,
  keysAbove,
  keyValues,
  type DataObject,
  type DataValue,
  type InstancePath,
} from '../tree/index.js';
import type { FilterOptions, FilterSpec } from './data-filter.js';
import { Names } from './names.js';
import { selectionOf } from './pattern-selection.js';
import { eventView } from './schema-view.js';
import { SubtreeCompiler } from './subtree.js';
import { DEFAULT_MAX_WORK, WorkBudget } from './work-budget.js';
import { compileXPath } from './xpath/compiler.js';
import { DataNode, TreeReader, ZERO_COUNTERS } from './xpath/data-node.js';
import { startAt } from './xpath/program.js';
import { toBoolean } from './xpath/values.js';

/** A stream filter of RFC 8639 §2.2: it passes or drops an event record whole. */
export interface EventFilter {
  /** `path` names the notification, with the keys of the lists above it. Throws a FilterError past the work limit. */
  matches(path: InstancePath, data: DataObject): boolean;
  /** The modules that it names. */
  readonly modules: readonly string[];
}

/** Throws a FilterError that names the cause if the filter cannot work. No filter passes every event. */
export function compileEventFilter(
  schema: Schema,
  spec: FilterSpec | undefined,
  { maxWork = DEFAULT_MAX_WORK }: FilterOptions = {},
): EventFilter {
  if (!spec) return { matches: () => true, modules: [] };
  const { root } = schema;
  const names = new Names(schema);
  if ('subtree' in spec) {
    const compiler = new SubtreeCompiler(names, eventView);
    const selection = selectionOf(root, compiler.compile(spec.subtree));
    return {
      matches: (path, data) => selectsSome(root, recordOf(path, data), selection),
      modules: [...compiler.modules],
    };
  }
  const { program, modules } = compileXPath(spec.xpath, root, { names, view: eventView, strict: true });
  return {
    matches(path, data) {
      const reader = new TreeReader(eventView, new WorkBudget(maxWork), ZERO_COUNTERS);
      return toBoolean(program.run(startAt(new DataNode(root, recordOf(path, data)), reader)));
    },
    modules: [...modules],
  };
}

/** The event record as a tree: the notification under its ancestors and their keys. */
function recordOf({ node, keys }: InstancePath, data: DataObject): DataObject {
  return node.lineage.reduceRight<DataObject>((children, step) => {
    if (step.kind !== 'list') return { [step.field]: children };
    const key = keys[keysAbove(step)] ?? '';
    return { [step.field]: EntryList.of([new Entry(key, { ...keyValues(step, key), ...children })]) };
  }, data);
}

function selectsSome(
  node: SchemaNode,
  value: DataValue | undefined,
  selection: Selection | undefined,
): boolean {
  if (value === undefined || !selection) return false;
  if (selection.everything) return true;
  if (node.kind === 'leaf-list') {
    return (value as readonly Scalar[]).some((item) =>
      selection.entry(encodeKey(item), EMPTY_OBJECT, ZERO_COUNTERS),
    );
  }
  if (!isInnerNode(node)) return false;
  const inChildren = (data: DataObject, own: Selection | undefined): boolean =>
    !!own &&
    (own.everything ||
      eventView(node).some((child) => selectsSome(child, data[child.field], own.child(child))));
  if (node.kind !== 'list')
    return inChildren(value as DataObject, selection.given(value as DataObject, ZERO_COUNTERS));
  return (value as EntryList)
    .toArray()
    .some(({ key, data }) => inChildren(data, selection.entry(key, data, ZERO_COUNTERS)));
}
