import { loadUserModel, type ModelOptions } from '@yangcast/engine';
import {
  formatPath,
  isEmptyObject,
  isInnerNode,
  isLeafNode,
  NO_COUNTERS,
  treeToJson,
  type Scalar,
  type Schema,
  type SchemaNode,
} from '@yangcast/yang';
import { Branch } from './branch.js';
import { Constraints, memberTypes } from './constraints.js';
import { Counters } from './counters.js';
import { Dice } from './dice.js';
import type { GeneratedData } from './generated-data.js';
import { Grower } from './grower.js';
import { ListSizes } from './list-sizes.js';
import { Needs } from './needs.js';
import { Obstacles, quoted } from './obstacles.js';
import { Pruner } from './pruner.js';
import { subtreeOf } from './schema-path.js';
import { Values } from './values.js';

export interface GenerateOptions {
  readonly seed: number;
  /** Milliseconds since the epoch. Generated times lie before it. */
  readonly now: number;
  /** Entries in each list that lies in no other; 4 by default. Inner lists get one or two. */
  readonly listSize?: number | undefined;
  /** Entries in single lists and leaf-lists, by their schema paths. */
  readonly listSizes?: Readonly<Record<string, number>> | undefined;
  /** @internal All interfaces are of the first type, Ethernet, so that any can take a cable. */
  readonly portsOnly?: boolean;
  /** Hears of what was asked for, or is mandatory, and could not be made. */
  readonly onWarning?: ((message: string) => void) | undefined;
}

/** Each round follows one more link in a chain of references to nodes that come later in the schema. */
const ROUNDS = 3;
/** A whole release is not made twice for the sake of a few of its nodes. */
const MOST_MODULES_RETRIED = 50;
const MOST_WARNINGS = 5;

interface Task extends GenerateOptions {
  readonly schema: Schema;
  readonly modules: ReadonlySet<string>;
  readonly tops: readonly SchemaNode[];
  readonly entrances: readonly SchemaNode[];
  readonly needs: Needs;
  readonly sizes: ListSizes;
  readonly counters: Counters;
}

interface Tree {
  readonly root: Branch;
  readonly missing: readonly SchemaNode[];
  readonly obstacles: Obstacles;
  readonly forgiven: Constraints['forgiven'];
  readonly missedModules: ReadonlySet<string>;
}

/** Valid and believable operational data for the user's modules. The same options give the same data. */
export function generateData(yang: ModelOptions, options: GenerateOptions): GeneratedData {
  const { onWarning: warn = () => undefined } = options;
  const { schema, modules: names, writable } = loadUserModel(yang);
  const modules = new Set(names);
  const tops = topNodesFor(modules, writable);
  const entrances = entrancesOf(modules, tops);
  const sizes = new ListSizes(schema, tops, options.listSize, options.listSizes);
  for (const node of entrances) if (!tops.includes(node)) sizes.want(node);
  const counters = new Counters(options.seed, sizes);
  const task = { ...options, schema, modules, tops, entrances, sizes, counters, needs: new Needs(entrances) };

  let tree = growTree(task, false);
  // Data that fails a `must` on a default, or a misspelt `when`, serves better than none.
  if (tree.missing.length > 0 && modules.size <= MOST_MODULES_RETRIED) {
    const lenient = growTree(task, true);
    if (lenient.missing.length < tree.missing.length) tree = lenient;
  }
  for (const warning of warningsOf(tree, task)) warn(warning);
  const data = treeToJson(schema.root, tree.root.data, NO_COUNTERS);
  return { data, rates: Object.fromEntries(counters.rates(tree.root)) };
}

function growTree(task: Task, lenient: boolean): Tree {
  const { schema, tops, sizes, seed } = task;
  const root = new Branch(schema.root);
  const obstacles = new Obstacles();
  const constraints = new Constraints(schema, root.data, lenient);
  const values = new Values({ ...task, constraints, dice: new Dice(seed) });
  const grower = new Grower(constraints, values, sizes, obstacles);
  for (let round = 0; round < ROUNDS; round++) {
    constraints.refresh();
    grower.grow(root, tops);
  }
  for (;;) {
    constraints.refresh();
    const pruner = new Pruner(constraints, true, obstacles);
    const unmet = pruner.unmet(root, tops);
    if (pruner.removals > 0) continue;
    const missing = [...new Set([...unmet, ...missingNodes(root, task)])];
    return { root, missing, obstacles, forgiven: constraints.forgiven, missedModules: values.missedModules };
  }
}

