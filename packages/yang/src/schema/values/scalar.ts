import type { Scalar } from '../leaf-type.js';
import type { LeafNode, LeafType } from '../model.js';
import type { PrefixResolver } from './prefixes.js';
import { readersOf, type TextContext } from './readers.js';
import { refusal } from './refusal.js';

/**
 * Checks an RFC 7951 value and gives its canonical form. A 64-bit or decimal type also takes a bigint, or a
 * number that cannot have been rounded. Throws a DataError without a path.
 */
export function parseJsonScalar(node: LeafNode, value: unknown): Scalar {
  const readers = readersOf(node.type);
  for (const reader of readers) {
    const scalar = reader.json(value, node);
    if (scalar !== undefined) return scalar;
  }
  // Only now, since in a union a member that takes the value as it is comes first (RFC 7951 §6.10).
  if (typeof value === 'number' || typeof value === 'bigint') {
    for (const reader of readers) {
      const scalar = reader.number(value);
      if (scalar !== undefined) return scalar;
    }
  }
  throw refusal(node, value, 'json');
}

/**
 * Checks the text of an XML element or of a key in a path, and gives its canonical form. Without
 * `moduleOfPrefix`, prefixes are module names. Throws a DataError without a path.
 */
export function parseTextScalar(node: LeafNode, text: string, moduleOfPrefix?: PrefixResolver): Scalar {
  return parseText(node, text, { moduleOfPrefix, isDefault: false });
}

export function parseDefault(node: LeafNode, text: string, moduleOfPrefix: PrefixResolver): Scalar {
  return parseText(node, text, { moduleOfPrefix, isDefault: true });
}

function parseText(node: LeafNode, text: string, context: TextContext): Scalar {
  for (const reader of readersOf(node.type)) {
    const scalar = reader.text(text, node, context);
    if (scalar !== undefined) return scalar;
  }
  throw refusal(node, text, 'text');
}

export function scalarText(value: Scalar): string {
  return typeof value === 'object' ? '' : String(value);
}

/** The concrete type of a value that has been checked, after leafrefs and union members. */
export function typeOfScalar(node: LeafNode, value: Scalar): LeafType {
  const readers = readersOf(node.type);
  for (const reader of readers) {
    if (readers.length === 1 || reader.json(value, node) !== undefined) return reader.type;
  }
  throw refusal(node, value, 'json');
}
