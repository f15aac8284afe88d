import { instanceAt } from '@yangcast/yang';
import { checkHiddenAccess, checkWriteAccess } from '../device/access.js';
import type { ShardDevice } from '../device/device.js';
import type { Author, JsonText, Presence } from '../protocol/commands.js';
import { checkEdit, type Edit } from '../store/edit.js';
import type { Transaction } from '../store/transaction.js';

/** Kept for the commit: building it twice would cost a large list its shared index. */
const rehearsed = new WeakMap<ShardDevice, { readonly edits: JsonText; readonly transaction: Transaction }>();

/**
 * The first phase of a commit over several shards. It changes nothing, and tells for each edit what this member
 * had at that point: only all members together know whether a `create` or a `delete` may go ahead.
 */
export function rehearse(device: ShardDevice, edits: JsonText, author: Author | undefined): Presence[] {
  const { stores } = device;
  const transaction = stores.begin('operational');
  const presences = (JSON.parse(edits) as Edit[]).map((given) => {
    const edit = checkEdit(stores.model.schema, given, false);
    if (author) checkHiddenAccess(edit, stores.operational, device.rights(author));
    const presence = {
      target: instanceAt(transaction.after, edit.path) !== undefined,
      point: !edit.point || instanceAt(transaction.after, edit.point) !== undefined,
    };
    stores.apply(transaction, edit, true);
    return presence;
  });
  if (author) checkWriteAccess(transaction, device.rights(author));
  rehearsed.set(device, { edits, transaction });
  return presences;
}

/** The second phase. Without edits, the commit is off. */
export function conclude(device: ShardDevice, edits: JsonText | undefined): void {
  const rehearsal = rehearsed.get(device);
  rehearsed.delete(device);
  if (edits === undefined) return;
  if (rehearsal?.edits === edits && rehearsal.transaction.before === device.stores.operational)
    device.commit(rehearsal.transaction);
  else device.edit('operational', JSON.parse(edits) as Edit[], undefined, true);
}
