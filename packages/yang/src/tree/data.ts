import type { Scalar } from '../schema/leaf-type.js';
import type { DeviceIdentity, DeviceValue } from './device-value.js';
import { KeyIndex } from './key-index.js';
import {
  BITS,
  buildTrie,
  collectDifferences,
  leafAt,
  readSlot,
  WIDTH,
  writeSlot,
  type Leaf,
  type SlotTrie,
} from './slot-trie.js';

export type Json = string | number | boolean | null | readonly Json[] | JsonObject;

export interface JsonObject {
  readonly [member: string]: Json;
}

/**
 * The children of a root, container, list entry or operation, by their schema node's `field`. Never changed
 * once built, so versions of a tree share what they have in common. Empty lists, empty leaf-lists and empty
 * containers without presence are left out. A property whose value is undefined counts as absent.
 */
export interface DataObject {
  readonly [field: string]: DataValue | undefined;
}

/** The schema node tells which: a leaf, a counter leaf, a leaf-list, a list, anydata or a container. */
export type DataValue =
  Scalar | Counter | DeviceValue | readonly Scalar[] | EntryList | AnyValue | DataObject;

/** Stands in a tree for a counter leaf's value, which moves without a new version of the tree. */
export class Counter {
  constructor(readonly slot: number) {}
}

export interface CounterReader {
  /** The value now: a number up to 2^53 − 1, a bigint above. A 32-bit counter has already wrapped. */
  read(slot: number): number | bigint;
  /** Whose tree it is, for a tree that holds a `DeviceValue`. */
  readonly identity?: DeviceIdentity | undefined;
  /** For a reader that serves one pass over a tree: the steps that a filter's tests of entries have run up. */
  filterWork?: number;
}

/** The content of anydata or anyxml, as RFC 7951 JSON. */
export class AnyValue {
  constructor(readonly json: Json) {}
}

/** One link of an entry's cache. */
interface Memo {
  readonly owner: object;
  readonly value: unknown;
  next: Memo | undefined;
}

const MEMOS_PER_ENTRY = 8;

/** One list entry. It never changes, so what is derived from it (bytes, projections) is cached on it. */
export class Entry {
  private memos: Memo | undefined = undefined;

  constructor(
    /** The keys as an RFC 8040 path spells them: canonical, percent-encoded, comma-separated. In a keyless list, the position. */
    readonly key: string,
    readonly data: DataObject,
  ) {}

  recall(owner: object): unknown {
    for (let memo = this.memos; memo; memo = memo.next) if (memo.owner === owner) return memo.value;
    return undefined;
  }

  /** Caches a value, and forgets the oldest one when there are too many. */
  remember(owner: object, value: unknown): void {
    let memo: Memo | undefined = (this.memos = { owner, value, next: this.memos });
    for (let count = 1; memo && count < MEMOS_PER_ENTRY; count++) memo = memo.next;
    if (memo) memo.next = undefined;
  }
}

export type Neighbours = Leaf<Entry>;

/**
 * The entries of a list, in the order they were added. It is immutable, yet a lookup, write, append or
 * removal takes near-constant time: an edit to one route never copies its siblings.
 */
export class EntryList implements Iterable<Entry> {
  private constructor(
    private readonly trie: SlotTrie<Entry>,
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

  private raisedTo(shift: number): SlotTrie<Entry> {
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

export const EMPTY_OBJECT: DataObject = Object.freeze({});

export function isEmptyObject(data: DataObject): boolean {
  for (const field in data) if (data[field] !== undefined) return false;
  return true;
}

export function isJsonObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
