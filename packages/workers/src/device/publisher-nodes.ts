import type { SchemaNode } from '@yangcast/yang';

export const SUBSCRIPTIONS = 'ietf-subscribed-notifications:subscriptions';
export const FILTERS = 'ietf-subscribed-notifications:filters';
export const STREAMS = 'ietf-subscribed-notifications:streams';
export const NACM = 'ietf-netconf-acm:nacm';

/** The top-level configuration that steers the publisher itself. */
export const CONTROL_NODES: readonly string[] = [SUBSCRIPTIONS, FILTERS, NACM];

const OWN_NODES = new Set([
  ...CONTROL_NODES,
  STREAMS,
  'ietf-yang-library:yang-library',
  'ietf-yang-library:modules-state',
  'ietf-system-capabilities:system-capabilities',
]);

export function isControlNode(node: SchemaNode): boolean {
  return CONTROL_NODES.includes(node.lineage[0]?.qualifiedName ?? '');
}

/** Whether the publisher alone writes this node in the operational datastore. */
export function isPublisherNode(node: SchemaNode): boolean {
  return OWN_NODES.has(node.lineage[0]?.qualifiedName ?? '');
}
