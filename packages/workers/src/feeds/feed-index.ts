import {
  containsPath,
  EMPTY_OBJECT,
  isInnerNode,
  keysAbove,
  NO_COUNTERS,
  type InnerNode,
  type InstancePath,
  type SchemaNode,
  type Selection,
} from '@yangcast/yang';

/** A change can matter to a selection only if it lies at, above or below one of the selection's anchors. */
interface Anchor {
  readonly node: SchemaNode;
  /** One entry of the list, whatever the keys above it. */
  readonly key: string | undefined;
}

/** Finds the feeds that a commit may concern, in a time that does not grow with the feeds keyed to other entries. */
export class FeedIndex<Feed extends { readonly id: number }> {
  private readonly byNode = new Map<SchemaNode, Map<string | undefined, Set<Feed>>>();

  constructor(private readonly root: InnerNode) {}

  /** A feed without a selection is concerned by every change. */
  add(feed: Feed, selection: Selection | undefined): void {
    for (const { node, key } of anchorsOf(this.root, selection)) {
      const byKey = this.byNode.get(node) ?? new Map<string | undefined, Set<Feed>>();
      this.byNode.set(node, byKey.set(key, (byKey.get(key) ?? new Set<Feed>()).add(feed)));
    }
  }

  remove(feed: Feed, selection: Selection | undefined): void {
    for (const { node, key } of anchorsOf(this.root, selection)) {
      const byKey = this.byNode.get(node);
      const feeds = byKey?.get(key);
      feeds?.delete(feed);
      if (feeds?.size === 0) byKey?.delete(key);
      if (byKey?.size === 0) this.byNode.delete(node);
    }
  }

  /** In the order the feeds were started. */
  find(touched: readonly InstancePath[]): Feed[] {
    const found: Feed[] = [];
    const collect = (feeds: Set<Feed> | undefined): void => {
      if (feeds) for (const feed of feeds) found.push(feed);
    };
    for (const [node, byKey] of this.byNode) {
      const keyAt = keysAbove(node);
      const unkeyed = byKey.get(undefined);
      let related = false;
      for (const path of touched) {
        const below = containsPath({ node, keys: [] }, path);
        if (!below && !containsPath({ node: path.node, keys: [] }, { node, keys: [] })) continue;
        const key = below && node.kind === 'list' ? path.keys[keyAt] : undefined;
        if (key === undefined) {
          byKey.forEach(collect);
          break;
        }
        if (!related) collect(unkeyed);
        related = true;
        collect(byKey.get(key));
      }
    }
    return found.length < 2 ? found : [...new Set(found)].sort((a, b) => a.id - b.id);
  }
}

function anchorsOf(node: SchemaNode, selection: Selection | undefined): Anchor[] {
  const here: Anchor[] = [{ node, key: undefined }];
  if (!selection || selection.everything || !isInnerNode(node)) return here;
  if (node.kind !== 'list')
    return selection.conditional || selection.itself ? here : childAnchors(node, selection);
  if (!selection.keys) return here;
  return [...selection.keys].flatMap((key) => {
    const entry = selection.conditional ? undefined : selection.entry(key, EMPTY_OBJECT, NO_COUNTERS);
    const deeper = entry && !entry.itself ? childAnchors(node, entry) : [];
    // The deepest key tells feeds apart best: many name the same network instance, but each its own route.
    return deeper.length > 0 && deeper.every((anchor) => anchor.key !== undefined) ? deeper : [{ node, key }];
  });
}

function childAnchors(node: InnerNode, selection: Selection): Anchor[] {
  return node.children.flatMap((child) => {
    const below = selection.child(child);
    return below ? anchorsOf(child, below) : [];
  });
}
