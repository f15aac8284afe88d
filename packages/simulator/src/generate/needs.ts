import type { Expression, SchemaNode } from '@yangcast/yang';
import { subtreeOf } from './schema-path.js';

/** `name = 'literal'` and `derived-from(name, 'literal')`, without the prefixes. */
const COMPARISON = /([\w.-]+)\s*[=,]\s*['"](?:[\w.-]+:)?([^'"]+)['"]/g;
/** `starts-with(../name, 'literal')` and `name[starts-with(text(), 'literal')]`. */
const STARTS_WITH =
  /(?:starts-with\s*\([^,()]*?([\w.-]+)|([\w.-]+)\[starts-with\((?:text\(\)|\.))\s*,\s*['"]([^'"]+)['"]/g;

/** Each as `leaf literal`. */
export function comparisonsOf(expressions: readonly Expression[]): string[] {
  return expressions.flatMap(({ text }) =>
    [...text.matchAll(COMPARISON)].map(([, leaf = '', literal = '']) => `${leaf} ${literal}`),
  );
}

/** The values that let the nodes of the user's modules exist, guessed from the text of the conditions on the way. */
export class Needs {
  /** As `leaf literal`. */
  readonly comparisons = new Set<string>();
  /** The names of the leaves in those. */
  readonly leaves = new Set<string>();
  /** What the keys of a list are to start with. */
  readonly prefixes = new Map<SchemaNode, string[]>();

  constructor(entrances: readonly SchemaNode[]) {
    for (const node of new Set(entrances.flatMap(({ lineage }) => lineage)))
      this.add(node, [...node.when, ...node.must]);
    // A mandatory reference may need a target of a certain kind.
    for (const entrance of entrances) {
      const references = subtreeOf(entrance).filter(
        (node) => node.kind === 'leaf' && (node.mandatory || node.isKey) && node.type.base === 'leafref',
      );
      for (const node of references) this.add(node, node.must);
    }
  }

  private add(node: SchemaNode, conditions: readonly Expression[]): void {
    const positive = conditions.filter(({ text }) => !/^[\s(]*not\s*\(/.test(text));
    for (const each of comparisonsOf(positive)) {
      this.comparisons.add(each);
      this.leaves.add(each.slice(0, each.indexOf(' ')));
    }
    const keys = node.lineage.flatMap((above) => (above.kind === 'list' ? above.keys : []));
    for (const [, name, filtered, prefix = ''] of positive.flatMap(({ text }) => [
      ...text.matchAll(STARTS_WITH),
    ])) {
      const key = keys.findLast((each) => each.name === (name ?? filtered));
      if (key) this.prefixes.set(key, [...new Set(this.prefixes.get(key)).add(prefix)]);
    }
  }
}
