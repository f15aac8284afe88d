import {
  containsPath,
  NO_COUNTERS,
  projectRoot,
  selectPaths,
  type CounterReader,
  type DataFilter,
  type DataObject,
  type Encoder,
  type EntryList,
  type InnerNode,
  type PatchEdit,
  type Selection,
  type Slices,
  type View,
} from '@yangcast/yang';
import { entryPath } from '../changes/diff.js';
import type { Query } from '../protocol/commands.js';
import { pieceSlices } from './pieces.js';
import { pin } from './reach.js';
import type { Share } from './share.js';

/** Each member numbers its edits from a multiple of this, so that they stay unique when joined. */
const EDIT_IDS_PER_MEMBER = 1e7;

/** How a shard turns what it sees into what it sends: all of it, or its part of a whole that others join. */
export interface Role {
  readonly firstEditId: number;
  filter(filter: DataFilter, kind: 'periodic' | 'on-change'): DataFilter;
  tree(data: DataObject): DataObject;
  slices(encoder: Encoder, root: InnerNode, data: DataObject, counters: CounterReader): Slices;
  edits(edits: readonly PatchEdit[], view: View): readonly PatchEdit[];
}

const SOLE_ROLE: Role = {
  firstEditId: 1,
  filter: (filter) => filter,
  tree: (data) => data,
  slices: (encoder, root, data, counters) => encoder.slices(root, data, counters),
  edits: (edits) => edits,
};

export function roleFor(share: Share | undefined, { joined }: Pick<Query, 'joined'>): Role {
  return share && joined ? new MemberRole(share) : SOLE_ROLE;
}

/** Member 0 sends all that it has. The others send their entries of the partitioned lists, and nothing else. */
class MemberRole implements Role {
  readonly firstEditId: number;
  private readonly onlyLists: Selection | undefined;

  constructor(private readonly share: Share) {
    this.firstEditId = 1 + share.spec.member * EDIT_IDS_PER_MEMBER;
    this.onlyLists = share.spec.member === 0 ? undefined : selectPaths(share.lists.map(({ path }) => path));
  }

  filter(filter: DataFilter, kind: 'periodic' | 'on-change'): DataFilter {
    return kind === 'periodic' ? filter : { ...filter, selection: pin(filter.selection, this.share.spine) };
  }

  tree(data: DataObject): DataObject {
    return this.onlyLists ? projectRoot(this.share.spine.node, data, this.onlyLists, NO_COUNTERS) : data;
  }

  slices(encoder: Encoder, _root: InnerNode, data: DataObject, counters: CounterReader): Slices {
    return pieceSlices(encoder, this.share.spine, data, counters);
  }

  /** Where member 0 writes an ancestor of a list anew, the others follow it with their entries, one edit each. */
  edits(edits: readonly PatchEdit[], view: View): readonly PatchEdit[] {
    const { lists } = this.share;
    if (!this.onlyLists) return edits;
    return edits.flatMap((edit) => {
      if (lists.some((list) => list.keyIn(edit.path) !== undefined)) return [edit];
      const rewritten =
        edit.value === undefined ? [] : lists.filter(({ path }) => containsPath(edit.path, path));
      return rewritten.flatMap(({ path }) =>
        Array.from((view.at(path) as EntryList | undefined) ?? [], (entry) => ({
          operation: edit.operation,
          path: entryPath(path, entry.key),
          value: entry,
          where: undefined,
          point: undefined,
        })),
      );
    });
  }
}
