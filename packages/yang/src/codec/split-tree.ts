import { isInnerNode, type InnerNode } from '../schema/model.js';
import {
  EMPTY_OBJECT,
  Entry,
  EntryList,
  type CounterReader,
  type DataObject,
  type DataValue,
} from '../tree/data.js';
import { ByteWriter } from './byte-writer.js';
import type { Encoder } from './encoder.js';
import type { Layout, Layouts } from './layout.js';
import { excerpts, NO_CACHING, TreeWriter } from './tree-writer.js';

type Piece = DataValue | Entry;

/** Yields a value's share of each part as that part fills up, and returns its share of the open part. */
type Shares<Share> = Generator<Share | undefined, Share | undefined, undefined>;

/** Where a piece goes: `skeleton` is the size of a part with only its ancestors and their keys. */
interface Position {
  readonly skeleton: number;
  readonly crowd: number;
}

const NO_ENTRIES = EntryList.of([]);

/**
 * Cuts a tree into trees that `writeObject` writes in at most `maxBytes` each, at the counters' present
 * values. Only what is too large for a part of its own is cut, and each part repeats its ancestors' keys.
 * A leaf, a leaf-list, anydata or an entry without keys is never cut, so a part with one may be larger.
 */
export function* splitTree(
  encoder: Encoder,
  root: InnerNode,
  data: DataObject,
  counters: CounterReader,
  maxBytes: number,
): Iterable<DataObject> {
  const { layouts } = encoder;
  const skeleton = layouts.syntax.objectOpen.length + layouts.syntax.objectClose.length;
  const splitter = new Splitter(layouts, counters, maxBytes, skeleton);
  const parts = splitter.members(layouts.qualifiedChildrenOf(root), data, EMPTY_OBJECT, {
    skeleton,
    crowd: 1,
  });
  for (let done = false; !done;) {
    const step = parts.next();
    done = step.done === true;
    yield step.value ?? EMPTY_OBJECT;
  }
}

class Splitter {
  private readonly scratch = new ByteWriter();
  private partIsEmpty = true;

  constructor(
    private readonly layouts: Layouts,
    private readonly counters: CounterReader,
    private readonly maxBytes: number,
    /** The size of the open part, never underestimated. */
    private used: number,
  ) {}

  *members(
    children: readonly Layout[],
    data: DataObject,
    keys: DataObject,
    position: Position,
  ): Shares<DataObject> {
    let share: DataObject | undefined;
    for (const layout of children) {
      const value = data[layout.field];
      if (value === undefined || keys[layout.field] !== undefined) continue;
      const pieces = this.place(layout, value, position);
      for (;;) {
        const { done, value: piece } = pieces.next();
        if (piece !== undefined) share = { ...(share ?? keys), [layout.field]: piece as DataValue };
        if (done) break;
        yield share;
        share = undefined;
      }
    }
    return share;
  }

  private *entries(layout: Layout, list: EntryList, { skeleton, crowd }: Position): Shares<EntryList> {
    const position = { skeleton, crowd: crowd * list.size };
    let share: Entry[] = [];
    for (const entry of list) {
      const pieces = this.place(layout, entry, position);
      for (;;) {
        const { done, value: piece } = pieces.next();
        if (piece !== undefined) share.push(piece as Entry);
        if (done) break;
        yield excerpt(share);
        share = [];
      }
    }
    return excerpt(share);
  }

  private *entry(layout: Layout, entry: Entry, keys: Entry, position: Position): Shares<Entry> {
    const shares = this.members(layout.children, entry.data, keys.data, position);
    for (;;) {
      const { done, value } = shares.next();
      const share = value && new Entry(entry.key, value);
      if (done) return share;
      yield share;
    }
  }

  /** Puts a piece in the open part, or in the next one, or else cuts it. */
  private *place(layout: Layout, piece: Piece, position: Position): Shares<Piece> {
    const room = this.maxBytes - position.skeleton;
    const size = this.measure(layout, piece, position.crowd);
    const shell = size > room ? shellOf(layout, piece) : undefined;
    const shellSize = shell === undefined ? Infinity : this.measure(layout, shell, NO_CACHING);

    if (shellSize < room) {
      this.used += shellSize;
      const inside = { skeleton: position.skeleton + shellSize, crowd: position.crowd };
      if (piece instanceof EntryList) return yield* this.entries(layout, piece, inside);
      if (piece instanceof Entry) return yield* this.entry(layout, piece, shell as Entry, inside);
      return yield* this.members(layout.children, piece as DataObject, EMPTY_OBJECT, inside);
    }
    if (this.used + size > this.maxBytes && !this.partIsEmpty) {
      yield undefined;
      this.used = position.skeleton;
    }
    this.used += size;
    this.partIsEmpty = false;
    return piece;
  }

  /** The bytes that a piece adds to its parent. Gives up with Infinity on one that no part could hold. */
  private measure(layout: Layout, piece: Piece, crowd: number): number {
    const { scratch } = this;
    const writer = new TreeWriter(this.layouts, scratch, this.counters);
    writer.limit = this.maxBytes;
    scratch.length = 0;
    if (!writer.content(layout, piece, crowd)) return Infinity;
    return piece instanceof Entry
      ? scratch.length + this.layouts.syntax.separator.length - layout.close.length
      : scratch.length + layout.openNext.length;
  }
}

/** What each share of a piece repeats; undefined if the piece cannot be cut. */
function shellOf({ node }: Layout, piece: Piece): Piece | undefined {
  if (!isInnerNode(node)) return undefined;
  if (piece instanceof EntryList) return NO_ENTRIES;
  const data = piece instanceof Entry ? piece.data : (piece as DataObject);
  if (node.children.slice(node.keys.length).every(({ field }) => data[field] === undefined)) return undefined;
  if (!(piece instanceof Entry)) return EMPTY_OBJECT;
  if (node.keys.length === 0) return undefined;
  return new Entry(piece.key, Object.fromEntries(node.keys.map(({ field }) => [field, data[field]])));
}

function excerpt(entries: readonly Entry[]): EntryList | undefined {
  if (entries.length === 0) return undefined;
  const list = EntryList.of(entries);
  excerpts.add(list);
  return list;
}
