import type { SchemaNode } from '../schema/model.js';
import type { CounterReader, DataObject } from '../tree/data.js';

/**
 * Which part of one node's subtree a reader gets. Filters, access rules and on-change notifiability all
 * compile to selections, and combine by `union` and `restrict`.
 *
 * The same question gives the same object every time, because results are cached by a selection's identity.
 * At a list, `child` of the parent gives a selection that `entry` turns into that of each entry. At a
 * leaf-list, `entry` tells in the same way which values are selected.
 */
export interface Selection {
  /** The whole subtree is selected. True only of `EVERYTHING`. */
  readonly everything: boolean;
  /** The node is selected itself. Otherwise it appears only on the way to a selected descendant. */
  readonly itself: boolean;
  /** `entry` or `given` reads the data here, so a change inside may select or deselect the node. */
  readonly conditional: boolean;
  /** A condition here or below reads a counter, so no result may be cached. */
  readonly volatile: boolean;
  /** At a list: the only keys that can be selected, where they are known. */
  readonly keys: ReadonlySet<string> | undefined;

  /** The selection of a child node. The keys of a selected entry are always sent, whatever this says. */
  child(node: SchemaNode): Selection | undefined;
  /** The selection of one list entry or leaf-list value. `data` is read only if `conditional`. */
  entry(key: string, data: DataObject, counters: CounterReader): Selection | undefined;
  /** At a container or the root: the unconditional selection that holds for this data. Itself unless `conditional`. */
  given(data: DataObject, counters: CounterReader): Selection | undefined;
}

export const EVERYTHING: Selection = {
  everything: true,
  itself: true,
  conditional: false,
  volatile: false,
  keys: undefined,
  child: () => EVERYTHING,
  entry: () => EVERYTHING,
  given: () => EVERYTHING,
};
