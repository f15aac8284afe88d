import { memo } from '@yangcast/common';
import { isInnerNode, type SchemaNode } from '../schema/model.js';

/** The children that an expression can reach, which depends on what it is applied to. */
export type SchemaView = (node: SchemaNode) => readonly SchemaNode[];

export const datastoreView: SchemaView = (node) => (isInnerNode(node) ? node.children : []);

function cached(view: SchemaView): SchemaView {
  const children = new WeakMap<SchemaNode, readonly SchemaNode[]>();
  return (node) => memo(children, node, () => view(node));
}

function notificationsOf(node: SchemaNode): SchemaNode[] {
  return isInnerNode(node) ? node.operations.filter(({ kind }) => kind === 'notification') : [];
}

/** Data and notifications, as `when`, `must` and leafref paths see them (RFC 7950 §6.4.1). */
export const moduleView = cached((node) => [...datastoreView(node), ...notificationsOf(node)]);

/** What an expression at a configuration node sees: no state (RFC 7950 §6.4.1). */
export const configView = cached((node) => datastoreView(node).filter(({ config }) => config));

/** What an event record holds: a notification, and the nodes and keys above it (RFC 7950 §7.16.2). */
export const eventView: SchemaView = cached((node) => {
  if (node.lineage.some(({ kind }) => kind === 'notification')) return datastoreView(node);
  const ways = [
    ...datastoreView(node).filter((child) => eventView(child).length > 0),
    ...notificationsOf(node),
  ];
  return ways.length > 0 && isInnerNode(node) ? [...node.keys, ...ways] : ways;
});
