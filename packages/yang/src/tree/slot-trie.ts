/** A persistent array as a 16-way trie: a write copies one node a level and shares the rest. */
export type SlotTrie<Item> = readonly (SlotTrie<Item> | Item | undefined)[];

/** What one leaf of the trie holds. */
export type Leaf<Item> = readonly (Item | undefined)[];

export const BITS = 4;
export const WIDTH = 1 << BITS;
const MASK = WIDTH - 1;

/** `shift` is the number of index bits below the root: 0 where the root holds the entries itself. */
export function leafAt<Item>(root: SlotTrie<Item>, shift: number, slot: number): Leaf<Item> {
  let node = root;
  for (let level = shift; level > 0; level -= BITS) node = node[(slot >>> level) & MASK] as SlotTrie<Item>;
  return node as Leaf<Item>;
}

export function readSlot<Item>(root: SlotTrie<Item>, shift: number, slot: number): Item | undefined {
  return leafAt(root, shift, slot)[slot & MASK];
}

export function writeSlot<Item>(
  root: SlotTrie<Item>,
  shift: number,
  slot: number,
  entry: Item | undefined,
): SlotTrie<Item> {
  const copy = root.slice();
  const at = (slot >>> shift) & MASK;
  copy[at] = shift === 0 ? entry : writeSlot((root[at] ?? []) as SlotTrie<Item>, shift - BITS, slot, entry);
  return copy;
}

export function buildTrie<Item>(entries: readonly Item[]): { root: SlotTrie<Item>; shift: number } {
  let root: SlotTrie<Item> = entries;
  let shift = 0;
  for (; root.length > WIDTH; shift += BITS) {
    const parents: SlotTrie<Item>[] = [];
    for (let start = 0; start < root.length; start += WIDTH) parents.push(root.slice(start, start + WIDTH));
    root = parents;
  }
  return { root, shift };
}

/** Adds the key of every entry that two tries of one height do not have in the same slot. */
export function collectDifferences<Item extends { readonly key: string }>(
  a: SlotTrie<Item>,
  b: SlotTrie<Item>,
  shift: number,
  keys: Set<string>,
): void {
  for (let at = 0; at < Math.max(a.length, b.length); at++) {
    const left = a[at];
    const right = b[at];
    if (left === right) continue;
    if (shift > 0) {
      collectDifferences((left ?? []) as SlotTrie<Item>, (right ?? []) as SlotTrie<Item>, shift - BITS, keys);
    } else {
      if (left) keys.add((left as Item).key);
      if (right) keys.add((right as Item).key);
    }
  }
}
