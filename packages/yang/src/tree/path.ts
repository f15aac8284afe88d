import type { SchemaNode } from '../schema/model.js';

/**
 * One place in a data tree. `keys` has an `Entry.key` for each list in the node's lineage. Where the node is
 * a list or leaf-list, a last key names one entry or value, and without it the path means all of them.
 */
export interface InstancePath {
  readonly node: SchemaNode;
  readonly keys: readonly string[];
}
