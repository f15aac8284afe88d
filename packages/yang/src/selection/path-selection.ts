import type { SchemaNode } from '../schema/model.js';
import { hasEntries, type InstancePath } from '../tree/path.js';
import { union } from './combine.js';
import { EVERYTHING, type Selection } from './selection.js';

interface BranchParts {
  readonly itself?: boolean;
  readonly children?: ReadonlyMap<SchemaNode, Selection>;
  /** At a list or leaf-list: what is selected of the entries with these keys. */
  readonly byKey?: ReadonlyMap<string, Selection>;
  /** At a list or leaf-list: what is selected of every entry. */
  readonly anyEntry?: Selection;
}

/** A selection that names its children or its entries, and reads no data. */
export class Branch implements Selection {
  readonly everything = false;
  readonly conditional = false;
  readonly itself: boolean;
  readonly volatile: boolean;
  readonly keys: ReadonlySet<string> | undefined;

  constructor(private readonly parts: BranchParts) {
    const { itself = false, children, byKey, anyEntry } = parts;
    this.itself = itself;
    this.keys = byKey && !anyEntry ? new Set(byKey.keys()) : undefined;
    this.volatile = [...(children?.values() ?? []), ...(byKey?.values() ?? []), anyEntry].some(
      (below) => below?.volatile,
    );
  }

  child(node: SchemaNode): Selection | undefined {
    return this.parts.children?.get(node);
  }

  entry(key: string): Selection | undefined {
    return union(this.parts.anyEntry, this.parts.byKey?.get(key));
  }

  given(): Selection {
    return this;
  }
}

/** Collects paths that share a beginning. */
class PathTrie {
  whole = false;
  readonly children = new Map<SchemaNode, PathTrie>();
  readonly byKey = new Map<string, PathTrie>();

  toSelection(): Selection {
    if (this.whole) return EVERYTHING;
    return new Branch(
      this.byKey.size > 0 ? { byKey: selections(this.byKey) } : { children: selections(this.children) },
    );
  }
}

function selections<Key>(tries: ReadonlyMap<Key, PathTrie>): Map<Key, Selection> {
  return new Map(Array.from(tries, ([key, trie]) => [key, trie.toSelection()]));
}

function descend<Key>(tries: Map<Key, PathTrie>, key: Key): PathTrie {
  let trie = tries.get(key);
  if (!trie) tries.set(key, (trie = new PathTrie()));
  return trie;
}

/** Selects, from the root, the subtrees at these paths. Undefined when there are none. */
export function selectPaths(paths: Iterable<InstancePath>): Selection | undefined {
  const root = new PathTrie();
  for (const { node, keys } of paths) {
    let trie = root;
    let used = 0;
    for (const step of node.lineage) {
      trie = descend(trie.children, step);
      const key = hasEntries(step) ? keys[used++] : undefined;
      if (key !== undefined) trie = descend(trie.byKey, key);
    }
    trie.whole = true;
  }
  return root.whole || root.children.size > 0 ? root.toSelection() : undefined;
}
