import {
  instanceAt,
  isInnerNode,
  type DataObject,
  type EntryList,
  type InnerNode,
  type LeafNode,
  type LeafType,
  type Scalar,
  type Schema,
  type SchemaNode,
} from '@yangcast/yang';
import type { CheckedEdit } from '../store/edit.js';
import { walk } from '../store/walk.js';

/** A leaf that tells whether something is up, with its values for that. */
export interface Status {
  readonly leaf: LeafNode;
  readonly up: Scalar;
  readonly down: Scalar;
}

/** What a list says about the state of its entries. */
export interface LinkList {
  readonly node: InnerNode;
  /** Such as `oper-status`. A list of statistics may have none. */
  readonly status: Status | undefined;
  /** Those of subinterfaces and the like. */
  readonly innerStatuses: readonly Status[];
  /** Such as `enabled`, and the `admin-status` that follows it. */
  readonly adminStatuses: readonly Status[];
}

/** The outermost lists of interfaces. Entries with the same key are one port, shown in several models. */
export interface Interfaces {
  readonly lists: readonly LinkList[];
  /** Their own status leaves and admin statuses, and all above those. */
  readonly watched: ReadonlySet<SchemaNode>;
}

/** An edit says that a port has failed or works, or that it is disabled or enabled. */
export interface PortWrite {
  readonly key: string;
  readonly cause: 'failed' | 'disabled';
  readonly holds: boolean;
}

const OPER_STATUS = /^(?:oper-stat(?:us|e)|line-state)$/;
const ADMIN_STATUS = /^(?:enabled|admin-stat(?:us|e))$/;
/** Pairs of values for a working and a failed entry, in the order of preference. */
const STATES = [
  [/^(?:i[mf]-state-)?up$/i, /^(?:i[mf]-state-)?down$/i],
  [/^if-oper-state-ready$/, /^if-oper-state-no-pass$/],
  [/(?:^|:)active$/i, /(?:^|:)inactive$/i],
  [/^enabled?$/i, /^disabled?$/i],
  [/^ok$/i, /^nonoperational$/i],
] as const;

const linkLists = new WeakMap<SchemaNode, LinkList>();
const interfaces = new WeakMap<Schema, Interfaces>();

export function interfacesOf(schema: Schema): Interfaces {
  let found = interfaces.get(schema);
  if (found) return found;
  const lists = outsideLists(schema.root)
    .filter(
      (node): node is InnerNode =>
        node.kind === 'list' && node.name === 'interface' && node.keys.length === 1,
    )
    .map(linkListOf);
  const statuses = lists.flatMap(({ status, adminStatuses }) => (status ? [status, ...adminStatuses] : []));
  interfaces.set(schema, (found = { lists, watched: new Set(statuses.flatMap(({ leaf }) => leaf.lineage)) }));
  return found;
}

export function linkListOf(node: InnerNode): LinkList {
  let list = linkLists.get(node);
  if (list) return list;
  const own = outsideLists(node).sort((a, b) => a.lineage.length - b.lineage.length);
  const [status] = own.flatMap((leaf) => statusOf(leaf, OPER_STATUS));
  const inner = descendants(node).filter((each) => !own.includes(each));
  // Deeper down, `enabled` is about a protocol on the port.
  const near = own.filter(
    ({ parent }) => parent === node || (parent?.parent === node && /^(?:config|state)$/.test(parent.name)),
  );
  list = {
    node,
    status,
    innerStatuses: inner.flatMap((leaf) => statusOf(leaf, OPER_STATUS, /^lower.layer.down$/i)),
    adminStatuses: status ? near.flatMap((leaf) => statusOf(leaf, ADMIN_STATUS)) : [],
  };
  linkLists.set(node, list);
  return list;
}

export function entriesIn(tree: DataObject, { node }: LinkList): EntryList | undefined {
  return instanceAt(tree, { node, keys: [] }) as EntryList | undefined;
}

export function keysIn(tree: DataObject, list: LinkList): string[] {
  return Array.from(entriesIn(tree, list) ?? [], ({ key }) => key);
}

/** What an edit says of ports, whatever state they are in. */
export function portWrites(schema: Schema, { operation, path, value }: CheckedEdit): PortWrite[] {
  const { lists, watched } = interfacesOf(schema);
  if (path.node.parent && !watched.has(path.node)) return [];
  const removes = operation === 'delete' || operation === 'remove';
  const written = removes
    ? [[path, undefined] as const]
    : [...walk(path, value, (node) => watched.has(node))];
  return written.flatMap(
    ([
      {
        node,
        keys: [key],
      },
      now,
    ]) =>
      lists.flatMap(({ node: list, status, adminStatuses }): PortWrite[] => {
        if (key === undefined) return [];
        if (node === status?.leaf || (removes && node === list))
          return [{ key, cause: 'failed', holds: now !== status?.up }];
        const admin = adminStatuses.find(({ leaf }) => leaf === node);
        return admin ? [{ key, cause: 'disabled', holds: now === admin.down }] : [];
      }),
  );
}

/** How a leaf spells a time in epoch milliseconds, if it is known to hold one. */
export function timeFormatOf({ type }: LeafNode): ((time: number) => string) | undefined {
  const isA = (typedef: string): boolean => type.typedefs.some((name) => name.endsWith(`:${typedef}`));
  if (isA('date-and-time')) return (time) => new Date(time).toISOString();
  // OpenConfig counts nanoseconds since the epoch.
  return isA('timeticks64') ? (time) => String(BigInt(Math.floor(time)) * 1_000_000n) : undefined;
}

/** The nodes below this one that a path can name: none inside a list without keys. */
export function descendants(node: SchemaNode): SchemaNode[] {
  if (!isInnerNode(node) || (node.kind === 'list' && node.keys.length === 0)) return [];
  return node.children.flatMap((child) => [child, ...descendants(child)]);
}

/** The nodes below this one, with the lists but not what they hold. */
export function outsideLists({ children }: InnerNode): SchemaNode[] {
  return children.flatMap((child) =>
    child.kind === 'container' ? [child, ...outsideLists(child)] : [child],
  );
}

export function concreteType({ type }: LeafNode): LeafType {
  return type.base === 'leafref' ? concreteType(type.target) : type;
}

function statusOf(leaf: SchemaNode, name: RegExp, preferredDown?: RegExp): Status[] {
  if (leaf.kind !== 'leaf' || !name.test(leaf.name)) return [];
  if (leaf.name === 'enabled' && leaf.type.base === 'boolean') return [{ leaf, up: true, down: false }];
  const names = valuesOf(concreteType(leaf));
  const named = (pattern: RegExp): string | undefined => names.find((each) => pattern.test(each));
  const [up, down] = STATES.map((pair) => pair.map(named)).find((pair) => !pair.includes(undefined)) ?? [];
  if (up === undefined || down === undefined) return [];
  return [{ leaf, up, down: (preferredDown && named(preferredDown)) ?? down }];
}

function valuesOf(type: LeafType): string[] {
  if (type.base === 'enumeration') return [...type.values.keys()];
  if (type.base !== 'identityref') return [];
  return [...(type.bases[0]?.descendants ?? [])].map(({ qualifiedName }) => qualifiedName);
}
