import {
  childrenOf,
  differingKeys,
  EMPTY_OBJECT,
  encodeKey,
  EntryList,
  existsAlone,
  hasEntries,
  isInnerNode,
  ownKey,
  parentPath,
  type DataValue,
  type InnerNode,
  type Instance,
  type InstancePath,
  type PatchEdit,
  type Scalar,
} from '@yangcast/yang';
import { sameValue } from '../store/equality.js';
import { movedKeys } from './moves.js';

export type ChangeType = PatchEdit['operation'];

/** What happened to one node (RFC 8641 §3.5.2). */
export interface Change {
  readonly operation: ChangeType;
  readonly path: InstancePath;
}

const EMPTY_LIST = EntryList.of([]);

/** Collects the changes between versions of subtrees. What the versions share is never entered. */
export class Diff {
  readonly changes: Change[] = [];

  /** `moved` breaks the tie where a new order can be reached by moving one entry or another. */
  constructor(private readonly moved: readonly string[] = []) {}

  compare(path: InstancePath, before: Instance | undefined, after: Instance | undefined): this {
    const { node } = path;
    if (before === after) return this;
    if (hasEntries(node) && ownKey(path) === undefined) {
      if (node.kind === 'list')
        this.list(path, (before ?? EMPTY_LIST) as EntryList, (after ?? EMPTY_LIST) as EntryList);
      else this.leafList(path, (before ?? []) as Scalar[], (after ?? []) as Scalar[]);
    } else if (isInnerNode(node) && (!existsAlone(node) || (before !== undefined && after !== undefined))) {
      this.children(path, before ?? EMPTY_OBJECT, after ?? EMPTY_OBJECT);
    } else if (before === undefined) {
      this.add(node.userOrdered ? 'insert' : 'create', path);
    } else if (after === undefined) {
      this.add('delete', path);
    } else if (!sameValue(node, before as DataValue, after as DataValue)) {
      this.add('replace', path);
    }
    return this;
  }

  private add(operation: ChangeType, path: InstancePath): void {
    this.changes.push({ operation, path });
  }

  private children({ node, keys }: InstancePath, before: Instance, after: Instance): void {
    const [left, right] = [childrenOf(before), childrenOf(after)];
    for (const child of (node as InnerNode).children) {
      const { field } = child;
      if (left[field] !== right[field]) this.compare({ node: child, keys }, left[field], right[field]);
    }
  }

  private list(path: InstancePath, before: EntryList, after: EntryList): void {
    if ((path.node as InnerNode).keys.length === 0) {
      this.unaddressable(path, before, after);
      return;
    }
    let shifted = false;
    for (const key of after.keysDifferingFrom(before)) {
      const [from, to] = [before.slotOf(key), after.slotOf(key)];
      shifted ||= from >= 0 && to >= 0 && from !== to;
      this.compare(
        entryPath(path, key),
        from < 0 ? undefined : before.at(from),
        to < 0 ? undefined : after.at(to),
      );
    }
    if (shifted && path.node.userOrdered) this.order(path, keysOf(before), keysOf(after));
  }

  private leafList(path: InstancePath, before: readonly Scalar[], after: readonly Scalar[]): void {
    // Only state may repeat a value, and that may be anywhere.
    const [old, now] = path.node.config
      ? differingKeys(before, after)
      : [before.map(encodeKey), after.map(encodeKey)];
    const [left, right] = [new Set(old), new Set(now)];
    if (left.size < old.length || right.size < now.length) {
      this.unaddressable(path, before, after);
      return;
    }
    for (const key of left) if (!right.has(key)) this.add('delete', entryPath(path, key));
    for (const key of right)
      if (!left.has(key)) this.add(path.node.userOrdered ? 'insert' : 'create', entryPath(path, key));
    if (path.node.userOrdered) this.order(path, [...left], [...right]);
  }

  private order(path: InstancePath, before: readonly string[], after: readonly string[]): void {
    for (const key of movedKeys(before, after, this.moved)) this.add('move', entryPath(path, key));
  }

  /** No path can name an entry of a keyless list, or one of two equal values, so the parent is replaced. */
  private unaddressable(path: InstancePath, before: DataValue, after: DataValue): void {
    if (!sameValue(path.node, before, after)) this.add('replace', parentPath(path));
  }
}

export function entryPath({ node, keys }: InstancePath, key: string): InstancePath {
  return { node, keys: [...keys, key] };
}

function keysOf(list: EntryList): string[] {
  return list.toArray().map(({ key }) => key);
}
