import {
  brokenByEdit,
  brokenIn,
  DataError,
  formatPath,
  type AccessRights,
  type Violation,
  type DataObject,
  type InstancePath,
} from '@yangcast/yang';
import type { Validation } from '../protocol/commands.js';
import type { Transaction } from '../store/transaction.js';
import { mayRead, readablePart } from './access.js';
import { isControlNode, SUBSCRIPTIONS } from './publisher-nodes.js';
import type { Stores } from './stores.js';

/** What the modules' constraints make of an edit of running. */
export interface Judgement {
  /** The nodes that were deleted because the edit made their `when` false (RFC 7950 §8.2). */
  readonly removed: InstancePath[];
  readonly errors: DataError[];
}

/** Deletes from the transaction what may no longer exist, and lists the constraints that it still breaks. */
export function judge(
  stores: Stores,
  running: Transaction,
  rights: AccessRights,
  validation: Validation,
): Judgement {
  const { schema } = stores.model;
  const removed: InstancePath[] = [];
  // Who may create an entry can find out anyway whether it exists.
  const hides = rights.readable?.everything
    ? undefined
    : (entry: InstancePath): boolean => !mayRead(rights.readable, entry) && !rights.mayWrite(entry, 'create');
  for (;;) {
    const { before, after } = running;
    const inUse = inUseAfter(stores, running);
    const breaches = [...brokenByEdit(schema, { before, after, inUse, hides })].filter(binds);
    const stale = breaches.filter(({ kind, edited }) => kind === 'when' && !edited);
    if (stale.length === 0) {
      const found =
        validation === 'all' && breaches.length === 0
          ? [...brokenIn(schema, after, 'config', inUse)].filter(binds)
          : breaches;
      return { removed, errors: found.map((breach) => errorFor(breach, rights)) };
    }
    for (const { path } of stale) {
      running.force({ operation: 'remove', path, value: undefined });
      removed.push(path);
    }
  }
}

/** The coordinator writes the subscriptions into the operational datastore, and only later. */
function inUseAfter(stores: Stores, running: Transaction): DataObject {
  return { ...stores.applied(running).after, [SUBSCRIPTIONS]: running.after[SUBSCRIPTIONS] };
}

/** A subscription's source interface and VRF are those of the host, which the device's data need not have. */
export function binds({ kind, path: { node } }: Violation): boolean {
  return !(
    kind === 'reference' &&
    isControlNode(node) &&
    ['source-interface', 'source-vrf'].includes(node.name)
  );
}

/** RFC 8341 §3.4.3: an error names nothing that its user may not read, unless the user wrote it. */
function errorFor({ path, error, edited }: Violation, { readable }: AccessRights): DataError {
  if (mayRead(readable, path) || (edited && readablePart(readable, path).keys.length === path.keys.length))
    return error;
  const detail = 'the edit breaks a constraint of data that this user may not read';
  return new DataError(error.tag, detail, formatPath(readablePart(readable, path)), { appTag: error.appTag });
}
