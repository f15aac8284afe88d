import type { LeafNode, Schema, SchemaNode } from '@yangcast/yang';
import { schemaNodeAt } from '../generate/schema-path.js';
import { concreteType, descendants } from './instances.js';

/** An `oper-status` leaf, with the values that it takes and the leaves that record its changes. */
export interface Status {
  readonly leaf: LeafNode;
  readonly up: string;
  readonly down: string;
  readonly lastChange: { readonly member: string; valueAt(now: number): string } | undefined;
  /** Counters of changes, as paths from the leaf's parent. */
  readonly transitions: readonly string[];
}

export interface LinkList {
  readonly node: SchemaNode;
  readonly status: Status;
  /** Those of subinterfaces and the like. */
  readonly innerStatuses: readonly Status[];
  readonly counters: readonly SchemaNode[];
}

/** Pairs of values for a working and a failed entry, in the order of preference. */
const STATES = [
  [/^up$/i, /^down$/i],
  [/(?:^|:)active$/i, /(?:^|:)inactive$/i],
  [/^enabled$/i, /^disabled$/i],
  [/^ok$/i, /^nonoperational$/i],
] as const;

/** Sets of lists, the preferred one first: those at these schema paths, or else the interfaces and then all. */
export function findLinkLists(schema: Schema, paths: readonly string[] | undefined): LinkList[][] {
  if (paths) {
    const named = paths.map((path) => {
      const [list] = linkList(schemaNodeAt(schema, path, 'lists'));
      if (list) return list;
      throw new Error(`lists: ${path} is not a list with keys whose oper-status can be up and down`);
    });
    return [named];
  }
  const all = descendants(schema.root).flatMap(linkList);
  return [all.filter(({ node }) => node.name === 'interface' && nearestList(node) === undefined), all];
}

function nearestList(node: SchemaNode): SchemaNode | undefined {
  return node.lineage.findLast((above) => above !== node && above.kind === 'list');
}

function linkList(node: SchemaNode): LinkList[] {
  if (node.kind !== 'list') return [];
  const below = descendants(node);
  const leaves = below.filter(
    (leaf): leaf is LeafNode => leaf.kind === 'leaf' && leaf.name === 'oper-status',
  );
  const [status] = leaves
    .filter((leaf) => nearestList(leaf) === node)
    .sort((a, b) => a.lineage.length - b.lineage.length)
    .flatMap((leaf) => statusOf(leaf, false));
  if (!status) return [];
  const innerStatuses = leaves
    .filter((leaf) => nearestList(leaf) !== node)
    .flatMap((leaf) => statusOf(leaf, true));
  const counters = below.filter(({ kind, hasCounters }) => kind === 'leaf' && hasCounters);
  return [{ node, status, innerStatuses, counters }];
}

function statusOf(leaf: LeafNode, isInner: boolean): Status[] {
  const names = valuesOf(leaf);
  const named = (pattern: RegExp): string | undefined => names.find((name) => pattern.test(name));
  const [up, down] = STATES.map((pair) => pair.map(named)).find((pair) => !pair.includes(undefined)) ?? [];
  if (up === undefined || down === undefined || !leaf.parent) return [];
  const depth = leaf.parent.lineage.length;
  const transitions = descendants(leaf.parent)
    .filter((each) => each.kind === 'leaf' && each.hasCounters && nearestList(each) === nearestList(leaf))
    .filter(({ name }) => /^(?:carrier|link|interface)-transitions$/.test(name))
    .map(({ lineage }) =>
      lineage
        .slice(depth)
        .map(({ member }) => member)
        .join('/'),
    );
  const lowerLayerDown = isInner ? named(/^lower.layer.down$/i) : undefined;
  return [{ leaf, up, down: lowerLayerDown ?? down, lastChange: lastChangeBeside(leaf), transitions }];
}

function valuesOf(leaf: LeafNode): string[] {
  const type = concreteType(leaf);
  if (type.base === 'enumeration') return [...type.values.keys()];
  if (type.base !== 'identityref') return [];
  return [...(type.bases[0]?.descendants ?? [])].map(({ qualifiedName }) => qualifiedName);
}

function lastChangeBeside({ parent }: LeafNode): Status['lastChange'] {
  const leaf = parent?.children.find(({ name }) => name === 'last-change');
  if (leaf?.kind !== 'leaf') return undefined;
  const { member, type } = leaf;
  const isA = (typedef: string): boolean => type.typedefs.some((name) => name.endsWith(`:${typedef}`));
  if (isA('date-and-time')) return { member, valueAt: (now) => new Date(now).toISOString() };
  // OpenConfig counts nanoseconds since the epoch.
  if (isA('timeticks64')) return { member, valueAt: (now) => `${Math.floor(now)}000000` };
  return undefined;
}
