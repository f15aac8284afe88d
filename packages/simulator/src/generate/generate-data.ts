import { loadUserModel, type ModelOptions } from '@yangcast/engine';
import {
  formatPath,
  isEmptyObject,
  isInnerNode,
  isLeafNode,
  NO_COUNTERS,
  treeToJson,
  type Scalar,
  type SchemaNode,
} from '@yangcast/yang';
import { Branch } from './branch.js';
import { Constraints, memberTypes } from './constraints.js';
import { Counters } from './counters.js';
import { Dice } from './dice.js';
import type { GeneratedData } from './generated-data.js';
import { Grower } from './grower.js';
import { ListSizes } from './list-sizes.js';
import { Pruner } from './pruner.js';
import { Values } from './values.js';

export interface GenerateOptions {
  readonly seed: number;
  /** Milliseconds since the epoch. Generated times lie before it. */
  readonly now: number;
  /** Entries in each list that lies in no other; 4 by default. Inner lists get one or two. */
  readonly listSize?: number | undefined;
  /** Entries in single lists and leaf-lists, by their schema paths. */
  readonly listSizes?: Readonly<Record<string, number>> | undefined;
  /** Hears of what was asked for, or is mandatory, and could not be made. */
  readonly onWarning?: ((message: string) => void) | undefined;
}

/** Each round follows one more link in a chain of references to nodes that come later in the schema. */
const ROUNDS = 3;

/** Valid and believable operational data for the user's modules. The same options give the same data. */
export function generateData(yang: ModelOptions, options: GenerateOptions): GeneratedData {
  const { seed, now, onWarning: warn = () => undefined } = options;
  const { schema, modules, writable } = loadUserModel(yang);
  const tops = topNodesFor(modules, writable);
  const root = new Branch(schema.root);
  const constraints = new Constraints(schema, root.data);
  const sizes = new ListSizes(schema, options.listSize, options.listSizes);
  const counters = new Counters(seed, sizes);
  const values = new Values({ schema, constraints, counters, dice: new Dice(seed), now });

  const grower = new Grower(constraints, values, sizes);
  for (let round = 0; round < ROUNDS; round++) {
    constraints.refresh();
    grower.grow(root, tops);
  }
  for (const { member } of pruneUntilValid(root, tops, constraints))
    warn(`no data was found that meets the constraints of /${member}, so it is left out`);

  for (const [list, size] of sizes.given) {
    const made = largestSize(root, list.lineage);
    const path = formatPath({ node: list, keys: [] });
    if (made < size) warn(`${path} has ${made} entries, not ${size}: no more valid ones were found`);
  }
  if (values.missedModules.size > 0) {
    const names = [...values.missedModules].sort().join(', ');
    warn(`some nodes are left out for want of identities; to have them, add these modules: ${names}`);
  }
  if (isEmptyObject(root.data)) warn(`no data could be generated for ${modules.join(', ')}`);
  const data = treeToJson(schema.root, root.data, NO_COUNTERS);
  return { data, rates: Object.fromEntries(counters.rates(root)) };
}

/** The top-level nodes that hold nodes of these modules, and those that their leafrefs lead to. */
function topNodesFor(modules: readonly string[], writable: readonly SchemaNode[]): SchemaNode[] {
  const tops = new Set(
    writable.filter((top) => subtreeOf(top).some(({ module }) => modules.includes(module.name))),
  );
  // A set's iterator also visits what is added on the way.
  for (const top of tops) {
    const types = subtreeOf(top).flatMap((node) => (isLeafNode(node) ? memberTypes(node.type) : []));
    for (const type of types) {
      const target = type.base === 'leafref' && type.requireInstance ? type.target.lineage[0] : undefined;
      if (target && writable.includes(target)) tops.add(target);
    }
  }
  return writable.filter((top) => tops.has(top));
}

function subtreeOf(node: SchemaNode): SchemaNode[] {
  return isInnerNode(node) ? [node, ...node.children.flatMap(subtreeOf)] : [node];
}

/** Returns the top-level nodes that are needed and missing. */
function pruneUntilValid(root: Branch, tops: readonly SchemaNode[], constraints: Constraints): SchemaNode[] {
  for (;;) {
    constraints.refresh();
    const pruner = new Pruner(constraints, true);
    const unmet = pruner.unmet(root, tops);
    if (pruner.removals === 0) return unmet;
  }
}

function largestSize(branch: Branch, [node, ...rest]: readonly SchemaNode[]): number {
  if (!node || !branch.has(node)) return 0;
  if (!isInnerNode(node)) return (branch.get(node) as readonly Scalar[]).length;
  if (rest.length === 0) return branch.list(node).size;
  const below = node.kind === 'list' ? branch.entries(node) : [branch.container(node)];
  return below.reduce((largest, each) => Math.max(largest, largestSize(each, rest)), 0);
}
