import {
  encodeKey,
  EntryList,
  isEmptyObject,
  isInnerNode,
  isLeafNode,
  type Case,
  type DataObject,
  type InnerNode,
  type LeafNode,
  type Scalar,
  type SchemaNode,
} from '@yangcast/yang';
import type { Branch } from './branch.js';
import type { Constraints } from './constraints.js';
import type { Obstacles } from './obstacles.js';

/** Takes out of a tree what breaks a constraint of RFC 7950 §8.1. */
export class Pruner {
  /** Rises with each removal, which may break what was checked before it. */
  removals = 0;
  /** The node that last made a container or an entry invalid, by its absence or by its `must`. */
  culprit: SchemaNode | undefined;

  constructor(
    private readonly constraints: Constraints,
    /** Whether to look into the entries of lists too. */
    private readonly deep: boolean,
    private readonly obstacles: Obstacles,
  ) {}

  /** Returns false if what is left of the container or entry is not valid either. */
  prune(branch: Branch): boolean {
    const [missed] = this.unmet(branch, branch.node.children);
    // A missed container has just named its own culprit.
    if (missed && missed.kind !== 'container') this.culprit = missed;
    if (missed) return false;
    const isImplicit =
      branch.node.kind === 'container' && !branch.node.presence && isEmptyObject(branch.data);
    if (!this.constraints.brokenMust(branch, isImplicit)) return true;
    this.culprit = branch.node;
    return false;
  }

  /** Prunes these children, and returns those that are then needed and missing. */
  unmet(branch: Branch, children: readonly SchemaNode[]): SchemaNode[] {
    for (const child of children) if (branch.has(child)) this.pruneChild(branch, child);
    for (const child of children) {
      const option = child.cases.findLast((each) => branch.hasDataOf(each));
      if (!option || !this.isMissed(branch, child)) continue;
      branch.clear(option);
      this.removals++;
    }
    return children.filter((child) => this.isMissed(branch, child));
  }

  /** Whether the child's absence makes the branch invalid. */
  isMissed(branch: Branch, child: SchemaNode): boolean {
    if (branch.has(child)) return false;
    const open = child.cases.filter((option) => !branch.hasDataOf(option));
    const [outermost] = open;
    if (outermost && isDecided(branch, outermost)) return false;
    if (outermost?.choice.mandatory) return this.constraints.whenHolds(branch.pathOf(child));
    if (open.some(({ name, choice }) => name !== choice.defaultCase)) return false;
    return this.constraints.whenHolds(branch.pathOf(child)) && !this.canBeImplicit(branch, child);
  }

  /** Defaults and containers without presence are there even when left out, and so are their constraints. */
  private canBeImplicit(branch: Branch, child: SchemaNode): boolean {
    if (isInnerNode(child) && child.kind === 'container')
      return child.presence || this.prune(branch.container(child));
    if (child.mandatory || child.minElements > 0) return false;
    if (!isLeafNode(child)) return true;
    return (
      !child.isKey &&
      child.defaults.every((value) => this.constraints.valueHolds(child, branch.keys, value, true))
    );
  }

  private pruneChild(branch: Branch, child: SchemaNode): void {
    this.culprit = undefined;
    if (this.constraints.whenHolds(branch.pathOf(child)) && this.keeps(branch, child)) return;
    this.obstacles.note(child, this.culprit);
    branch.set(child, undefined);
    this.removals++;
  }

  private keeps(branch: Branch, child: SchemaNode): boolean {
    if (isLeafNode(child)) return this.keepsValues(branch, child);
    if (!isInnerNode(child)) return !this.constraints.brokenMust(branch.pathOf(child));
    if (child.kind === 'list') return !this.deep || this.keepsEntries(branch, child);
    const container = branch.container(child);
    return this.prune(container) && (child.presence || !isEmptyObject(container.data));
  }

  private keepsValues(branch: Branch, leaf: LeafNode): boolean {
    const holds = (value: Scalar): boolean => this.constraints.valueHolds(leaf, branch.keys, value);
    if (leaf.kind === 'leaf') return holds(branch.get(leaf) as Scalar);
    const values = branch.get(leaf) as readonly Scalar[];
    const kept = values.filter(holds);
    this.removals += values.length - kept.length;
    branch.set(leaf, kept);
    return kept.length >= Math.max(1, leaf.minElements);
  }

  private keepsEntries(branch: Branch, list: InnerNode): boolean {
    const entries = branch.list(list).toArray();
    const unique = new UniqueValues(list);
    const kept = entries.filter(
      (entry, position) => this.prune(branch.entry(list, entry, position)) && unique.add(entry.data),
    );
    this.removals += entries.length - kept.length;
    if (kept.length < entries.length) branch.setList(list, EntryList.of(kept));
    return kept.length >= Math.max(1, list.minElements);
  }
}

/** Whether some case of this one's choice has data. */
function isDecided(branch: Branch, { choice }: Case): boolean {
  return branch.node.children.some(
    (child) => branch.has(child) && child.cases.some((option) => option.choice === choice),
  );
}

/** The combinations that a list's entries have used up (RFC 7950 §7.8.3). */
export class UniqueValues {
  private readonly taken = new Set<string>();

  constructor(private readonly list: InnerNode) {}

  /** Returns false for an entry that repeats an earlier one. */
  add(entry: DataObject): boolean {
    const combinations = this.list.unique.flatMap((leaves, index) => {
      const values = leaves.map((leaf) => this.valueIn(entry, leaf) ?? leaf.defaults[0]);
      return values.every((value) => value !== undefined) ? `${index} ${values.map(encodeKey).join()}` : [];
    });
    if (combinations.some((combination) => this.taken.has(combination))) return false;
    for (const combination of combinations) this.taken.add(combination);
    return true;
  }

  private valueIn(entry: DataObject, leaf: LeafNode): Scalar | undefined {
    const containers = leaf.lineage.slice(this.list.lineage.length, -1);
    const parent = containers.reduce<DataObject | undefined>(
      (data, { field }) => data?.[field] as DataObject | undefined,
      entry,
    );
    return parent?.[leaf.field] as Scalar | undefined;
  }
}
