import { fieldKindAt, MAX_DEPTH, type Field } from './fields.js';

// The major types of RFC 8949 §3.1.
const [UNSIGNED, BYTES, TEXT, ARRAY, MAP, TAG] = [0, 2, 3, 4, 5, 6];
const INDEFINITE = 31;
const BREAK = 0xff;

/** Finds the fields in a payload that is known to be CBOR. Maps with SIDs for keys have none. */
export function cborFields(payload: Buffer): Field[] {
  const fields: Field[] = [];
  let at = 0;

  function readArgument(info: number): number {
    if (info === INDEFINITE) return Infinity;
    if (info < 24) return info;
    const size = 1 << (info - 24);
    at += size;
    return size === 8 ? Number(payload.readBigUInt64BE(at - size)) : payload.readUIntBE(at - size, size);
  }

  function repeat(count: number, read: () => unknown): void {
    for (let done = 0; count === Infinity ? payload.readUInt8(at) !== BREAK : done < count; done++) read();
    if (count === Infinity) at++;
  }

  /** Steps over one item, and gives its value if it is a text or an unsigned integer. */
  function readItem(members: readonly string[], depth: number): string | number | undefined {
    if (depth > MAX_DEPTH) throw new RangeError(`nesting is deeper than ${MAX_DEPTH}`);
    const initial = payload.readUInt8(at++);
    const [major, argument] = [initial >> 5, readArgument(initial & 31)];
    if (major === BYTES || major === TEXT) {
      let text = '';
      if (argument === Infinity) repeat(argument, () => (text += String(readItem([], depth + 1))));
      else text = payload.toString('utf8', at, (at += argument));
      return major === TEXT ? text : undefined;
    }
    if (major === TAG) readValue(members, depth + 1);
    if (major === ARRAY) repeat(argument, () => readValue(members, depth + 1));
    if (major === MAP)
      repeat(argument, () => readValue([...members, String(readItem([], depth + 1))], depth + 1));
    return major === UNSIGNED ? argument : undefined;
  }

  function readValue(members: readonly string[], depth: number): void {
    const start = at;
    const value = readItem(members, depth);
    const kind = fieldKindAt(members);
    if (kind && value !== undefined) fields.push({ kind, start, end: at, value });
  }

  readValue([], 0);
  return fields;
}

/** A text, or an integer from 0 up to 2^32, in its shortest form. */
export function encodeCborValue(value: string | number): Buffer {
  if (typeof value === 'number') return head(UNSIGNED, value);
  const text = Buffer.from(value);
  return Buffer.concat([head(TEXT, text.length), text]);
}

function head(major: number, argument: number): Buffer {
  if (argument < 24) return Buffer.of((major << 5) | argument);
  const size = argument < 0x100 ? 1 : argument < 0x10000 ? 2 : 4;
  const bytes = Buffer.alloc(1 + size, (major << 5) | (24 + Math.log2(size)));
  bytes.writeUIntBE(argument, 1, size);
  return bytes;
}
