import {
  AccessPolicy,
  childrenOf,
  DataError,
  EMPTY_OBJECT,
  encodeKey,
  EVERYTHING,
  formatPath,
  hasEntries,
  instanceAt,
  isInnerNode,
  NO_COUNTERS,
  ownKey,
  parentPath,
  treeToJson,
  UNRESTRICTED,
  type AccessRights,
  type DataObject,
  type InnerNode,
  type InstancePath,
  type Scalar,
  type Schema,
  type SchemaNode,
  type Selection,
} from '@yangcast/yang';
import { visibleChanges } from '../changes/visible-changes.js';
import type { Principal } from '../protocol/commands.js';
import type { CheckedEdit } from '../store/edit.js';
import type { Transaction } from '../store/transaction.js';
import { walk } from '../store/walk.js';
import { NACM } from './publisher-nodes.js';

/** The access rights that a running datastore grants. Devices with the same rules share the compiled policy. */
export class AccessControl {
  private readonly policies = new WeakMap<DataObject, AccessPolicy>();
  private readonly unconfigured: AccessPolicy;

  constructor(private readonly schema: Schema) {
    this.unconfigured = new AccessPolicy(schema, undefined);
  }

  rights(running: DataObject, { user, groups, authenticated }: Principal): AccessRights {
    if (user === undefined || (authenticated && !running[NACM])) return UNRESTRICTED;
    return this.policy(running).rightsOf(user, groups);
  }

  /** Throws if a rule is malformed. */
  policy(running: DataObject): AccessPolicy {
    const nacm = running[NACM] as DataObject | undefined;
    if (!nacm) return this.unconfigured;
    let policy = this.policies.get(nacm);
    if (!policy) {
      policy = new AccessPolicy(
        this.schema,
        treeToJson(this.schema.root.byName.get(NACM) as InnerNode, nacm),
      );
      this.policies.set(nacm, policy);
    }
    return policy;
  }
}

/** The path, or else its nearest ancestor that a mask shows. */
export function readablePart(mask: Selection | undefined, path: InstancePath): InstancePath {
  const { node, keys } = path;
  let selection = mask;
  let used = 0;
  for (const step of node.lineage) {
    selection = selection?.child(step);
    const key = hasEntries(step) ? keys[used++] : undefined;
    if (key !== undefined) selection = selection?.entry(key, EMPTY_OBJECT, NO_COUNTERS);
    if (!selection) return parentPath({ node: step, keys });
  }
  return path;
}

/** Whether a mask can hide some instance of a node, or a part of one. */
export function mayHide(mask: Selection | undefined, node: SchemaNode): boolean {
  let selection = mask;
  for (const step of node.lineage) {
    selection = selection?.child(step);
    if (hasEntries(step)) break;
  }
  return !selection?.everything;
}

export function mayRead(mask: Selection | undefined, path: InstancePath): boolean {
  return readablePart(mask, path) === path;
}

/**
 * What an edit names, and its author may not read, needs the right to write it even if nothing would change.
 * Otherwise the answer would tell whether a guess at a hidden name or value was right.
 */
export function checkHiddenAccess(edit: CheckedEdit, data: DataObject, rights: AccessRights): void {
  const { operation, path, value, point } = edit;
  const { readable } = rights;
  if (readable?.everything) return;
  if (point && !mayRead(readable, point))
    throw new DataError('data-missing', 'the point does not exist', formatPath(point), {
      appTag: 'missing-instance',
    });
  if (value === undefined) {
    const access = operation === 'move' ? 'update' : 'delete';
    if (operation !== 'merge' && !mayRead(readable, path) && !rights.mayWrite(path, access))
      throw denied(path);
    return;
  }
  for (const [inner, instance] of walk(path, value)) {
    const { node, keys } = inner;
    const isTarget = inner === path && operation !== 'merge';
    // Containers and keys may only be the way to what the author can write.
    const isWay = isInnerNode(node)
      ? node.children.slice(node.keys.length).some(({ field }) => childrenOf(instance)[field] !== undefined)
      : node.kind === 'leaf' && node.isKey && inner !== path;
    if (isWay && !isTarget) continue;
    const isWhole = node.kind === 'leaf-list' && ownKey(inner) === undefined;
    const places = isWhole
      ? (instance as Scalar[]).map((item) => ({ node, keys: [...keys, encodeKey(item)] }))
      : [inner];
    for (const place of places.filter((each) => !mayRead(readable, each))) {
      const exists =
        operation !== 'create' && operation !== 'insert' && instanceAt(data, place) !== undefined;
      if (!rights.mayWrite(place, exists ? 'update' : 'create')) throw denied(readablePart(readable, place));
    }
  }
}

/** RFC 8341 §3.2.5: each node that a commit really changes needs the matching right, but for side effects. */
export function checkWriteAccess(commit: Transaction, rights: AccessRights): void {
  if (rights === UNRESTRICTED) return;
  for (const { operation, path } of visibleChanges(commit, EVERYTHING)) {
    const access =
      operation === 'delete'
        ? 'delete'
        : operation === 'create' || operation === 'insert'
          ? 'create'
          : 'update';
    if (access === 'delete' && commit.displaced(path)) continue;
    const subtree = instanceAt(access === 'delete' ? commit.before : commit.after, path);
    const affected = access === 'update' ? [path] : Array.from(walk(path, subtree), ([inner]) => inner);
    if (affected.every((inner) => rights.mayWrite(inner, access))) continue;
    const shown = readablePart(rights.readable, path);
    throw denied(shown, shown === path ? `${access} it` : undefined);
  }
  for (const [, , path] of commit.counterWrites)
    if (!rights.mayWrite(path, 'update')) throw denied(readablePart(rights.readable, path));
}

function denied(path: InstancePath, what = 'make this change'): DataError {
  return new DataError(
    'access-denied',
    `the access rules do not allow this user to ${what}`,
    formatPath(path),
  );
}
