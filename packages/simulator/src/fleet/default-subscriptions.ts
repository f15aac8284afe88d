import { basename } from 'node:path';
import type { DataTree, ModelOptions } from '@yangcast/engine';
import { isInnerNode, type Schema, type SchemaNode } from '@yangcast/yang';
import { ScenarioError } from '../errors.js';
import { subtreeOf } from '../generate/schema-path.js';
import { PERIODIC, SUBSCRIPTIONS } from './configuration.js';

const DEFAULT_PERIOD_CENTISECONDS = 100;

/** The names of the modules that the user asked for. */
export function moduleNames({ modules = [], texts = [] }: ModelOptions): string[] {
  return [
    ...modules.map((request) => basename(request).replace(/@.*|\.yang$/i, '')),
    ...texts.flatMap((text) => /\bmodule\s+["']?([\w.-]+)["']?\s*\{/.exec(text)?.[1] ?? []),
  ];
}

/**
 * 1 is periodic on the modules' data; 2 is on-change on their oper-status leaves, or on all of it where they have
 * none; 3 is on the NETCONF stream.
 */
export function defaultSubscriptions(schema: Schema, yang: ModelOptions, data: DataTree): DataTree {
  const named = moduleNames(yang);
  const modules = named.length > 0 ? named : ['ietf-interfaces'];
  const isWholeRouter = named.length === 0 && yang.library !== undefined;
  const candidates = schema.root.children.filter((top) =>
    isWholeRouter
      ? Object.hasOwn(data, top.member)
      : subtreeOf(top).some((node) => modules.includes(node.module.name)),
  );
  const inUse = candidates.filter((top) => top.status === 'current' || Object.hasOwn(data, top.member));
  const tops = inUse.length > 0 ? inUse : candidates;
  if (tops.length === 0) {
    throw new ScenarioError(
      `there are no data nodes to publish in ${modules.join(', ')}; name a module that has some`,
    );
  }
  const statuses = tops.flatMap((top) => subtreeOf(top).filter(isOperStatus));
  const watched = statuses.length > 0 ? statuses : tops.filter((top) => subtreeOf(top).some(canChange));
  return {
    [SUBSCRIPTIONS]: {
      subscription: [
        { id: 1, ...selecting(tops), [PERIODIC]: { period: DEFAULT_PERIOD_CENTISECONDS } },
        ...(watched.length > 0 ? [{ id: 2, ...selecting(watched), 'ietf-yang-push:on-change': {} }] : []),
        { id: 3, stream: 'NETCONF' },
      ],
    },
  };
}

export function schemaPathOf(node: SchemaNode): string {
  return node.lineage.map(({ member }) => `/${member}`).join('');
}

/** Counters are not on-change notifiable. */
function canChange(node: SchemaNode): boolean {
  return !isInnerNode(node) && !node.hasCounters;
}

/** A change inside a keyless list has no path to be reported at. */
function isOperStatus(node: SchemaNode): boolean {
  const addressable = (step: SchemaNode): boolean => step.kind !== 'list' || step.keys.length > 0;
  return node.kind === 'leaf' && node.name === 'oper-status' && node.lineage.every(addressable);
}

function selecting(nodes: readonly SchemaNode[]): DataTree {
  return {
    'ietf-yang-push:datastore': 'ietf-datastores:operational',
    'ietf-yang-push:datastore-xpath-filter': nodes.map(schemaPathOf).join(' | '),
  };
}
