import {
  AnyValue,
  encodeKey,
  Entry,
  entryKey,
  isEmptyObject,
  isInnerNode,
  isLeafNode,
  type Case,
  type InnerNode,
  type LeafNode,
  type Scalar,
  type SchemaNode,
} from '@yangcast/yang';
import { ScenarioError } from '../errors.js';
import type { Branch } from './branch.js';
import { summitOf, type Constraints } from './constraints.js';
import { rotated } from './dice.js';
import type { ListSizes } from './list-sizes.js';
import type { Obstacles } from './obstacles.js';
import { Pruner, UniqueValues } from './pruner.js';
import { isUnusual } from './unusual.js';
import type { Values } from './values.js';

/** Values and entries, with those that are tried and dropped. */
const MAX_NODES = 5_000_000;
/** A list is given up after this many entries in a row that were not valid, or whose keys were taken. */
const MAX_FAILURES = 8;
/** After this many, an entry gets only what it cannot do without. */
const FULL_ATTEMPTS = 3;
/** Stands for an entry's key while its key leaves are chosen. No real key has a space. */
const NO_KEY_YET = ' ';

/** Adds to a tree what is missing and fits. A later round adds what depends on the nodes of an earlier one. */
export class Grower {
  private nodes = 0;
  private readonly pruner: Pruner;

  constructor(
    private readonly constraints: Constraints,
    private readonly values: Values,
    private readonly sizes: ListSizes,
    private readonly obstacles: Obstacles,
  ) {
    this.pruner = new Pruner(constraints, false, obstacles);
  }

  /** With `bare`, adds only what the branch needs in order to be valid. `depth` counts the cases around the children. */
  grow(branch: Branch, children: readonly SchemaNode[], bare = false, depth = 0): void {
    const visited = new Set<Case['choice']>();
    for (const child of children) {
      const choice = child.cases[depth]?.choice;
      if (!choice) this.growChild(branch, child, bare);
      else if (!visited.has(choice) && (!bare || choice.mandatory)) {
        visited.add(choice);
        const options = children.flatMap(({ cases }) => cases[depth] ?? []);
        this.growChoice(branch, [...new Set(options.filter((each) => each.choice === choice))], depth);
      }
    }
  }

  private growChoice(branch: Branch, options: readonly Case[], depth: number): void {
    const chosen = options.find((option) => branch.hasDataOf(option));
    if (chosen) {
      this.grow(branch, branch.membersOf(chosen), false, depth + 1);
      return;
    }
    const wanted = options.filter((option) =>
      branch.membersOf(option).some((member) => this.sizes.isWanted(member)),
    );
    for (const option of new Set([
      ...rotated(wanted, branch.position),
      ...rotated(options, branch.position),
    ])) {
      const members = branch.membersOf(option);
      this.grow(branch, members, false, depth + 1);
      if (branch.hasDataOf(option) && !members.some((member) => this.pruner.isMissed(branch, member))) return;
      branch.clear(option);
    }
  }

  private growChild(branch: Branch, child: SchemaNode, bare: boolean): void {
    if (branch.has(child) && !isInnerNode(child)) return;
    const sparing = bare || (isUnusual(branch, child) && !this.sizes.isWanted(child));
    if (sparing && !this.pruner.isMissed(branch, child)) return;
    if (!this.constraints.whenHolds(branch.pathOf(child))) {
      this.obstacles.note(child);
      return;
    }

    const isNew = !branch.has(child);
    const spares = this.guard(branch, child);
    if (isLeafNode(child)) this.growLeaf(branch, child, spares);
    else if (!isInnerNode(child)) branch.set(child, new AnyValue({}));
    else if (child.kind === 'list') this.growList(branch, child, sparing);
    else this.growContainer(branch, child, sparing);
    if (isNew && !spares()) branch.set(child, undefined);
  }

  /** Returns a test of whether the `must`s above, where they name the child and hold now, still hold. */
  private guard(branch: Branch, child: SchemaNode): () => boolean {
    const held = branch.constrained.flatMap((above) =>
      above.node.must
        .filter((must) => must.text.includes(child.name) && this.constraints.holds(must, above))
        .map((must) => ({ must, above })),
    );
    return () => held.every(({ must, above }) => this.constraints.holds(must, above));
  }

  private growContainer(branch: Branch, node: InnerNode, bare: boolean): void {
    const attempts = branch.has(node) ? 1 : FULL_ATTEMPTS;
    let container = branch.open(node);
    this.grow(container, node.children, bare);
    // Values are drawn one by one, so a `must` that relates them may fail by chance.
    for (let attempt = 1; attempt < attempts && this.isUnlucky(container); attempt++) {
      branch.set(node, undefined);
      container = branch.open(node);
      this.grow(container, node.children, bare);
    }
    if (!node.presence && isEmptyObject(container.data)) branch.set(node, undefined);
  }

  private isUnlucky(container: Branch): boolean {
    const { children } = container.node;
    return children.every(isLeafNode) && this.constraints.brokenMust(container) !== undefined;
  }

