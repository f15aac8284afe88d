import { Packr, RESET_BUFFER_MODE } from 'msgpackr';

const packr = new Packr({ useRecords: true });

/**
 * The result is a view of the packer's buffer, and holds until the next call. Left alone, msgpackr would use up one
 * buffer of its largest size after another, and each would cost a full collection.
 */
export function pack(value: unknown): Uint8Array {
  return packr.pack(value, RESET_BUFFER_MODE);
}

export function unpack(bytes: Uint8Array): unknown {
  return packr.unpack(bytes) as unknown;
}
