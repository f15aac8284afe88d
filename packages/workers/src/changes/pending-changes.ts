import {
  EMPTY_OBJECT,
  encodeKey,
  EntryList,
  formatPath,
  ownKey,
  positionOf,
  type InstancePath,
  type PatchEdit,
  type Scalar,
  type View,
} from '@yangcast/yang';
import { entryPath, type Change, type ChangeType } from './diff.js';

/** The changes since the last update, one for each node: the last one made (RFC 8641 §3.3, step 4). */
export class PendingChanges {
  private readonly byTarget = new Map<string, Change>();

  add(changes: readonly Change[]): this {
    for (const change of changes) {
      const target = formatPath(change.path);
      const earlier = this.byTarget.get(target)?.operation;
      const { operation } = change;
      // A node that is new to the receiver stays new, whatever else happens to it.
      if ((operation === 'replace' || operation === 'move') && (earlier === 'create' || earlier === 'insert'))
        continue;
      this.byTarget.delete(target);
      const movedAndReplaced =
        earlier !== undefined && earlier !== operation && isUpdate(earlier) && isUpdate(operation);
      this.byTarget.set(target, movedAndReplaced ? { operation: 'insert', path: change.path } : change);
    }
    return this;
  }

  /** The edits that bring a receiver to the view, with the values and places in effect now. */
  toEdits(view: View): PatchEdit[] {
    const edits: PatchEdit[] = [];
    const placements = new Map<string, Change[]>();
    for (const [target, change] of this.byTarget) {
      if (this.coveredByAncestor(target)) continue;
      if (!isPlacement(change.operation)) {
        edits.push(plainEdit(change, view));
        continue;
      }
      const list = target.slice(0, target.lastIndexOf('='));
      const siblings = placements.get(list);
      if (siblings) siblings.push(change);
      else placements.set(list, [change]);
    }
    return edits.concat([...placements.values()].flatMap((changes) => placementEdits(changes, view)));
  }

  private coveredByAncestor(target: string): boolean {
    for (let end = target.lastIndexOf('/'); end > 0; end = target.lastIndexOf('/', end - 1)) {
      const operation = this.byTarget.get(target.slice(0, end))?.operation;
      if (operation !== undefined && operation !== 'move') return true;
    }
    return target !== '/' && this.byTarget.has('/');
  }
}

/** The edits for the changes of one commit. */
export function editsFor(changes: readonly Change[], view: View): PatchEdit[] {
  const [only] = changes;
  if (only && changes.length === 1 && !isPlacement(only.operation))
    return [isEdit(only) ? only : plainEdit(only, view)];
  return new PendingChanges().add(changes).toEdits(view);
}

/** A commit's `soleEdit` has its value already. */
function isEdit(change: Change): change is PatchEdit {
  return 'value' in change;
}

function isPlacement(operation: ChangeType): boolean {
  return operation === 'insert' || operation === 'move';
}

function isUpdate(operation: ChangeType): boolean {
  return operation === 'replace' || operation === 'move';
}

function plainEdit({ operation, path }: Change, view: View): PatchEdit {
  const value =
    operation === 'delete' ? undefined : (view.at(path) ?? (path.node.parent ? undefined : EMPTY_OBJECT));
  return {
    operation: value === undefined ? 'delete' : operation,
    path,
    value,
    where: undefined,
    point: undefined,
  };
}

/** Places each entry of one list after its predecessor, front to back, which ends in the view's order. */
function placementEdits(changes: readonly Change[], view: View): PatchEdit[] {
  const [first] = changes;
  if (!first) return [];
  const list: InstancePath = { node: first.path.node, keys: first.path.keys.slice(0, -1) };
  const order = orderOf(view.at(list) as EntryList | readonly Scalar[] | undefined);
  return changes
    .map((change) => ({ ...change, slot: order.slotOf(ownKey(change.path) ?? '') }))
    .filter(({ slot }) => slot >= 0)
    .sort((a, b) => a.slot - b.slot)
    .map(({ operation, path, slot }) => {
      let previous: string | undefined;
      for (let at = slot - 1; at >= 0 && previous === undefined; at--) previous = order.keyAt(at);
      return {
        operation,
        path,
        value: operation === 'insert' ? view.at(path) : undefined,
        where: previous === undefined ? 'first' : 'after',
        point: previous === undefined ? undefined : entryPath(list, previous),
      };
    });
}

interface Order {
  slotOf(key: string): number;
  keyAt(slot: number): string | undefined;
}

function orderOf(value: EntryList | readonly Scalar[] = []): Order {
  if (value instanceof EntryList)
    return { slotOf: (key) => value.slotOf(key), keyAt: (slot) => value.at(slot)?.key };
  return { slotOf: (key) => positionOf(value, key), keyAt: (slot) => encodeKey(value[slot] ?? '') };
}
