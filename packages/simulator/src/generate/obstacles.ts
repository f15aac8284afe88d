import { formatPath, isInnerNode, isLeafNode, type Expression, type SchemaNode } from '@yangcast/yang';
import { memberTypes } from './constraints.js';

const LONGEST_QUOTE = 200;

/** Remembers why nodes were left out, for the warnings. */
export class Obstacles {
  private readonly culprits = new Map<SchemaNode, SchemaNode>();

  /** The culprit is the node itself or one below it. */
  note(node: SchemaNode, culprit = node): void {
    if (culprit !== node || !this.culprits.has(node)) this.culprits.set(node, culprit);
  }

  /** What stood in the way of a node: at it, above it or, failing that, below it. */
  explain(node: SchemaNode): string | undefined {
    const blocked = node.lineage.findLast((each) => this.culprits.has(each)) ?? this.firstBelow(node);
    return blocked && this.describe(blocked);
  }

  private firstBelow(node: SchemaNode): SchemaNode | undefined {
    return [...this.culprits.keys()].find(({ lineage }) => lineage.includes(node));
  }

  private describe(node: SchemaNode): string {
    const culprit = this.culprits.get(node) ?? node;
    return culprit === node ? constraintsOf(node) : this.describe(culprit);
  }
}

export function quoted(keyword: string, { text }: Expression): string {
  const line = text.replace(/\s+/g, ' ').trim();
  return `${keyword} "${line.length > LONGEST_QUOTE ? `${line.slice(0, LONGEST_QUOTE)}…` : line}"`;
}

function constraintsOf(node: SchemaNode): string {
  const types = isLeafNode(node) ? memberTypes(node.type) : [];
  const constraints = [
    ...node.when.map((when) => quoted('when', when)),
    ...node.must.map((must) => quoted('must', must)),
    ...types.flatMap((type) => {
      if (type.base === 'leafref') return quoted('path', type.path);
      if (type.base === 'string') return type.patterns.map(({ source }) => `pattern '${source}'`);
      return type.base === 'identityref' ? type.bases.map((base) => `base ${base.qualifiedName}`) : [];
    }),
  ];
  const rest = isInnerNode(node) ? 'its keys and mandatory nodes' : 'its type';
  return `nothing was found for ${formatPath({ node, keys: [] })} that meets ${constraints.slice(0, 3).join(' and ') || rest}`;
}
