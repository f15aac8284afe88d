import {
  AccessPolicy,
  DataError,
  EVERYTHING,
  formatPath,
  instanceAt,
  treeToJson,
  UNRESTRICTED,
  type AccessRights,
  type DataObject,
  type InnerNode,
  type InstancePath,
  type Schema,
} from '@yangcast/yang';
import { visibleChanges } from '../changes/visible-changes.js';
import type { Principal } from '../protocol/commands.js';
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

/** RFC 8341 §3.2.5: each node that a commit really changes needs the matching right. */
export function checkWriteAccess(commit: Transaction, rights: AccessRights): void {
  if (rights === UNRESTRICTED) return;
  for (const { operation, path } of visibleChanges(commit, EVERYTHING)) {
    const access =
      operation === 'delete'
        ? 'delete'
        : operation === 'create' || operation === 'insert'
          ? 'create'
          : 'update';
    const subtree = instanceAt(access === 'delete' ? commit.before : commit.after, path);
    const affected = access === 'update' ? [path] : Array.from(walk(path, subtree), ([inner]) => inner);
    if (!affected.every((inner) => rights.mayWrite(inner, access))) throw denied(access, path);
  }
  for (const [, , path] of commit.counterWrites)
    if (!rights.mayWrite(path, 'update')) throw denied('update', path);
}

function denied(access: string, path: InstancePath): DataError {
  return new DataError(
    'access-denied',
    `the access rules do not allow this user to ${access} it`,
    formatPath(path),
  );
}