  private growLeaf(branch: Branch, leaf: LeafNode, spares: () => boolean): void {
    const defaults = leaf.config && !this.sizes.given.has(leaf) ? leaf.defaults.length : 0;
    const size = leaf.kind === 'leaf' ? 1 : defaults || this.sizes.of(leaf);
    const kept = new Map<string, Scalar>();
    const store = (values: Scalar[]): void =>
      branch.set(leaf, leaf.kind === 'leaf' || values.length === 0 ? values[0] : values);
    const fits = (value: Scalar): boolean => {
      if (kept.has(encodeKey(value))) return false;
      store([value]);
      return this.constraints.valueHolds(leaf, branch.keys, value) && spares();
    };
    for (let index = 0; index < size && kept.size === index; index++) {
      this.count();
      for (const value of this.values.candidates(branch, leaf, branch.position * size + index)) {
        if (!fits(value)) continue;
        kept.set(encodeKey(value), value);
        break;
      }
    }
    store([...kept.values()]);
    if (kept.size === 0) this.obstacles.note(leaf);
  }

  private growList(branch: Branch, node: InnerNode, bare: boolean): void {
    const unique = new UniqueValues(node);
    for (const entry of branch.entries(node)) {
      this.grow(entry, node.children, bare);
      unique.add(entry.data);
    }
    const size = bare ? node.minElements : this.sizes.of(node);
    let failures = 0;
    // Counting on from the parent's place gives each interface its own addresses, and each instance other protocols.
    for (
      let position = branch.position * size + branch.list(node).size;
      branch.list(node).size < size;
      position++
    ) {
      const before = branch.list(node);
      this.pruner.culprit = undefined;
      const entry = this.addEntry(branch, node, position, failures);
      if (entry && this.complete(entry, bare || failures >= FULL_ATTEMPTS) && unique.add(entry.data)) {
        failures = 0;
        continue;
      }
      branch.setList(node, before);
      if (before.size === 0) this.obstacles.note(node, this.pruner.culprit);
      if (++failures === MAX_FAILURES) return;
    }
  }

  private complete(entry: Branch, bare: boolean): boolean {
    this.grow(entry, entry.node.children, bare);
    // A needed node may depend on one that comes after it.
    this.grow(entry, entry.node.children, true);
    return this.pruner.prune(entry);
  }

  /** Adds an entry that has only its keys, unless there are no new ones. */
  private addEntry(branch: Branch, node: InnerNode, position: number, failures: number): Branch | undefined {
    this.count();
    const list = branch.list(node);
    const draft = new Entry(NO_KEY_YET, {});
    const keyless = branch.entry(node, draft, position);
    // Leafrefs among the keys may look at the entry's other keys, so it has to be in the tree.
    const withDraft = list.with(draft);
    branch.setList(node, withDraft);
    // Keys that rise in step soon repeat, so after a failure they part ways.
    const values = node.keys.map((leaf, at) =>
      this.setKey(keyless, leaf, position + at * failures, failures),
    );
    this.pruner.culprit = node.keys[values.indexOf(undefined)];
    if (this.pruner.culprit) return undefined;
    const key = node.keys.length > 0 ? entryKey(node, draft.data) : String(position);
    if (list.get(key)) return undefined;
    const entry = new Entry(key, draft.data);
    branch.setList(node, withDraft.without(NO_KEY_YET).with(entry));
    return branch.entry(node, entry, position);
  }

  /** Where a key refers to a leaf of its own entry, as in OpenConfig, that leaf gets the value first. */
  private setKey(branch: Branch, leaf: LeafNode, index: number, failures: number): Scalar | undefined {
    if (branch.has(leaf)) return branch.get(leaf) as Scalar;
    const inner = innerTarget(branch, leaf);
    const [value] = inner
      ? [this.setKey(...inner, index, failures)]
      : this.values.candidates(branch, leaf, index, true, failures);
    branch.set(leaf, value);
    return value;
  }

  private count(): void {
    if (++this.nodes <= MAX_NODES) return;
    throw new ScenarioError(
      `the generated data passes the limit of ${MAX_NODES} nodes; make the lists smaller`,
    );
  }
}

/** The leaf in the same list entry that a leafref points at, with the containers on the way to it added. */
function innerTarget(branch: Branch, leaf: LeafNode): [Branch, LeafNode] | undefined {
  const entry = branch.ancestry.find(({ node }) => node.kind === 'list');
  if (!entry || leaf.type.base !== 'leafref' || !summitOf(leaf, leaf.type)?.lineage.includes(entry.node))
    return undefined;
  const { target } = leaf.type;
  const way = target.lineage.slice(entry.node.lineage.length, -1).filter(isInnerNode);
  if (target.kind !== 'leaf' || way.some(({ kind }) => kind !== 'container')) return undefined;
  return [way.reduce((above, node) => above.open(node), entry), target];
}
