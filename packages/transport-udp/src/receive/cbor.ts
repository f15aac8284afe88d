const MAX_CBOR_DEPTH = 512;

const INDEFINITE = 31;
const BREAK = 0xff;
const DECIMAL_FRACTION = 4;
const utf8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

/**
 * Decodes one CBOR item (RFC 8949) without rounding. Integers beyond 2^53 become bigints, and decimal
 * fractions become text, as in RFC 7951. Other tags give their content.
 */
export function decodeCbor(bytes: Uint8Array): unknown {
  const reader = new CborReader(bytes);
  const value = reader.item(0);
  if (reader.at < bytes.length) throw reader.error('there is more after the first item');
  return value;
}

class CborReader {
  at = 0;
  private readonly view: DataView;

  constructor(private readonly bytes: Uint8Array) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  error(reason: string): Error {
    return new SyntaxError(`${reason} at byte ${this.at}`);
  }

  item(depth: number): unknown {
    if (depth > MAX_CBOR_DEPTH) throw this.error(`nesting is deeper than ${MAX_CBOR_DEPTH}`);
    const initial = this.view.getUint8(this.take(1));
    const [major, info] = [initial >> 5, initial & 31];
    switch (major) {
      case 0:
        return this.argument(info);
      case 1:
        return narrow(-1n - BigInt(this.argument(info)));
      case 2:
        return Buffer.concat(this.chunks(major, info));
      case 3:
        return this.chunks(major, info)
          .map((chunk) => utf8.decode(chunk))
          .join('');
      case 4:
        return this.repeat(info, () => this.item(depth + 1));
      case 5:
        return Object.fromEntries(this.repeat(info, () => [this.key(depth + 1), this.item(depth + 1)]));
      case 6:
        return this.argument(info) === DECIMAL_FRACTION ? this.decimal(depth + 1) : this.item(depth + 1);
      default:
        return this.simple(info);
    }
  }

  /** Steps over some bytes, and returns where they start. */
  private take(length: number): number {
    if (length > this.bytes.length - this.at) throw this.error('the data ends early');
    this.at += length;
    return this.at - length;
  }

  private argument(info: number): number | bigint {
    if (info < 24) return info;
    if (info === 24) return this.view.getUint8(this.take(1));
    if (info === 25) return this.view.getUint16(this.take(2));
    if (info === 26) return this.view.getUint32(this.take(4));
    if (info === 27) return narrow(this.view.getBigUint64(this.take(8)));
    throw this.error(`additional information ${info} is not allowed`);
  }

  private repeat<T>(info: number, read: () => T): T[] {
    const count = info === INDEFINITE ? undefined : this.argument(info);
    const items = [];
    while (count === undefined ? this.bytes[this.at] !== BREAK : items.length < count) items.push(read());
    if (count === undefined) this.at++;
    return items;
  }

  private chunks(major: number, info: number): Uint8Array[] {
    if (info !== INDEFINITE) return [this.chunk(info)];
    return this.repeat(info, () => {
      const initial = this.view.getUint8(this.take(1));
      if (initial >> 5 !== major) throw this.error('a string has a chunk of another type');
      return this.chunk(initial & 31);
    });
  }

  private chunk(info: number): Uint8Array {
    const start = this.take(Number(this.argument(info)));
    return this.bytes.subarray(start, this.at);
  }

  private key(depth: number): string {
    const key = this.item(depth);
    if (typeof key === 'string' || isInteger(key)) return String(key);
    throw this.error('a map key is neither a name nor a SID');
  }

  private decimal(depth: number): string {
    const pair = this.item(depth);
    const [exponent, mantissa] = Array.isArray(pair) && pair.length === 2 ? (pair as unknown[]) : [];
    if (!isInteger(exponent) || !isInteger(mantissa))
      throw this.error('a decimal fraction is not two integers');
    if (exponent >= 0 || exponent < -18)
      return exponent === 0 ? String(mantissa) : `${String(mantissa)}e${String(exponent)}`;
    const places = -Number(exponent);
    const digits = String(mantissa)
      .replace('-', '')
      .padStart(places + 1, '0');
    return `${mantissa < 0 ? '-' : ''}${digits.slice(0, -places)}.${digits.slice(-places)}`;
  }

  private simple(info: number): unknown {
    if (info >= 20 && info <= 23) return [false, true, null, undefined][info - 20];
    if (info === 25) return halfFloat(this.view.getUint16(this.take(2)));
    if (info === 26) return this.view.getFloat32(this.take(4));
    if (info === 27) return this.view.getFloat64(this.take(8));
    throw this.error(`simple value ${info} has no meaning here`);
  }
}

function isInteger(value: unknown): value is number | bigint {
  return typeof value === 'bigint' || Number.isInteger(value);
}

function narrow(value: bigint): number | bigint {
  return Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

function halfFloat(bits: number): number {
  const sign = bits & 0x8000 ? -1 : 1;
  const [exponent, fraction] = [(bits >> 10) & 31, bits & 1023];
  if (exponent === 31) return fraction === 0 ? sign * Infinity : NaN;
  return sign * (exponent === 0 ? fraction * 2 ** -24 : (1024 + fraction) * 2 ** (exponent - 25));
}
