import { memo } from '@yangcast/common';
import { DataError } from '../errors.js';
import type { DataNode } from '../filter/xpath/data-node.js';
import {
  isImplicitContainer,
  type Expression,
  type InnerNode,
  type LeafNode,
  type Scalar,
  type SchemaNode,
} from '../schema/index.js';
import {
  encodeKey,
  EntryList,
  formatPath,
  hasEntries,
  ownKey,
  parentPath,
  type DataObject,
  type InstancePath,
} from '../tree/index.js';
import { hasData, hasRival, dummyNode, type AccessibleTree } from './accessible-tree.js';
import { referencesOf, resolves } from './references.js';

/** One constraint of RFC 7950 §8.1 at one place. It can be asked about any version of the tree. */
export interface Constraint {
  readonly kind: 'when' | 'must' | 'reference' | 'mandatory' | 'count' | 'unique';
  readonly path: InstancePath;
  holdsIn(tree: AccessibleTree): boolean;
  /** As RFC 7950 §15 has it. It quotes no value. */
  error(): DataError;
}

export function hasConstraints(node: SchemaNode): boolean {
  return (
    node.when.length + node.must.length + node.minElements + referencesOf(node).length > 0 ||
    node.mandatory ||
    node.maxElements < Infinity ||
    node.cases.some(({ choice }) => choice.mandatory) ||
    (node.kind === 'list' && node.unique.length > 0)
  );
}

/** The constraints at a path, and those of the defaults and containers that are implied there. */
export function* constraintsAt(
  tree: AccessibleTree,
  path: InstancePath,
  concerns: (node: SchemaNode) => boolean,
): Generator<Constraint> {
  const { node, keys } = path;
  const parent = tree.find(parentPath(path));
  if (!parent || !concerns(node)) return;
  const stored = (parent.value as DataObject)[node.field];
  if (ownKey(path) !== undefined) {
    yield* ofInstance(path, true);
    return;
  }
  if (!hasEntries(node)) yield* ofInstance(path, stored !== undefined);
  else if (stored !== undefined) yield* ofEntries(tree, path);
  if (stored !== undefined) return;
  yield* ofAbsence(path, parent.value as DataObject);
  if (node.kind === 'leaf-list')
    for (const value of node.defaults) yield* ofInstance({ node, keys: [...keys, encodeKey(value)] }, false);
  if (isImplicitContainer(node))
    for (const child of (node as InnerNode).children)
      yield* constraintsAt(tree, { node: child, keys }, concerns);
}

function* ofInstance(path: InstancePath, stored: boolean): Generator<Constraint> {
  const { node } = path;
  const ofExisting = (
    kind: Constraint['kind'],
    holds: (tree: AccessibleTree, instance: DataNode) => boolean,
    error: (at: string) => DataError,
  ): Constraint => ({
    kind,
    path,
    holdsIn(tree) {
      const instance = tree.find(path);
      return !instance || holds(tree, instance);
    },
    error: () => error(formatPath(path)),
  });
  for (const when of stored ? node.when : []) {
    const detail = `cannot exist while its when condition ${quoted(when)} is false`;
    yield ofExisting(
      'when',
      (tree, instance) => !tree.falseWhen(instance, [when]),
      (at) => new DataError('unknown-element', detail, at, { info: { 'bad-element': node.name } }),
    );
  }
  for (const must of node.must) {
    const { message, appTag = 'must-violation' } = must;
    yield ofExisting(
      'must',
      (tree, instance) => tree.holds(must, instance),
      (at) =>
        new DataError('operation-failed', message ?? `the must condition ${quoted(must)} is false`, at, {
          appTag,
        }),
    );
  }
  const [reference] = referencesOf(node);
  // As in yanglint, a default needs no target: vendors' defaults name what a router has built in.
  if (!reference || !stored) return;
  yield ofExisting('reference', resolves, (at) => {
    const target =
      reference.base === 'leafref'
        ? `no ${quoted(reference.path)} has this value`
        : 'what it names does not exist';
    return new DataError('data-missing', target, at, { appTag: 'instance-required' });
  });
}

