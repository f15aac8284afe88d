import type { ByteWriter } from './byte-writer.js';

/** The most bytes that an unsigned 64-bit integer takes, in digits or in CBOR. */
export const MAX_INTEGER_BYTES = 20;

/** The four digits of each number below 10,000, as a little-endian word. */
const QUADS = Int32Array.from({ length: 10_000 }, (_, value) => {
  const digit = (power: number): number => 0x30 + (Math.floor(value / power) % 10);
  return digit(1000) | (digit(100) << 8) | (digit(10) << 16) | (digit(1) << 24);
});

const DIGIT_BITS = 0x0f0f_0f0f;

// The put functions write where room has been reserved, and return the place after what they wrote.

function putUpToFourDigits(words: DataView, at: number, value: number): number {
  const zeros = Number(value < 10) + Number(value < 100) + Number(value < 1000);
  words.setInt32(at, (QUADS[value] ?? 0) >> (zeros << 3), true);
  return at + 4 - zeros;
}

function putUpToEightDigits(words: DataView, at: number, value: number): number {
  if (value < 10_000) return putUpToFourDigits(words, at, value);
  const high = (value / 10_000) | 0;
  const next = putUpToFourDigits(words, at, high);
  words.setInt32(next, QUADS[value - high * 10_000] ?? 0, true);
  return next + 4;
}

/** With leading zeros. */
export function putEightDigits(words: DataView, at: number, value: number): number {
  const high = (value / 10_000) | 0;
  words.setInt32(at, QUADS[high] ?? 0, true);
  words.setInt32(at + 4, QUADS[value - high * 10_000] ?? 0, true);
  return at + 8;
}

function putBigDigits(words: DataView, at: number, value: bigint): number {
  const digits = value.toString();
  for (let index = 0; index < digits.length; index++) words.setUint8(at + index, digits.charCodeAt(index));
  return at + digits.length;
}

/** An unsigned integer in decimal. */
export function putDigits(words: DataView, at: number, value: number | bigint): number {
  if (typeof value !== 'number') return putBigDigits(words, at, value);
  // Below 2^53 the quotient is under 2^27, where doubles are too fine for it to round up to a whole number.
  const high = value < 1e8 ? 0 : (value / 1e8) | 0;
  const low = (value - high * 1e8) | 0;
  const next = putUpToEightDigits(words, at, high === 0 ? low : high);
  return high === 0 ? next : putEightDigits(words, next, low);
}

// The overlay functions write over zeros, and leave whatever stands before the number's first digit.

export function overlayFourDigits(words: DataView, at: number, value: number): void {
  words.setInt32(at, words.getInt32(at, true) | ((QUADS[value] ?? 0) & DIGIT_BITS), true);
}

export function overlayEightDigits(words: DataView, at: number, value: number): void {
  const high = (value / 10_000) | 0;
  overlayFourDigits(words, at, high);
  overlayFourDigits(words, at + 4, value - high * 10_000);
}

/** The shortest head of a CBOR item (RFC 8949 §3). `major` is the major type in the top three bits. */
export function putHead(words: DataView, at: number, major: number, argument: number | bigint): number {
  if (typeof argument !== 'number') return putBigHead(words, at, major, argument);
  if (argument >= 2 ** 32) {
    words.setUint8(at, major | 27);
    words.setUint32(at + 1, (argument / 2 ** 32) >>> 0);
    words.setUint32(at + 5, argument >>> 0);
    return at + 9;
  }
  if (argument >= 2 ** 16) {
    words.setUint8(at, major | 26);
    words.setUint32(at + 1, argument);
    return at + 5;
  }
  if (argument >= 2 ** 8) {
    words.setUint8(at, major | 25);
    words.setUint16(at + 1, argument);
    return at + 3;
  }
  if (argument >= 24) {
    words.setUint8(at, major | 24);
    words.setUint8(at + 1, argument);
    return at + 2;
  }
  words.setUint8(at, major | argument);
  return at + 1;
}

function putBigHead(words: DataView, at: number, major: number, argument: bigint): number {
  if (argument < 2 ** 32) return putHead(words, at, major, Number(argument));
  words.setUint8(at, major | 27);
  words.setBigUint64(at + 1, argument);
  return at + 9;
}

export function writeDigits(out: ByteWriter, value: number | bigint): void {
  out.reserve(MAX_INTEGER_BYTES);
  out.length = putDigits(out.words, out.length, value);
}

export function writeSignedDigits(out: ByteWriter, value: number): void {
  if (value < 0) out.byte(0x2d);
  writeDigits(out, Math.abs(value));
}

export function writeHead(out: ByteWriter, major: number, argument: number | bigint): void {
  out.reserve(MAX_INTEGER_BYTES);
  out.length = putHead(out.words, out.length, major, argument);
}
