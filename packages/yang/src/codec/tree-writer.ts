import type { Scalar } from '../schema/leaf-type.js';
import {
  Counter,
  Entry,
  type AnyValue,
  type CounterReader,
  type DataObject,
  type DataValue,
  type EntryList,
  type Neighbours,
} from '../tree/data.js';
import { DeviceValue } from '../tree/device-value.js';
import { WIDTH } from '../tree/slot-trie.js';
import { Block } from './block.js';
import { ByteWriter, type Token } from './byte-writer.js';
import type { Layout, Layouts } from './layout.js';
import { EncodedEntries } from './encoded-entries.js';
import { Template, type Hole, type Uncached } from './template.js';

/** An entry keeps a template only if it is one of at most so many, its ancestors' siblings counted in. */
const MAX_CACHED_ENTRIES = 50_000;
const FEWEST_IN_A_BLOCK = 4;
/** An encoded block is written whole, so this is how far one may take the output past the limit. */
const LARGEST_BLOCK_BYTES = 48 << 10;
/** As a count of entries: use the templates that exist, and make none. */
export const NO_CACHING = Infinity;

/** Short lists that were cut from lists of any length, so that their size says nothing. */
export const excerpts = new WeakSet<EntryList>();

/** A template costs several plain writes, so an entry gets one only when it is written a second time. */
interface EntryCache {
  template: Template | undefined;
}

/** Counters are noted as holes and not written, and so may lists be. */
interface Recording {
  readonly holes: Hole[];
  readonly lists: 'noted' | 'written';
}

/** A recording uses no cache, so it never starts another. */
const tape = new ByteWriter();

/**
 * Walks data and writes it. Once the output reaches `limit` it stops before the next list entry: each call
 * in progress then leaves the rest of its work in `unfinished`, and returns false.
 *
 * `crowd` is the product of the sizes of the lists around a node: a guess at how many like it there are.
 */
export class TreeWriter {
  limit = Infinity;
  /** Innermost first. */
  private unfinished: (() => boolean)[] | undefined = undefined;

  constructor(
    private readonly layouts: Layouts,
    public out: ByteWriter,
    private readonly counters: CounterReader,
    private readonly recording?: Recording,
  ) {}

  /** Carries on after a stop. */
  resume(): boolean {
    const steps = this.unfinished ?? [];
    const unfinished: (() => boolean)[] = (this.unfinished = []);
    for (const [index, step] of steps.entries()) {
      if (step()) continue;
      unfinished.push(...steps.slice(index + 1));
      return false;
    }
    return true;
  }

  /** The children from `start` on, and then the closing token. */
  members(children: readonly Layout[], data: DataObject, close: Token, crowd: number, start = 0): boolean {
    let first = start === 0;
    for (let index = start; index < children.length; index++) {
      const layout = children[index];
      const value = layout && data[layout.field];
      if (layout === undefined || value === undefined) continue;
      this.out.token(first ? layout.open : layout.openNext);
      first = false;
      if (!this.content(layout, value, crowd)) {
        return this.later(this.members.bind(this, children, data, close, crowd, index + 1));
      }
    }
    this.out.token(close);
    return true;
  }

  /** What follows a node's opening token. */
  content(layout: Layout, value: DataValue | Entry, crowd: number): boolean {
    switch (layout.shape) {
      case 'container':
        return this.members(layout.children, value as DataObject, layout.close, crowd);
      case 'list':
        if (value instanceof Entry) {
          this.out.token(layout.itemOpen);
          if (!this.entry(layout, value, crowd)) return this.later(this.close.bind(this, layout));
        } else if (this.recording?.lists === 'noted') {
          this.recording.holes.push({ at: this.out.length, filling: { layout, value: value as EntryList } });
          return true;
        } else {
          return this.entries(layout, value as EntryList, crowd);
        }
        break;
      case 'leaf-list':
        this.values(layout, value as readonly Scalar[]);
        break;
      case 'leaf':
        if (value instanceof Counter) this.counter(layout, value);
        else if (value instanceof DeviceValue) this.deviceValue(layout, value);
        else if (layout.writeScalar) layout.writeScalar(this.out, value as Scalar);
        else this.layouts.syntax.writeAny(this.out, (value as AnyValue).json, this.layouts.schema);
    }
    return this.close(layout);
  }

  private close(layout: Layout): boolean {
    this.out.token(layout.close);
    return true;
  }

