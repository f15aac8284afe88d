import type { LeafType, Schema } from '@yangcast/yang';
import { rotated } from './dice.js';
import type { Wish } from './wish.js';

/** `name = 'literal'` and `derived-from(name, 'literal')`, without the prefixes. */
const COMPARISON = /([\w.-]+)\s*[=,]\s*['"](?:[\w.-]+:)?([^'"]+)['"]/g;
/** What a healthy router with 10 Gbit/s Ethernet ports would say. */
const HEALTHY =
  /^(?:(?:.*-state-)?up|enabled?|active|established|ok|unlocked|full|normal|units|celsius|reachable|ethernetCsmacd|speed_10gb|default_instance|ipv4(?:.unicast)?)$/i;
const UNHEALTHY = /unknown|invalid|none|unspecified|error|fail|down|not-/i;

/** Ranks the names of enumerations and identities. */
export class Names {
  /** By `leaf literal`: how many nodes exist only when the leaf has that value. */
  private readonly unlocked = new Map<string, number>();
  private readonly rankings = new Map<LeafType, Map<string, string[]>>();

  constructor(schema: Schema) {
    for (const node of schema.nodes) {
      for (const [, leaf = '', literal = ''] of node.lineage.flatMap(({ when }) =>
        when.flatMap(({ text }) => [...text.matchAll(COMPARISON)]),
      )) {
        this.unlocked.set(`${leaf} ${literal}`, (this.unlocked.get(`${leaf} ${literal}`) ?? 0) + 1);
      }
    }
  }

  /** The healthy ones first, then those that let the most nodes exist. */
  ranked({ leaf, index, distinct }: Wish, type: LeafType, names: readonly string[]): string[] {
    const byLeaf = this.rankings.get(type) ?? new Map<string, string[]>();
    const ranking =
      byLeaf.get(leaf.name) ?? names.toSorted((a, b) => this.score(leaf.name, b) - this.score(leaf.name, a));
    this.rankings.set(type, byLeaf.set(leaf.name, ranking));
    const isSettled = !distinct && HEALTHY.test(localName(ranking[0] ?? ''));
    return isSettled ? ranking : rotated(ranking, index);
  }

  private score(leaf: string, qualifiedName: string): number {
    const name = localName(qualifiedName);
    if (HEALTHY.test(name)) return Number.MAX_SAFE_INTEGER;
    return UNHEALTHY.test(name) ? -1 : (this.unlocked.get(`${leaf} ${name}`) ?? 0);
  }
}

function localName(name: string): string {
  return name.slice(name.indexOf(':') + 1);
}
