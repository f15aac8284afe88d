import { wordsOfName, type LeafType, type Schema, type SchemaNode } from '@yangcast/yang';
import { rotated } from './dice.js';
import { comparisonsOf, type Needs } from './needs.js';
import type { Wish } from './wish.js';

/** What a healthy router with 10 Gbit/s Ethernet ports would say, the best first: an active BGP session is not up. */
const HEALTHY = [
  /(?:^|-)(?:estab(?:lished)?|full)(?:-state)?$/,
  /(?:^|-)up(?:-state)?$|oper-state-ready$|ethernet-csmacd$/,
  /(?:^|-)operational$/,
  /^(?:enabled?|active|ok|unlocked|normal|units|celsius|reachable|default-instance|ipv4(?:.unicast)?)$/,
  /^(?:\w+-)*(?:10-?g|ten-?g)(?:b|e|bps|bit|ig)?$|(?:state|status)-(?:enabled?|active|ok|normal|ready|running)$/,
];
const UNHEALTHY =
  /unknown|invalid|none|unspecified|error|fail|down|(?:^|-)no[nt]?-|(?:table|queue|buffer|memory|disk)-full|(?:going|coming|bring|clean|start|set|look|warm)-up/;
/** Above any count of nodes. */
const HEALTHY_SCORE = 1e9;

interface Ranking {
  readonly names: readonly string[];
  /** How many of the first the entries of a list take in turn. */
  readonly inTurn: number;
}

/** Ranks the names of enumerations and identities. */
export class Names {
  /** By `leaf literal`: how many nodes exist only when the leaf has that value. */
  private readonly unlocked = new Map<string, number>();
  private readonly rankings = new Map<LeafType, Map<string, Ranking>>();

  constructor(
    private readonly schema: Schema,
    private readonly needs: Needs,
  ) {
    const conditions = new Map<SchemaNode | undefined, readonly string[]>();
    for (const node of schema.nodes) {
      const inherited = conditions.get(node.parent) ?? [];
      const all = node.when.length > 0 ? [...inherited, ...comparisonsOf(node.when)] : inherited;
      if (all.length > 0) conditions.set(node, all);
      for (const each of all) this.unlocked.set(each, (this.unlocked.get(each) ?? 0) + 1);
    }
  }

  /** Those that the user's augments need, then the healthy ones, then those that let the most nodes exist. */
  ranked({ leaf, index, distinct }: Wish, type: LeafType, offered: () => readonly string[]): string[] {
    const byLeaf = this.rankings.get(type) ?? new Map<string, Ranking>();
    const ranking = byLeaf.get(leaf.name) ?? this.rank(leaf.name, offered());
    this.rankings.set(type, byLeaf.set(leaf.name, ranking));
    const { names } = ranking;
    const inTurn = distinct ? names.length : ranking.inTurn;
    return [...rotated(names.slice(0, inTurn), index), ...names.slice(inTurn)];
  }

  /** Whether some `when` asks for this very value. */
  isTested(leaf: string, name: string): boolean {
    return this.unlocked.has(`${leaf} ${localName(name)}`);
  }

  private rank(leaf: string, offered: readonly string[]): Ranking {
    const scored = offered.map((name) => ({ name, score: this.score(leaf, name) }));
    const names = scored.sort((a, b) => b.score - a.score).map(({ name }) => name);
    const healthy = scored.find(({ score }) => score >= HEALTHY_SCORE)?.name;
    const wanted = names.filter((name) =>
      this.testsOf(leaf, name).some((each) => this.needs.comparisons.has(each)),
    );
    const first = new Set([...wanted, ...(healthy === undefined ? [] : [healthy])]);
    const sound = scored.filter(({ score }) => score >= 0).length;
    return { names: [...new Set([...first, ...names])], inTurn: first.size || sound || names.length };
  }

  private score(leaf: string, name: string): number {
    const words = wordsOfName(localName(name));
    if (UNHEALTHY.test(words)) return -1;
    const grade = HEALTHY.findIndex((pattern) => pattern.test(words));
    // The shorter name is the plainer state: `up` before `protocol-up`.
    if (grade >= 0) return HEALTHY_SCORE * (1 + HEALTHY.length - grade) - words.length;
    return this.testsOf(leaf, name).reduce((sum, each) => sum + (this.unlocked.get(each) ?? 0), 0);
  }

  /** The `leaf literal` that the value satisfies. */
  private testsOf(leaf: string, name: string): string[] {
    const ancestors = [...(this.schema.identities.get(name)?.ancestors ?? [])];
    return [localName(name), ...ancestors.map((each) => each.name)].map((each) => `${leaf} ${each}`);
  }
}

function localName(name: string): string {
  return name.slice(name.indexOf(':') + 1);
}
