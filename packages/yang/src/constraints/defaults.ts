import { isDeepStrictEqual } from 'node:util';
import { memo } from '@yangcast/common';
import { FilterError } from '../errors.js';
import { datastoreView } from '../filter/schema-view.js';
import { DataNode } from '../filter/xpath/data-node.js';
import type { Condition, Schema, SchemaNode } from '../schema/index.js';
import {
  atOnce,
  childrenOf,
  EMPTY_OBJECT,
  Entry,
  EntryList,
  instanceAt,
  isEmptyObject,
  ownKey,
  parentPath,
  type DataObject,
  type DataValue,
  type InstancePath,
  type Steps,
} from '../tree/index.js';
import {
  AccessibleTree,
  defaultOf,
  hasDefault,
  hasRival,
  isInChosenCase,
  dummyNode,
} from './accessible-tree.js';
import { impliesDefaults, SiteFinder } from './affected.js';

/** A node to be replaced, or to be removed where there is no value. */
interface DefaultChange {
  readonly path: InstancePath;
  readonly value: DataValue | undefined;
}

const WORK_PER_NODE = 500;

const finders = {
  config: new SiteFinder((node) => node.config && hasDefault(node), true),
  all: new SiteFinder(hasDefault, true),
};
/** Containers that hold only defaults are shared by all the entries and devices that have them. */
const sharedContainers = new WeakMap<SchemaNode, Map<string, DataValue>>();

/** Whether a leaf or leaf-list has the value of its default. */
export function isDefault(node: SchemaNode, value: DataValue | undefined): boolean {
  return hasDefault(node) && isDeepStrictEqual(value, defaultOf(node));
}

/** A tree with the defaults in use filled in (RFC 7950 §7.6.1), below these top-level nodes. */
export function withDefaults(
  schema: Schema,
  data: DataObject,
  content: 'config' | 'all',
  tops: readonly SchemaNode[],
): Steps<DataObject> {
  const tree = new DefaultsTree(schema, data, finders[content].concerns);
  return tree.filledChildren(tree.root, tops);
}

/**
 * The changes to the defaults in use (RFC 8342 §5.3) after an edit of configuration has been applied to the
 * operational datastore. A value that the system provides takes precedence over a default.
 */
export function defaultChanges(
  schema: Schema,
  before: DataObject,
  after: DataObject,
  operational: DataObject,
): DefaultChange[] {
  const { concerns } = finders.config;
  const tree = new DefaultsTree(schema, operational, concerns);
  const changes: DefaultChange[] = [];

  function visit(
    parent: DataNode,
    path: InstancePath,
    was: DataObject,
    is: DataObject,
    parentUnused: boolean,
  ): void {
    const { node, keys } = path;
    if (!concerns(node) || !impliesDefaults(node)) return;
    const siblings = parent.value as DataObject;
    const [configured, inUse] = [is[node.field], siblings[node.field]];
    if (configured !== undefined) {
      // The configured values have been merged into the defaults, whose place they take.
      if (node.kind === 'leaf-list' && was[node.field] === undefined)
        changes.push({ path, value: configured });
      return;
    }
    const chosen = isInChosenCase(node, is);
    const unused = parentUnused || (!chosen && isInChosenCase(node, was)) || !tree.allows(parent, node);
    if (inUse === undefined) {
      const value = unused || !chosen || hasRival(node, siblings) ? undefined : tree.implied(parent, node);
      if (value !== undefined) changes.push({ path, value });
    } else if (node.kind === 'container' && (unused || chosen)) {
      const container = new DataNode(node, inUse, parent);
      const old = (was[node.field] ?? EMPTY_OBJECT) as DataObject;
      for (const child of node.children) visit(container, { node: child, keys }, old, EMPTY_OBJECT, unused);
    } else if (unused && isDefault(node, inUse)) {
      changes.push({ path, value: undefined });
    }
  }

  for (const site of finders.config.between(schema, before, after)) {
    if (!impliesDefaults(site.node) || ownKey(site) !== undefined) continue;
    const above = parentPath(site);
    const parent = tree.find(above);
    const [was, is] = [before, after].map((data) => childrenOf(instanceAt(data, above) ?? EMPTY_OBJECT));
    tree.budget.grant(WORK_PER_NODE);
    if (parent && was && is) visit(parent, site, was, is, false);
  }
  return changes;
}

class DefaultsTree extends AccessibleTree {
  constructor(
    schema: Schema,
    data: DataObject,
    private readonly concerns: (node: SchemaNode) => boolean,
  ) {
    super(schema, data);
  }

  /** A condition that cannot be evaluated counts as false. */
  override falseWhen(node: DataNode, conditions = (node.place as SchemaNode).when): Condition | undefined {
    try {
      this.budget.grant(WORK_PER_NODE);
      return super.falseWhen(node, conditions);
    } catch (error) {
      if (error instanceof FilterError) return conditions[0];
      throw error;
    }
  }

  allows(parent: DataNode, node: SchemaNode): boolean {
    return node.when.length === 0 || !this.falseWhen(dummyNode(parent, node));
  }

  /** The value of an absent node whose case and conditions allow it. */
  implied(parent: DataNode, node: SchemaNode): DataValue | undefined {
    if (node.kind !== 'container') return defaultOf(node);
    const data = atOnce(this.filledChildren(dummyNode(parent, node), node.children));
    if (isEmptyObject(data)) return undefined;
    const byContent = memo(sharedContainers, node, () => new Map<string, DataValue>());
    return memo(byContent, JSON.stringify(data), () => data);
  }

  *filledChildren(parent: DataNode, children: readonly SchemaNode[]): Steps<DataObject> {
    const data = parent.value as DataObject;
    let filled: Record<string, DataValue | undefined> | undefined;
    for (const child of children) {
      if (!this.concerns(child)) continue;
      const stored = data[child.field];
      let value = stored;
      if (stored instanceof EntryList) value = yield* this.filledEntries(parent, child, stored);
      else if (stored !== undefined && child.kind === 'container')
        value = yield* this.filledChildren(new DataNode(child, stored, parent), child.children);
      else if (stored === undefined && this.valueAt(parent, child) !== undefined)
        value = this.implied(parent, child);
      if (value !== stored) (filled ??= { ...data })[child.field] = value;
    }
    return filled ?? data;
  }

  private *filledEntries(parent: DataNode, node: SchemaNode, list: EntryList): Steps<EntryList> {
    const entries: Entry[] = [];
    for (let slot = 0; slot < list.end; slot++) {
      const entry = list.at(slot);
      if (!entry) continue;
      const instance = new DataNode(node, entry.data, parent, slot, entry.key);
      const data = yield* this.filledChildren(instance, datastoreView(node));
      entries.push(data === entry.data ? entry : new Entry(entry.key, data));
      yield;
    }
    return EntryList.of(entries);
  }
}