/** RFC 7950 §7.6.5, §7.7.5, §7.9.4: in a case, a node is needed only once that case has data. */
function* ofAbsence(path: InstancePath, siblings: DataObject): Generator<Constraint> {
  const { node } = path;
  const above = parentPath(path);
  const emptyCase = node.cases.find((option) => !hasData(option, node, siblings));
  if (node.status === 'obsolete' || hasRival(node, siblings)) return;
  if (emptyCase ? !emptyCase.choice.mandatory : !node.mandatory && node.minElements === 0) return;
  const members = node.parent?.children.filter(({ cases }) =>
    cases.some(({ choice }) => choice === emptyCase?.choice),
  );
  const needed = emptyCase && members ? members : [node];
  // A choice's own conditions are those that all its nodes have.
  const conditions = node.when.filter(
    (when) =>
      !emptyCase ||
      (when.context === 'parent' && needed.every((each) => each.when.some(({ text }) => text === when.text))),
  );
  const enclosing = node.cases.slice(0, emptyCase && node.cases.indexOf(emptyCase));
  yield {
    kind: 'mandatory',
    path: emptyCase ? above : path,
    holdsIn(tree) {
      const parent = tree.find(above);
      if (!parent) return true;
      const data = parent.value as DataObject;
      return (
        needed.some(({ field }) => data[field] !== undefined) ||
        !enclosing.every((option) => hasData(option, node, data)) ||
        tree.falseWhen(dummyNode(parent, node), conditions) !== undefined
      );
    },
    error() {
      if (emptyCase) {
        const { name } = emptyCase.choice;
        const facts = { appTag: 'missing-choice', info: { 'missing-choice': name } };
        return new DataError(
          'data-missing',
          `needs a case of the mandatory choice '${name}'`,
          formatPath(above),
          facts,
        );
      }
      if (hasEntries(node)) return countError(path, 'few');
      const info = { 'bad-element': node.name };
      return new DataError('missing-element', `this ${node.kind} is mandatory`, formatPath(path), { info });
    },
  };
}

function* ofEntries(tree: AccessibleTree, path: InstancePath): Generator<Constraint> {
  const { node, keys } = path;
  const sizeIn = (version: AccessibleTree): number => {
    const value = (version.find(parentPath(path))?.value as DataObject | undefined)?.[node.field] ?? [];
    return value instanceof EntryList ? value.size : (value as Scalar[]).length;
  };
  for (const fault of ['few', 'many'] as const) {
    const holdsIn = (version: AccessibleTree): boolean =>
      fault === 'few' ? sizeIn(version) >= node.minElements : sizeIn(version) <= node.maxElements;
    yield { kind: 'count', path, holdsIn, error: () => countError(path, fault) };
  }
  for (const leaves of node.kind === 'list' ? node.unique : []) {
    const duplicates = new Map<AccessibleTree, Set<string>>();
    const duplicatesIn = (version: AccessibleTree): Set<string> =>
      memo(duplicates, version, () => duplicateKeys(version, path, leaves));
    for (const key of duplicatesIn(tree)) {
      const entry = { node, keys: [...keys, key] };
      const info = { 'non-unique': leaves.map((leaf) => formatPath({ node: leaf, keys: entry.keys })) };
      const detail = `another entry has the same ${leaves.map(({ name }) => name).join(' and ')}, which must be unique`;
      yield {
        kind: 'unique',
        path: entry,
        holdsIn: (version) => !duplicatesIn(version).has(key),
        error: () =>
          new DataError('operation-failed', detail, formatPath(entry), { appTag: 'data-not-unique', info }),
      };
    }
  }
}

/** The keys of the entries that have the same values in these leaves as an earlier one (RFC 7950 §7.8.3). */
function duplicateKeys(tree: AccessibleTree, list: InstancePath, leaves: readonly LeafNode[]): Set<string> {
  const parent = tree.find(parentPath(list));
  const routes = leaves.map(({ lineage }) => lineage.slice(list.node.lineage.length));
  const [seen, keys] = [new Set<string>(), new Set<string>()];
  for (const entry of parent && routes.length > 0 ? tree.instances(parent, [list.node]) : []) {
    tree.budget.grant(4 * routes.flat().length);
    const values = routes.flatMap((route) =>
      route.reduce((found, step) => found.flatMap((each) => tree.instances(each, [step])), [entry]),
    );
    if (values.length < routes.length) continue;
    const tuple = values.map((leaf) => tree.text(leaf)).join('\0');
    if (seen.has(tuple)) keys.add(entry.key ?? '');
    seen.add(tuple);
  }
  return keys;
}

function countError(path: InstancePath, fault: 'few' | 'many'): DataError {
  const { minElements, maxElements } = path.node;
  const detail =
    fault === 'few'
      ? `has fewer entries than its min-elements, ${minElements}`
      : `has more entries than its max-elements, ${maxElements}`;
  return new DataError('operation-failed', detail, formatPath(path), { appTag: `too-${fault}-elements` });
}

function quoted({ text }: Expression): string {
  return `"${text.trim().replace(/\s+/g, ' ')}"`;
}
