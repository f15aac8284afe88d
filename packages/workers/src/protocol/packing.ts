import { Packr } from 'msgpackr';

const packr = new Packr({ useRecords: true });

/** The result is a view of the packer's own buffer. */
export function pack(value: unknown): Uint8Array {
  return packr.pack(value);
}

export function unpack(bytes: Uint8Array): unknown {
  return packr.unpack(bytes) as unknown;
}
