import type { SchemaNode } from '../../schema/index.js';
import { hasEntries, type InstancePath } from '../../tree/index.js';
import { keyFits, type KeyMatch } from '../key-match.js';
import type { AccessOperation, Rule } from './rules.js';

export const DENY_ALL = 'ietf-netconf-acm:default-deny-all';
const DENY_WRITE = 'ietf-netconf-acm:default-deny-write';

/** Whether `inner` is `outer` or lies below it. */
export function isWithin(inner: SchemaNode, outer: SchemaNode): boolean {
  return outer.kind === 'root' || inner.lineage[outer.lineage.length - 1] === outer;
}

/** Whether the rule applies to the node, for some of its instances at least (RFC 8341 §3.4.5, step 6). */
export function covers({ instances, module }: Rule, node: SchemaNode): boolean {
  return !!instances && isWithin(node, instances.node) && (module ?? node.module.name) === node.module.name;
}

export function keyMatchAt(rule: Rule, list: SchemaNode): KeyMatch | undefined {
  return rule.instances?.keys.get(list);
}

/** Steps 9 to 13, for a node that no rule matches. */
export function permitsWithoutRule(
  node: SchemaNode,
  operation: AccessOperation,
  byDefault: boolean,
): boolean {
  const writes = operation !== 'read' && operation !== 'exec';
  return (
    byDefault &&
    !node.lineage.some(({ extensions }) => extensions.has(DENY_ALL) || (writes && extensions.has(DENY_WRITE)))
  );
}

/** The first rule for one instance. For a whole list, a deny of any one entry matches, but a permit of one does not. */
export function firstRule(
  rules: readonly Rule[],
  { node, keys }: InstancePath,
  operation: AccessOperation,
): Rule | undefined {
  const lists = node.lineage.filter(hasEntries);
  return rules.find(
    (rule) =>
      rule.operations.has(operation) &&
      covers(rule, node) &&
      lists.every((list, at) => {
        const match = keyMatchAt(rule, list);
        const key = keys[at];
        return !match || (key === undefined ? !rule.permit : keyFits(match, key));
      }),
  );
}
