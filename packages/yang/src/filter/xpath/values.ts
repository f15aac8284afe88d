import { withoutExponent } from '../../schema/values/numbers.js';
import type { DataNode, TreeReader } from './data-node.js';

/** In document order, each node once. */
export type NodeSet = readonly DataNode[];

/** A bigint is a number literal that a double would round. It is exact in comparisons only. */
export type Value = string | number | bigint | boolean | NodeSet;

export type ValueType = 'string' | 'number' | 'boolean' | 'node-set';

const NUMBER = /^[ \t\r\n]*-?(?:\d+(?:\.\d*)?|\.\d+)[ \t\r\n]*$/;
const INTEGER_OF_64_BITS = /^-?\d{1,20}$/;

export function isNodeSet(value: Value): value is NodeSet {
  return typeof value === 'object';
}

/** Keeps 64-bit integers exact, so that two counters that differ never compare as equal. */
export function parseExactNumber(text: string): number | bigint {
  const number = NUMBER.test(text) ? Number(text) : NaN;
  return !Number.isSafeInteger(number) && INTEGER_OF_64_BITS.test(text) ? BigInt(text) : number;
}

export function toBoolean(value: Value): boolean {
  return isNodeSet(value) ? value.length > 0 : Boolean(value);
}

export function toNumber(value: Value, reader: TreeReader): number {
  return Number(
    isNodeSet(value) || typeof value === 'string' ? parseExactNumber(toText(value, reader)) : value,
  );
}

export function toText(value: Value, reader: TreeReader): string {
  if (isNodeSet(value)) return value[0] ? reader.text(value[0]) : '';
  return typeof value === 'number' ? withoutExponent(value) : reader.budget.spendOnText(String(value));
}
