import { memo } from '@yangcast/common';
import { FilterError } from '../errors.js';
import { datastoreView } from '../filter/schema-view.js';
import {
  isImplicitContainer,
  isLeafNode,
  type Expression,
  type Schema,
  type SchemaNode,
} from '../schema/index.js';
import { compiled, contextOf, hasDefault } from './accessible-tree.js';
import { referencesOf } from './references.js';

/** A node whose constraints read another. */
interface Dependent {
  readonly holder: SchemaNode;
  /** The depth of the ancestor whose instance the two share: 0 for the root. */
  readonly top: number;
  /** It is a reference, which new data cannot break. */
  readonly brokenOnlyByRemoval: boolean;
}

/** The nodes in the same outermost choice, the node itself among them. */
export function choiceMembers({ parent, cases: [own] }: SchemaNode): SchemaNode[] {
  return own && parent ? parent.children.filter(({ cases }) => cases[0]?.choice === own.choice) : [];
}

/** For the configuration below one top-level node: whose constraints read which nodes. */
export class Dependents {
  private readonly byRead = new Map<SchemaNode, Dependent[]>();
  /** Instance-identifiers, which may point anywhere. */
  private readonly ofAll: Dependent[] = [];

  constructor(
    private readonly schema: Schema,
    top: SchemaNode,
    private readonly concerns: (node: SchemaNode) => boolean,
    private readonly onlyWhen: boolean,
  ) {
    this.index(top);
  }

  of(node: SchemaNode): readonly Dependent[] {
    return [...(this.byRead.get(node) ?? []), ...this.ofAll];
  }

  private index(holder: SchemaNode): void {
    if (!holder.config || !this.concerns(holder)) return;
    for (const child of datastoreView(holder)) this.index(child);
    for (const condition of this.onlyWhen ? holder.when : [...holder.when, ...holder.must])
      this.add(holder, this.reads(holder, condition), false);
    if (this.onlyWhen) return;
    for (const type of referencesOf(holder)) {
      if (type.base === 'leafref') this.add(holder, this.reads(holder, type.path, true), true);
      else this.ofAll.push({ holder, top: 0, brokenOnlyByRemoval: true });
    }
    const unique = holder.kind === 'list' ? holder.unique.flat() : [];
    this.add(holder, new Map(unique.map((leaf) => [leaf, holder.lineage.length - 1])), false);
  }

  private add(
    holder: SchemaNode,
    direct: ReadonlyMap<SchemaNode, number>,
    brokenOnlyByRemoval: boolean,
  ): void {
    const all = new Map<SchemaNode, number>();
    const note = (node: SchemaNode, top: number, indirect: boolean): void => {
      if (node.lineage.length <= top || (all.get(node) ?? Infinity) <= top) return;
      all.set(node, top);
      memo(this.byRead, node, () => []).push({
        holder,
        top,
        brokenOnlyByRemoval: brokenOnlyByRemoval && !indirect,
      });
      if (node.parent) note(node.parent, top, indirect);
      if (!(isImplicitContainer(node) || hasDefault(node)) || holder.lineage.includes(node)) return;
      // Whether a default or an implicit container exists depends on its case and its `when`.
      for (const member of choiceMembers(node)) note(member, top, true);
      for (const when of node.when)
        for (const [read, own] of this.reads(node, when)) note(read, Math.min(top, own), true);
    };
    for (const [node, top] of direct) note(node, top, false);
  }

  private reads(holder: SchemaNode, expression: Expression, isPath = false): Map<SchemaNode, number> {
    try {
      const reads = new Map(compiled(this.schema, expression, contextOf(holder, expression), isPath).visited);
      if (!expression.text.includes('deref')) return reads;
      for (const leaf of [holder, ...reads.keys()].filter(isLeafNode)) {
        if (leaf.type.base !== 'leafref') continue;
        for (const node of compiled(this.schema, leaf.type.path, leaf, true).visited.keys())
          reads.set(node, 0);
      }
      return reads;
    } catch (error) {
      if (error instanceof FilterError) return new Map();
      throw error;
    }
  }
}
