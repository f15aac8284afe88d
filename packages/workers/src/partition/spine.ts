import {
  childrenOf,
  containsPath,
  DataError,
  Entry,
  existsAlone,
  isEmptyObject,
  keysAbove,
  ownKey,
  type DataValue,
  type EntryList,
  type InnerNode,
  type Instance,
  type InstancePath,
  type Schema,
} from '@yangcast/yang';
import { isPublisherNode } from '../device/publisher-nodes.js';
import { hashText } from '@yangcast/common';
import { parseDataPath } from '../store/edit.js';

/** One place on the way from the root to the partitioned lists: the root, a container, a list, or one entry. */
export class Spine {
  readonly node: InnerNode;
  /** Set where the place is one entry. */
  readonly key: string | undefined;
  readonly children: Spine[] = [];
  /** Whether this is a list whose entries are spread over the shards. */
  partitioned = false;

  private constructor(
    readonly path: InstancePath,
    readonly parent: Spine | undefined,
  ) {
    this.node = path.node as InnerNode;
    this.key = ownKey(path);
  }

  /** Throws if a path is not that of a list which can be partitioned. */
  static of(schema: Schema, lists: readonly string[]): Spine {
    const root = new Spine({ node: schema.root, keys: [] }, undefined);
    for (const text of lists) {
      const { node, keys } = checkList(parseDataPath(schema, text), text);
      let place = root;
      for (const step of node.lineage) {
        const above = keysAbove(step);
        place = place.descend({ node: step, keys: keys.slice(0, above) });
        if (step.kind === 'list' && step !== node)
          place = place.descend({ node: step, keys: keys.slice(0, above + 1) });
      }
      place.partitioned = true;
    }
    if (root.lists.some((list) => list.children.length > 0)) {
      throw new DataError('invalid-value', 'a partitioned list cannot lie inside another');
    }
    return root;
  }

  /** This place and all below it, parents first. */
  get places(): Spine[] {
    return [this, ...this.children.flatMap((child) => child.places)];
  }

  get lists(): Spine[] {
    return this.places.filter(({ partitioned }) => partitioned);
  }

  get isWholeList(): boolean {
    return this.node.kind === 'list' && this.key === undefined;
  }

  /** The key of the entry that a path lies in, where that is an entry of this list. */
  keyIn(path: InstancePath): string | undefined {
    return containsPath(this.path, path) ? path.keys[this.path.keys.length] : undefined;
  }

  /** This place's instance, in that of its parent. */
  within(parent: Instance): Instance | undefined {
    return this.key === undefined ? childrenOf(parent)[this.node.field] : (parent as EntryList).get(this.key);
  }

  /** The parent's instance with this place's changed. What is left empty stays, for `pruned` to take out. */
  replaceIn(parent: Instance, instance: Instance | undefined): Instance {
    if (this.key !== undefined) {
      const list = parent as EntryList;
      return instance ? list.with(instance as Entry) : list.without(this.key);
    }
    const data = { ...childrenOf(parent), [this.node.field]: instance as DataValue | undefined };
    return parent instanceof Entry ? new Entry(parent.key, data) : data;
  }

  pruned(instance: Instance): Instance | undefined {
    if (this.isWholeList) return (instance as EntryList).size > 0 ? instance : undefined;
    return this.parent && !existsAlone(this.node) && isEmptyObject(childrenOf(instance))
      ? undefined
      : instance;
  }

  private descend(path: InstancePath): Spine {
    const key = ownKey(path);
    let child = this.children.find((each) => each.node === path.node && each.key === key);
    if (!child) this.children.push((child = new Spine(path, this)));
    return child;
  }
}

function checkList(path: InstancePath, text: string): InstancePath {
  const { node } = path;
  const refuse = (detail: string): DataError => new DataError('invalid-value', detail, text);
  if (node.kind !== 'list' || node.keys.length === 0 || ownKey(path) !== undefined) {
    throw refuse('only a whole list with keys can be partitioned');
  }
  if (isPublisherNode(node)) throw refuse("the publisher's own lists cannot be partitioned");
  if (node.lineage.some(({ userOrdered }) => userOrdered)) {
    throw refuse('a list that is user-ordered, or lies in one, cannot be partitioned');
  }
  if (node.lineage.some(({ rivals }) => rivals.length > 0))
    throw refuse('a list inside a choice cannot be partitioned');
  return path;
}

/** Which of `members` shards holds the entry with this key. */
export function ownerOf(key: string, members: number): number {
  return hashText(key) % members;
}