/** The user's top-level nodes that came out empty, and the first node of each module that has none in the data. */
function missingNodes(root: Branch, { entrances, tops }: Task): SchemaNode[] {
  const isThere = (node: SchemaNode): boolean => largestSize(root, node.lineage) > 0;
  const present = new Set(entrances.filter(isThere).map(({ module }) => module));
  const firsts = new Map(entrances.toReversed().map((node) => [node.module, node]));
  return entrances.filter((node) =>
    tops.includes(node) ? !root.has(node) : !present.has(node.module) && firsts.get(node.module) === node,
  );
}

function* warningsOf(tree: Tree, { sizes, modules }: Task): Generator<string> {
  const { root, obstacles, forgiven, missedModules } = tree;
  const pathOf = (node: SchemaNode): string => formatPath({ node, keys: [] });
  const missing = tree.missing.flatMap((node) => {
    const cause = obstacles.explain(node);
    return cause ? `no data meets the constraints of ${pathOf(node)}, so it is left out: ${cause}` : [];
  });
  yield* missing.slice(0, MOST_WARNINGS);
  if (missing.length > MOST_WARNINGS)
    yield `${missing.length - MOST_WARNINGS} more nodes are left out likewise`;
  for (const [must, node] of [...forgiven].slice(0, 1)) {
    const more = forgiven.size > 1 ? `, like ${forgiven.size - 1} more` : '';
    yield `${quoted(node.must.includes(must) ? 'must' : 'when', must)} of ${pathOf(node)} cannot be met as it is written, and is passed over${more}`;
  }
  for (const [list, size] of sizes.given) {
    const made = largestSize(root, list.lineage);
    if (made < size) yield `${pathOf(list)} has ${made} entries, not ${size}: no more valid ones were found`;
  }
  if (missedModules.size > 0) {
    const names = [...missedModules].sort().join(', ');
    yield `some nodes are left out for want of identities; to have them, add these modules: ${names}`;
  }
  if (isEmptyObject(root.data)) yield `no data could be generated for ${[...modules].join(', ')}`;
}

/** The top-level nodes that hold nodes of these modules, and those that their leafrefs lead to. */
function topNodesFor(modules: ReadonlySet<string>, writable: readonly SchemaNode[]): SchemaNode[] {
  const tops = new Set(
    writable.filter((top) => subtreeOf(top).some(({ module }) => modules.has(module.name))),
  );
  // A set's iterator also visits what is added on the way.
  for (const top of tops) {
    if (tops.size === writable.length) break;
    for (const type of subtreeOf(top)
      .filter(isLeafNode)
      .flatMap((leaf) => memberTypes(leaf.type))) {
      const target = type.base === 'leafref' && type.requireInstance ? type.target.lineage[0] : undefined;
      if (target && writable.includes(target)) tops.add(target);
    }
  }
  return writable.filter((top) => tops.has(top));
}

/** Where the user's modules enter the tree: at the top, or by an augment. */
function entrancesOf(modules: ReadonlySet<string>, tops: readonly SchemaNode[]): SchemaNode[] {
  const own = tops.flatMap((top) => subtreeOf(top).filter(({ module }) => modules.has(module.name)));
  // Some modules keep their state in a deprecated tree, such as interfaces-state, and nowhere else.
  const upToDate = new Set(
    own.filter(({ config, status }) => !config && status === 'current').map(({ module }) => module),
  );
  return own.filter(
    ({ module, parent, status, config }) =>
      module !== parent?.module && (status === 'current' || (!config && !upToDate.has(module))),
  );
}

function largestSize(branch: Branch, [node, ...rest]: readonly SchemaNode[]): number {
  if (!node || !branch.has(node)) return 0;
  if (!isInnerNode(node))
    return node.kind === 'leaf-list' ? (branch.get(node) as readonly Scalar[]).length : 1;
  if (rest.length === 0) return node.kind === 'list' ? branch.list(node).size : 1;
  const below = node.kind === 'list' ? branch.entries(node) : [branch.container(node)];
  return below.reduce((largest, each) => Math.max(largest, largestSize(each, rest)), 0);
}
