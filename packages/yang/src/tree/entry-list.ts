import type { Entry } from './data.js';
import {
  BITS,
  buildTrie,
  collectDifferences,
  leafAt,
  readSlot,
  WIDTH,
  writeSlot,
  type Neighbours,
  type SlotTrie,
} from './slot-trie.js';

/** Slots by key. It only grows, so the versions of a list share one; each ignores the slots past its own end. */
class KeyIndex {
  readonly slots = new Map<string, number>();
  /** For a key that was removed and added again: its slot before this one. */
  earlier: Map<number, number> | undefined = undefined;

  constructor(public end: number) {}

  append(key: string): void {
    const before = this.slots.get(key);
    if (before !== undefined) (this.earlier ??= new Map()).set(this.end, before);
    this.slots.set(key, this.end++);
  }
}

/**
 * The entries of a list, in the order they were added. It is immutable, yet a lookup, write, append or
 * removal takes near-constant time: an edit to one route never copies its siblings.
 */
export class EntryList implements Iterable<Entry> {
  private constructor(
    private readonly trie: SlotTrie,
    private readonly shift: number,
    /** The number of slots, with the holes that removals left. */
    readonly end: number,
    readonly size: number,
    private index: KeyIndex | undefined,
  ) {}

  /** Takes over the array. The keys must differ. */
  static of(entries: readonly Entry[]): EntryList {
    const { root, shift } = buildTrie(entries);
    return new EntryList(root, shift, entries.length, entries.length, undefined);
  }

  /** The entry in a slot below `end`, or undefined for a hole. */
  at(slot: number): Entry | undefined {
    return readSlot(this.trie, this.shift, slot);
  }

  /** The run of at most `WIDTH` slots that has this one. Versions of a list share the runs that are equal. */
  around(slot: number): Neighbours {
    return leafAt(this.trie, this.shift, slot);
  }

  /** The slot that holds the key, or -1. */
  slotOf(key: string): number {
    const index = (this.index ??= this.buildIndex());
    let slot = index.slots.get(key);
    while (slot !== undefined && slot >= this.end) slot = index.earlier?.get(slot);
    return slot !== undefined && this.at(slot) ? slot : -1;
  }

  get(key: string): Entry | undefined {
    const slot = this.slotOf(key);
    return slot < 0 ? undefined : this.at(slot);
  }

  /** Replaces the entry with the same key, or else appends. */
  with(entry: Entry): EntryList {
    const slot = this.slotOf(entry.key);
    return slot < 0 ? this.append(entry) : this.withSlot(slot, entry);
  }

  /** Replaces the entry in a slot by one with the same key. */
  withSlot(slot: number, entry: Entry): EntryList {
    return new EntryList(
      writeSlot(this.trie, this.shift, slot, entry),
      this.shift,
      this.end,
      this.size,
      this.index,
    );
  }

  without(key: string): EntryList {
    const slot = this.slotOf(key);
    if (slot < 0) return this;
    const trie = writeSlot(this.trie, this.shift, slot, undefined);
    const list = new EntryList(trie, this.shift, this.end, this.size - 1, this.index);
    return list.end > 2 * list.size + WIDTH ? EntryList.of(list.toArray()) : list;
  }

  /** At least the keys whose entries or places differ; close to just those where one list came from the other. */
  keysDifferingFrom(other: EntryList): Set<string> {
    const keys = new Set<string>();
    const shift = Math.max(this.shift, other.shift);
    collectDifferences(other.raisedTo(shift), this.raisedTo(shift), shift, keys);
    return keys;
  }

  toArray(): Entry[] {
    const entries: Entry[] = [];
    for (let slot = 0; slot < this.end; slot++) {
      const entry = this.at(slot);
      if (entry) entries.push(entry);
    }
    return entries;
  }

  *[Symbol.iterator](): Iterator<Entry> {
    for (let slot = 0; slot < this.end; slot++) {
      const entry = this.at(slot);
      if (entry) yield entry;
    }
  }

  private append(entry: Entry): EntryList {
    // Only the newest version may extend a shared index. An edit that was tried first finds its key in place.
    const tried = this.index?.slots.get(entry.key) === this.end;
    const index = this.index && (tried || this.index.end === this.end) ? this.index : this.buildIndex();
    if (!tried) index.append(entry.key);
    const shift = this.end === WIDTH << this.shift ? this.shift + BITS : this.shift;
    const trie = writeSlot(this.raisedTo(shift), shift, this.end, entry);
    return new EntryList(trie, shift, this.end + 1, this.size + 1, index);
  }

  private raisedTo(shift: number): SlotTrie {
    let trie = this.trie;
    for (let level = this.shift; level < shift; level += BITS) trie = [trie];
    return trie;
  }

  private buildIndex(): KeyIndex {
    const index = new KeyIndex(this.end);
    for (let slot = 0; slot < this.end; slot++) {
      const entry = this.at(slot);
      if (entry) index.slots.set(entry.key, slot);
    }
    return index;
  }
}
