import type { CounterReader, EntryList } from '../tree/data.js';
import { DevicePart, type DeviceValue } from '../tree/device-value.js';
import type { ByteWriter } from './byte-writer.js';
import { MAX_INTEGER_BYTES, putDigits, putHead } from './integers.js';
import type { Layout } from './layout.js';

/** What is written afresh each time: a nested list, or a device's value that has no fixed length. */
export interface Uncached {
  readonly layout: Layout;
  readonly value: EntryList | DeviceValue;
}

/** A place in an entry's bytes for a counter, by its slot, or for what is uncached; or the end of a device's part. */
export interface Hole {
  readonly at: number;
  readonly filling: number | Uncached | DevicePart;
}

/** In the place of a slot: no counter follows this run. */
const NO_COUNTER = -1;
/** In the place of a slot: this run ends with the next of the device's parts. */
const DEVICE_PART = -2;

/**
 * An entry's bytes up to the next that are uncached, with holes for the counters. Writing it is copying plus
 * digits. It is held as doubles, which V8 stores flat and moves eight bytes at a time.
 */
export class Template {
  private constructor(
    /** Runs, each as its length in bytes, its words, and the slot of the counter that follows. */
    private readonly program: readonly number[],
    private readonly maxBytes: number,
    private readonly binary: boolean,
    private readonly parts: readonly DevicePart[],
    /** What follows, and the rest of the entry. */
    readonly rest: (Uncached & { readonly template: Template }) | undefined,
  ) {}

  /** From what `recorded` holds after `start`. `binary` is for counters in CBOR. */
  static of(recorded: ByteWriter, holes: readonly Hole[], binary: boolean, start = 0): Template {
    const program: number[] = [];
    const parts: DevicePart[] = [];
    let maxBytes = 0;
    let from = start;
    for (const [index, { at, filling }] of holes.entries()) {
      const otherwise = filling instanceof DevicePart ? DEVICE_PART : NO_COUNTER;
      appendRun(program, recorded.words, from, at, typeof filling === 'number' ? filling : otherwise);
      maxBytes += at - from + MAX_INTEGER_BYTES;
      from = at;
      if (filling instanceof DevicePart) {
        parts.push(filling);
      } else if (typeof filling !== 'number') {
        const template = Template.of(recorded, holes.slice(index + 1), binary, at);
        return new Template(program.slice(), maxBytes, binary, kept(parts), { ...filling, template });
      }
    }
    appendRun(program, recorded.words, from, recorded.length, NO_COUNTER);
    // The copy sheds the room that pushing left spare.
    return new Template(program.slice(), maxBytes + recorded.length - from, binary, kept(parts), undefined);
  }

  write(out: ByteWriter, counters: CounterReader): void {
    out.reserve(this.maxBytes);
    const { program, binary } = this;
    const { words } = out;
    let at = out.length;
    for (let step = 0, part = 0; step < program.length;) {
      const end = at + ((program[step++] ?? 0) | 0);
      for (; at < end; at += 8) words.setFloat64(at, program[step++] ?? 0, true);
      at = end;
      const slot = (program[step++] ?? 0) | 0;
      if (slot < 0) {
        if (slot === DEVICE_PART) this.parts[part++]?.overwrite(words, at, counters.identity);
        continue;
      }
      const value = counters.read(slot);
      at = binary ? putHead(words, at, 0, value) : putDigits(words, at, value);
    }
    out.length = at;
  }
}

const NO_PARTS: readonly DevicePart[] = [];

function kept(parts: DevicePart[]): readonly DevicePart[] {
  return parts.length > 0 ? parts.slice() : NO_PARTS;
}

function appendRun(program: number[], words: DataView, start: number, end: number, slot: number): void {
  let head = program.push(end - start) - 1;
  for (let at = start; at < end; at += 8) {
    const word = words.getFloat64(at, true);
    if (!Number.isNaN(word)) {
      program.push(word);
      continue;
    }
    // The bits of a NaN do not survive. Without its last byte the word is a number, so the run ends there.
    program.push(withoutLastByte(words, at));
    const left = end - (at + 7);
    if (left <= 0) break;
    program[head] = (program[head] ?? 0) - left;
    head = program.push(NO_COUNTER, left) - 1;
    at--;
  }
  program.push(slot);
}

function withoutLastByte(words: DataView, at: number): number {
  const last = words.getUint8(at + 7);
  words.setUint8(at + 7, 0);
  const word = words.getFloat64(at, true);
  words.setUint8(at + 7, last);
  return word;
}
