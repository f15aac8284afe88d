import type { LeafNode, Module, SchemaNode } from '../../schema/index.js';
import type { KeyMatch } from '../key-match.js';
import type { DataNode, Place, TreeReader } from './data-node.js';
import type { Axis } from './syntax.js';
import type { Value, ValueType } from './values.js';

/** The context of XPath 1.0 §1. */
export interface Context {
  readonly node: DataNode;
  readonly position: number;
  readonly size: number;
  /** What `current()` gives. */
  readonly current: DataNode;
  readonly reader: TreeReader;
}

export function startAt(node: DataNode, reader: TreeReader): Context {
  return { node, position: 1, size: 1, current: node, reader };
}

/** What the schema tells about a set of nodes before there is any data. */
export interface Scope {
  /** At least the places that its nodes can be instances of. */
  readonly places: ReadonlySet<Place>;
  /** The module that a name without a prefix inherits in the next step. */
  readonly module: Module | undefined;
  /** At least how many levels its nodes lie below the context node: negative above it. */
  readonly level: number;
  /** The depth in the schema of the highest node on the way to them: 0 for the root. */
  readonly top: number;
}

/** What a term depends on. */
export interface Needs {
  /** How many levels above its context node it reads: Infinity where it may read anywhere. */
  readonly climbs: number;
  /** It reads the context's position or size. */
  readonly position: boolean;
  /** It may read a counter. */
  readonly counters: boolean;
  /** Its size, in operators, operands and steps. */
  readonly terms: number;
}

export const NO_NEEDS: Needs = { climbs: 0, position: false, counters: false, terms: 1 };

export function allNeeds(parts: readonly { readonly needs: Needs }[], own: Partial<Needs> = {}): Needs {
  return parts.reduce<Needs>(
    (all, { needs }) => ({
      climbs: Math.max(all.climbs, needs.climbs),
      position: all.position || needs.position,
      counters: all.counters || needs.counters,
      terms: all.terms + needs.terms,
    }),
    { ...NO_NEEDS, ...own },
  );
}

/** A term that has been checked against the schema and is ready to run. */
export interface Program {
  readonly type: ValueType;
  readonly needs: Needs;
  /** For a node-set. */
  readonly result?: Scope;
  /** For a location path, or a union of them: the steps of each. */
  readonly routes?: readonly Route[];
  /** For a literal or a number. */
  readonly constant?: string | number | bigint;
  /** For a term that only compares keys with constants: the entries of a list or leaf-list that pass it. */
  readonly keyMatches?: (list: SchemaNode) => readonly KeyMatch[] | undefined;
  /** For `current()`, and a path that starts there. */
  readonly fromCurrent?: boolean;
  /** For `key = current()/…`: the other side, if this is the key that it names. */
  readonly keySource?: (key: LeafNode) => Program | undefined;
  /** For `a and b`, where `[a][b]` means the same: its operands. */
  readonly conjuncts?: readonly Program[];
  run(context: Context): Value;
}

export interface Route {
  readonly absolute: boolean;
  readonly steps: readonly StepProgram[];
}

export interface StepProgram {
  readonly axis: Axis;
  /** The places that pass the node test. */
  readonly places: ReadonlySet<Place>;
  readonly predicates: readonly Program[];
}

export function isPositional(predicate: Program): boolean {
  return predicate.type === 'number' || predicate.needs.position;
}
