import type { Entry } from './data.js';

/** A persistent array as a 16-way trie: a write copies one node a level and shares the rest. */
export type SlotTrie = readonly (SlotTrie | Entry | undefined)[];

/** What one leaf of the trie holds. */
export type Neighbours = readonly (Entry | undefined)[];

export const BITS = 4;
export const WIDTH = 1 << BITS;
const MASK = WIDTH - 1;

/** `shift` is the number of index bits below the root: 0 where the root holds the entries itself. */
export function leafAt(root: SlotTrie, shift: number, slot: number): Neighbours {
  let node = root;
  for (let level = shift; level > 0; level -= BITS) node = node[(slot >>> level) & MASK] as SlotTrie;
  return node as Neighbours;
}

export function readSlot(root: SlotTrie, shift: number, slot: number): Entry | undefined {
  return leafAt(root, shift, slot)[slot & MASK];
}

export function writeSlot(root: SlotTrie, shift: number, slot: number, entry: Entry | undefined): SlotTrie {
  const copy = root.slice();
  const at = (slot >>> shift) & MASK;
  copy[at] = shift === 0 ? entry : writeSlot((root[at] ?? []) as SlotTrie, shift - BITS, slot, entry);
  return copy;
}

export function buildTrie(entries: readonly Entry[]): { root: SlotTrie; shift: number } {
  let root: SlotTrie = entries;
  let shift = 0;
  for (; root.length > WIDTH; shift += BITS) {
    const parents: SlotTrie[] = [];
    for (let start = 0; start < root.length; start += WIDTH) parents.push(root.slice(start, start + WIDTH));
    root = parents;
  }
  return { root, shift };
}

/** Adds the key of every entry that two tries of one height do not have in the same slot. */
export function collectDifferences(a: SlotTrie, b: SlotTrie, shift: number, keys: Set<string>): void {
  for (let at = 0; at < Math.max(a.length, b.length); at++) {
    const left = a[at];
    const right = b[at];
    if (left === right) continue;
    if (shift > 0) {
      collectDifferences((left ?? []) as SlotTrie, (right ?? []) as SlotTrie, shift - BITS, keys);
    } else {
      if (left) keys.add((left as Entry).key);
      if (right) keys.add((right as Entry).key);
    }
  }
}
