import type { SchemaNode } from '../model.js';
import type { OpenNode } from './node.js';

const COUNTER_TYPEDEF = /:(?:zero-based-)?counter(?:32|64)$/;

/** Sets `hasCounters`. `nodes` is indexed by id. */
export function markCounters(nodes: readonly OpenNode[]): void {
  for (const node of nodes.filter(isCounter)) {
    for (let above: OpenNode | undefined = node; above; above = above.parent && nodes[above.parent.id]) {
      above.hasCounters = true;
    }
  }
}

function isCounter(node: SchemaNode): boolean {
  return (
    node.kind === 'leaf' &&
    !node.config &&
    !node.isKey &&
    (node.type.base === 'uint32' || node.type.base === 'uint64') &&
    node.type.typedefs.some((name) => COUNTER_TYPEDEF.test(name)) &&
    node.lineage.every((above) => above === node || isAddressable(above))
  );
}

function isAddressable(node: SchemaNode): boolean {
  return node.kind === 'container' || (node.kind === 'list' && node.keys.length > 0);
}
