import type { Schema } from '../../schema/index.js';
import { EVERYTHING, type Selection } from '../../selection/index.js';
import { EMPTY_OBJECT, hasEntries, type InstancePath } from '../../tree/index.js';
import { ZERO_COUNTERS } from '../xpath/data-node.js';
import { DENY_ALL, firstRule, permitsWithoutRule } from './node-access.js';
import { readMask } from './read-mask.js';
import type { AccessConfiguration, AccessOperation, Rule } from './rules.js';

interface OperationName {
  readonly module: string;
  readonly name: string;
}

/** What one user may do (RFC 8341 §3.4). */
export interface AccessRights {
  /** A mask of the readable nodes. An entry with a hidden key is hidden whole. */
  readonly readable: Selection | undefined;
  mayReceive(notification: InstancePath): boolean;
  /** An action by its path; an RPC by its path or by name, since the schema need not have it. */
  mayExecute(operation: InstancePath | OperationName): boolean;
  /** For that one node, not for its ancestors or descendants. */
  mayWrite(path: InstancePath, access: 'create' | 'update' | 'delete'): boolean;
}

export const UNRESTRICTED: AccessRights = {
  readable: EVERYTHING,
  mayReceive: () => true,
  mayExecute: () => true,
  mayWrite: () => true,
};

/** RFC 8341 §3.4.4 step 3, and §3.4.6 step 3. */
const ALWAYS_PERMITTED = new Set([
  'ietf-netconf:close-session',
  'nc-notifications:replayComplete',
  'nc-notifications:notificationComplete',
]);

/** RFC 8341 §3.4.4 step 11, and the default-deny-all of RFC 8639's kill-subscription. */
const DENIED_WITHOUT_RULE = new Set([
  'ietf-netconf:kill-session',
  'ietf-netconf:delete-config',
  'ietf-subscribed-notifications:kill-subscription',
]);

export class RuleRights implements AccessRights {
  readonly readable: Selection | undefined;

  constructor(
    private readonly schema: Schema,
    private readonly rules: readonly Rule[],
    private readonly byDefault: AccessConfiguration['permitsByDefault'],
  ) {
    this.readable = readMask(schema.root, rules, byDefault.read);
  }

  mayReceive(notification: InstancePath): boolean {
    return this.mayUse(notification, 'notification', 'read');
  }

  mayExecute(operation: InstancePath | OperationName): boolean {
    return 'node' in operation
      ? this.mayUse(operation, 'rpc', 'exec')
      : this.mayUseTopLevel(operation, 'rpc', 'exec');
  }

  mayWrite(path: InstancePath, access: 'create' | 'update' | 'delete'): boolean {
    return this.mayAccessNode(path, access);
  }

  /** One that is tied to a data node also takes read access to every node above it (§3.1.3). */
  private mayUse(path: InstancePath, type: Rule['type'], operation: AccessOperation): boolean {
    const { module, name, lineage } = path.node;
    if (lineage.length === 1) return this.mayUseTopLevel({ module: module.name, name }, type, operation);
    return this.mayReadAncestors(path) && this.mayAccessNode(path, operation);
  }

  private mayUseTopLevel(
    { module, name }: OperationName,
    type: Rule['type'],
    operation: AccessOperation,
  ): boolean {
    const qualifiedName = `${module}:${name}`;
    if (ALWAYS_PERMITTED.has(qualifiedName)) return true;
    const rule = this.rules.find(
      (candidate) =>
        candidate.operations.has(operation) &&
        (candidate.module ?? module) === module &&
        (candidate.type === 'any' || (candidate.type === type && (candidate.name ?? name) === name)),
    );
    if (rule) return rule.permit;
    const isMarked = this.schema.root.byName.get(qualifiedName)?.extensions.has(DENY_ALL) ?? false;
    return this.byDefault[operation] && !isMarked && !DENIED_WITHOUT_RULE.has(qualifiedName);
  }

  private mayAccessNode(path: InstancePath, operation: AccessOperation): boolean {
    const rule = firstRule(this.rules, path, operation);
    return rule ? rule.permit : permitsWithoutRule(path.node, operation, this.byDefault[operation]);
  }

  private mayReadAncestors({ node, keys }: InstancePath): boolean {
    let mask = this.readable;
    let used = 0;
    for (const ancestor of node.lineage.slice(0, -1)) {
      mask = mask?.child(ancestor);
      if (hasEntries(ancestor)) mask = mask?.entry(keys[used++] ?? '', EMPTY_OBJECT, ZERO_COUNTERS);
    }
    return mask !== undefined;
  }
}