  /** The entries from slot `start` on, and then the list's closing token. */
  private entries(layout: Layout, list: EntryList, around: number, start = 0, written = 0): boolean {
    const crowd = excerpts.has(list) ? NO_CACHING : around * list.size;
    for (let slot = start, count = written; slot < list.end; slot++) {
      const entry = list.at(slot);
      if (!entry) continue;
      if (this.out.length >= this.limit) {
        return this.later(this.entries.bind(this, layout, list, around, slot, count));
      }
      this.out.token(count++ === 0 ? layout.itemOpen : layout.itemOpenNext);
      const encoded = slot % WIDTH === 0 && this.encodedBlock(layout, entry, list.around(slot), crowd);
      if (encoded) {
        encoded.write(this.out, this.counters);
        slot += WIDTH - 1;
      } else if (!this.entry(layout, entry, crowd)) {
        return this.later(this.entries.bind(this, layout, list, around, slot + 1, count));
      }
    }
    return this.close(layout);
  }

  /** What follows an entry's opening token. */
  private entry(layout: Layout, entry: Entry, crowd: number): boolean {
    const { children } = layout;
    if (this.recording) return this.members(children, entry.data, layout.itemClose, crowd);
    const cache = entry.recall(children) as EntryCache | undefined;
    if (cache?.template) return this.replay(cache.template, crowd);
    if (crowd <= MAX_CACHED_ENTRIES) {
      if (cache) return this.replay((cache.template = this.record(layout, entry)), crowd);
      entry.remember(children, { template: undefined } satisfies EntryCache);
    }
    return this.members(children, entry.data, layout.itemClose, crowd);
  }

  /** What follows the opening token of the first of these entries, up to the end of the last. */
  private encodedBlock(
    layout: Layout,
    first: Entry,
    entries: Neighbours,
    crowd: number,
  ): EncodedEntries | undefined {
    if (crowd > MAX_CACHED_ENTRIES || entries.length < FEWEST_IN_A_BLOCK) return undefined;
    let block = first.recall(layout) as Block | undefined;
    if (!block) first.remember(layout, (block = new Block()));
    const encoded = block.encodedFor(entries);
    if (!encoded && block.wantsEncoding) block.keep(this.recordBlock(layout, entries), entries);
    return encoded;
  }

  private recordBlock(layout: Layout, entries: Neighbours): EncodedEntries | undefined {
    const holes: Hole[] = [];
    const recorder = this.recorder({ holes, lists: 'written' });
    recorder.limit = LARGEST_BLOCK_BYTES;
    for (const [at, entry] of entries.entries()) {
      if (!entry) continue;
      if (at > 0) tape.token(layout.itemOpenNext);
      if (!recorder.entry(layout, entry, NO_CACHING) || tape.length > LARGEST_BLOCK_BYTES) return undefined;
    }
    if (holes.some(({ filling }) => typeof filling === 'object' && 'layout' in filling)) return undefined;
    return new EncodedEntries(tape, holes, this.counters, this.layouts.syntax.encoding === 'cbor');
  }

  private record(layout: Layout, entry: Entry): Template {
    const holes: Hole[] = [];
    this.recorder({ holes, lists: 'noted' }).entry(layout, entry, NO_CACHING);
    return Template.of(tape, holes, this.layouts.syntax.encoding === 'cbor');
  }

  private recorder(recording: Recording): TreeWriter {
    tape.length = 0;
    return new TreeWriter(this.layouts, tape, this.counters, recording);
  }

  private replay(template: Template, crowd: number): boolean {
    template.write(this.out, this.counters);
    const { rest } = template;
    if (!rest) return true;
    if (this.uncached(rest, crowd)) return this.replay(rest.template, crowd);
    return this.later(this.replay.bind(this, rest.template, crowd));
  }

  private uncached({ layout, value }: Uncached, crowd: number): boolean {
    if (!(value instanceof DeviceValue)) return this.entries(layout, value, crowd);
    this.deviceValue(layout, value);
    return true;
  }

  private deviceValue(layout: Layout, value: DeviceValue): void {
    const { out, recording } = this;
    const start = out.length;
    if (recording && !value.fixed) {
      recording.holes.push({ at: start, filling: { layout, value } });
      return;
    }
    const text = value.textFor(this.counters.identity);
    layout.writeScalar?.(out, text);
    if (!recording || !value.fixed) return;
    const at = start + Buffer.from(out.view(start)).lastIndexOf(text) + value.fixed.end;
    recording.holes.push({ at, filling: value.fixed.part });
  }

  private values(layout: Layout, values: readonly Scalar[]): void {
    let open = layout.itemOpen;
    for (const value of values) {
      this.out.token(open);
      layout.writeScalar?.(this.out, value);
      this.out.token(layout.itemClose);
      open = layout.itemOpenNext;
    }
  }

  private counter(layout: Layout, { slot }: Counter): void {
    this.out.token(layout.counterQuote);
    if (this.recording) this.recording.holes.push({ at: this.out.length, filling: slot });
    else this.layouts.syntax.writeUnsigned(this.out, this.counters.read(slot));
    this.out.token(layout.counterQuote);
  }

  private later(step: () => boolean): false {
    (this.unfinished ??= []).push(step);
    return false;
  }
}
