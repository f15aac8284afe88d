import type { CounterReader } from '../tree/data.js';
import { DevicePart } from '../tree/device-value.js';
import { ByteWriter } from './byte-writer.js';
import {
  MAX_INTEGER_BYTES,
  overlayEightDigits,
  overlayFourDigits,
  putDigits,
  putEightDigits,
  putHead,
} from './integers.js';
import type { Hole } from './template.js';

/** Each counter has its slot, the end of its place, and the place's width. */
const STRIDE = 3;
const ZERO = 0x30;
const WIDTHS = { length: MAX_INTEGER_BYTES + 2 };

/** By width, the least number that is at least so wide: in digits, and as a CBOR head. */
const LEAST_DECIMAL = Array.from(WIDTHS, (_, width) => (width < 2 ? 0 : 10 ** (width - 1)));
const LEAST_BINARY = Array.from(
  WIDTHS,
  (_, width) => [0, 0, 24, 2 ** 8, 2 ** 16, 2 ** 16, 2 ** 32, 2 ** 32, 2 ** 32, 2 ** 32][width] ?? Infinity,
);

const scratch = new ByteWriter(MAX_INTEGER_BYTES);

/**
 * The bytes of several entries, with each counter as zeros of the width that it had. Writing them is one
 * native copy, and digits over the zeros.
 */
export class EncodedEntries {
  /** How often a counter had another width than its place, so that what followed had to be moved. */
  misfits = 0;
  private readonly image: Uint8Array;
  /** V8 reads a plain array of small integers with fewer checks than a typed one. */
  private readonly places: readonly number[];
  private readonly parts: { readonly part: DevicePart; readonly end: number }[] = [];

  /** The holes are all for counters and a device's parts. `binary` is for CBOR. */
  constructor(
    recorded: ByteWriter,
    holes: readonly Hole[],
    counters: CounterReader,
    private readonly binary: boolean,
  ) {
    const out = new ByteWriter(recorded.length + holes.length * MAX_INTEGER_BYTES);
    const places: number[] = [];
    let from = 0;
    for (const { at, filling } of holes) {
      out.raw(recorded.view(from, at));
      from = at;
      if (filling instanceof DevicePart) {
        this.parts.push({ part: filling, end: out.length });
        continue;
      }
      const width = this.spell(counters.read(filling as number));
      for (let digit = 0; digit < width; digit++) out.byte(ZERO);
      places.push(filling as number, out.length, width);
    }
    out.raw(recorded.view(from));
    this.image = out.view().slice();
    this.places = places.slice();
  }

  get counters(): number {
    return this.places.length / STRIDE;
  }

  get memoryBytes(): number {
    return this.image.length + 8 * this.places.length;
  }

  write(out: ByteWriter, counters: CounterReader): void {
    const { image, places, binary } = this;
    const least = binary ? LEAST_BINARY : LEAST_DECIMAL;
    out.reserve(image.length + this.counters * MAX_INTEGER_BYTES);
    const { words } = out;
    let origin = out.length;
    out.raw(image);
    for (const { part, end } of this.parts) part.overwrite(words, origin + end, counters.identity);
    for (let place = 0; place < places.length; place += STRIDE) {
      const slot = places[place] ?? 0;
      const end = origin + (places[place + 1] ?? 0);
      const width = places[place + 2] ?? 0;
      const value = counters.read(slot);
      // An overlay reaches up to 7 bytes before the digits, which must be there.
      if (
        typeof value !== 'number' ||
        value < (least[width] ?? 0) ||
        value >= (least[width + 1] ?? 0) ||
        end < 16
      ) {
        origin += this.refit(out, end, width, counters, slot);
      } else if (binary) {
        putHead(words, end - width, 0, value);
      } else if (width <= 8) {
        overlayEightDigits(words, end - 8, value | 0);
      } else {
        const high = (value / 1e8) | 0;
        if (width <= 12) overlayFourDigits(words, end - 12, high);
        else overlayEightDigits(words, end - 16, high);
        putEightDigits(words, end - 8, (value - high * 1e8) | 0);
      }
    }
  }

  /** Writes a counter of any width, and returns how far what follows has moved. It reads again, to spare `write` a box. */
  private refit(out: ByteWriter, end: number, width: number, counters: CounterReader, slot: number): number {
    const needed = this.spell(counters.read(slot));
    const { bytes } = out;
    if (needed !== width) {
      bytes.copyWithin(end + needed - width, end, out.length);
      out.length += needed - width;
      this.misfits++;
    }
    for (let at = 0; at < needed; at++) bytes[end - width + at] = scratch.bytes[at] ?? 0;
    return needed - width;
  }

  /** Leaves the value in `scratch`, and returns its width. */
  private spell(value: number | bigint): number {
    return this.binary ? putHead(scratch.words, 0, 0, value) : putDigits(scratch.words, 0, value);
  }
}
