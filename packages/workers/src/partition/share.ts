import {
  containsPath,
  EMPTY_OBJECT,
  Entry,
  EntryList,
  existsAlone,
  keyValues,
  type Instance,
  type Schema,
} from '@yangcast/yang';
import type { MemberSpec } from '../protocol/commands.js';
import type { CheckedEdit } from '../store/edit.js';
import { ownerOf, Spine } from './spine.js';

/**
 * What one shard holds of a partitioned device's operational datastore: its own entries of the partitioned
 * lists, and a copy of everything else. Member 0 is the one that publishes those copies.
 */
export class Share {
  readonly spine: Spine;
  readonly lists: readonly Spine[];
  private readonly places: readonly Spine[];

  constructor(
    schema: Schema,
    readonly spec: MemberSpec,
  ) {
    this.spine = Spine.of(schema, spec.lists);
    this.places = this.spine.places;
    this.lists = this.spine.lists;
  }

  /** This member's part of an edit. Every member creates the ancestors, even one that gets no entry. */
  cut(edit: CheckedEdit): CheckedEdit[] {
    const { path, value } = edit;
    for (const list of this.lists) {
      const key = list.keyIn(path);
      if (key === undefined) continue;
      if (this.owns(key)) return [edit];
      return value === undefined ? [] : holderOf(list);
    }
    const place = this.places.find((each) => containsPath(each.path, path) && containsPath(path, each.path));
    if (!place || value === undefined) return [edit];
    const own = this.ownPart(place, value);
    return [...holderOf(place), { ...edit, value: own }];
  }

  private owns(key: string): boolean {
    return ownerOf(key, this.spec.members) === this.spec.member;
  }

  private ownPart(place: Spine, instance: Instance): Instance | undefined {
    if (place.partitioned)
      return place.pruned(
        EntryList.of((instance as EntryList).toArray().filter(({ key }) => this.owns(key))),
      );
    let part = instance;
    for (const child of place.children) {
      const below = child.within(part);
      if (below !== undefined) part = child.replaceIn(part, this.ownPart(child, below));
    }
    return place.pruned(part);
  }
}

/** The edit that creates the nearest entry or presence container above a place, if there is one. */
function holderOf(place: Spine): CheckedEdit[] {
  let holder = place.parent;
  while (holder && (holder.isWholeList || !existsAlone(holder.node))) holder = holder.parent;
  if (!holder) return [];
  const { path, node, key } = holder;
  return [
    {
      operation: 'merge',
      path,
      value: key === undefined ? EMPTY_OBJECT : new Entry(key, keyValues(node, key)),
    },
  ];
}
