import type { Scalar } from '../schema/leaf-type.js';
import type { DeviceIdentity, DeviceValue } from './device-value.js';
import type { EntryList } from './entry-list.js';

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

export const EMPTY_OBJECT: DataObject = Object.freeze({});

export function isEmptyObject(data: DataObject): boolean {
  for (const field in data) if (data[field] !== undefined) return false;
  return true;
}

export function isJsonObject(value: unknown): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
