import { DataError } from '../errors.js';
import { parseTextScalar, scalarText } from '../schema/index.js';
import type { Scalar } from '../schema/leaf-type.js';
import type { InnerNode, LeafNode } from '../schema/model.js';
import type { DataObject } from './data.js';

const UNRESERVED = /^[\w.~-]*$/;
const SPARED_BY_ENCODE_URI = /[!'()*]/g;

/** One key or leaf-list value as a path spells it (RFC 8040 §3.5.3). Safe in JSON and XML without escaping. */
export function encodeKey(value: Scalar): string {
  const text = scalarText(value);
  if (UNRESERVED.test(text)) return text;
  return encodeURIComponent(text).replace(
    SPARED_BY_ENCODE_URI,
    (character) => `%${character.charCodeAt(0).toString(16).toUpperCase()}`,
  );
}

export function decodeKey(node: LeafNode, encoded: string): Scalar {
  let text = encoded;
  try {
    if (encoded.includes('%')) text = decodeURIComponent(encoded);
  } catch {
    throw new DataError('invalid-value', `'${encoded}' is not percent-encoded UTF-8; write a '%' as %25`);
  }
  return parseTextScalar(node, text);
}

/** The `Entry.key` of an entry that has all its key leaves. */
export function entryKey(list: InnerNode, data: DataObject): string {
  let key: string | undefined;
  for (const leaf of list.keys) {
    const part = encodeKey(data[leaf.field] as Scalar);
    key = key === undefined ? part : `${key},${part}`;
  }
  return key ?? '';
}

/** The key leaves that an `Entry.key` stands for. */
export function keyValues(list: InnerNode, key: string): DataObject {
  const parts = key.split(',');
  return Object.fromEntries(list.keys.map((leaf, at) => [leaf.field, decodeKey(leaf, parts[at] ?? '')]));
}
