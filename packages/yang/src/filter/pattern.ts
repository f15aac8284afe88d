import type { SchemaNode } from '../schema/index.js';
import type { CounterReader, DataValue } from '../tree/index.js';
import type { KeyMatch } from './key-match.js';

/** Judges one instance: the children of a container or list entry, or one value of a leaf-list. */
export type InstanceTest = (value: DataValue, counters: CounterReader) => boolean;

/**
 * One way in which a filter selects part of a node. Subtree filters and most XPath compile to patterns for
 * the root. A leaf or anydata has neither `matches` nor `test`: its parent's pattern tests it.
 */
export interface FilterPattern {
  readonly node: SchemaNode;
  /** At a list or leaf-list: the entries that it applies to. Undefined for all. */
  readonly matches?: readonly KeyMatch[];
  readonly test?: InstanceTest;
  /** A test here or below reads a counter. */
  readonly volatile: boolean;
  /** Undefined where the whole instance is selected. */
  readonly children?: readonly FilterPattern[];
}

export function wholeOf(node: SchemaNode): FilterPattern {
  return { node, volatile: false };
}

export function partOf(node: SchemaNode, children: readonly FilterPattern[]): FilterPattern {
  return { node, children, volatile: children.some(({ volatile }) => volatile) };
}
