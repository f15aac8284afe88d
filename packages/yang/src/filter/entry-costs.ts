import { memo } from '@yangcast/common';
import type { SchemaNode } from '../schema/index.js';
import { fullKeys, type KeyMatch } from './key-match.js';

export const MAX_TERMS_PER_ENTRY = 1000;

/** Adds up what a fixed selection asks of each instance, so that its work stays in proportion to the data. */
export class EntryCosts {
  /** A node whose instances would each cost more than the limit. */
  overloaded: SchemaNode | undefined;
  /** By key, or by undefined for what every instance pays. */
  private readonly costs = new Map<SchemaNode, Map<string | undefined, number>>();

  add(node: SchemaNode, matches: readonly KeyMatch[] | undefined, terms: number): void {
    const keys = matches && fullKeys(matches);
    const costs = memo(this.costs, node, () => new Map<string | undefined, number>());
    for (const key of keys ?? [undefined]) {
      const total = (costs.get(key) ?? 0) + terms + (keys ? 0 : (matches?.length ?? 0));
      costs.set(key, total);
      if (total > MAX_TERMS_PER_ENTRY) this.overloaded = node;
    }
  }
}
