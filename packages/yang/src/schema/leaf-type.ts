import type { Identity, LeafNode, Module } from './model.js';

/**
 * A leaf's value in its canonical RFC 7951 form: 64-bit and decimal numbers are strings, an identity is
 * always `module:name`, and `empty` is `[null]`.
 */
export type Scalar = string | number | boolean | readonly [null];

export interface Interval {
  readonly min: bigint;
  readonly max: bigint;
}

export interface Pattern {
  /** The XSD regular expression as the module spells it. */
  readonly source: string;
  readonly inverted: boolean;
  /** Whether the text passes, with `inverted` taken into account. */
  accepts(text: string): boolean;
  /** Where matching stands before the first character. */
  start(): PatternState;
}

/** A state of a pattern's automaton, which knows nothing of `inverted`. */
export interface PatternState {
  readonly id: number;
  /** The text so far matches. */
  readonly accepting: boolean;
  /** No longer text matches. */
  readonly final: boolean;
  after(codePoint: number): PatternState;
}

export type IntegerBase = `${'int' | 'uint'}${8 | 16 | 32 | 64}`;

type Restrictions =
  | { readonly base: IntegerBase; readonly ranges: readonly Interval[] }
  /** The ranges are scaled by 10^fractionDigits. */
  | { readonly base: 'decimal64'; readonly fractionDigits: number; readonly ranges: readonly Interval[] }
  | { readonly base: 'string'; readonly lengths: readonly Interval[]; readonly patterns: readonly Pattern[] }
  | { readonly base: 'binary'; readonly lengths: readonly Interval[] }
  | { readonly base: 'boolean' | 'empty' }
  | { readonly base: 'instance-identifier'; readonly requireInstance: boolean }
  | { readonly base: 'enumeration'; readonly values: ReadonlyMap<string, number> }
  | { readonly base: 'bits'; readonly positions: ReadonlyMap<string, number> }
  | { readonly base: 'identityref'; readonly bases: readonly Identity[] }
  | {
      readonly base: 'leafref';
      readonly path: Expression;
      readonly target: LeafNode;
      readonly requireInstance: boolean;
    }
  | { readonly base: 'union'; readonly members: readonly LeafType[] };

export type LeafType = Restrictions & {
  /** The typedefs that lead to the built-in type, nearest first, each as `module:name`. */
  readonly typedefs: readonly string[];
};

/** An XPath expression in a module, with what its prefixes mean there. */
export interface Expression {
  readonly text: string;
  /** Module names by prefix. */
  readonly prefixes: ReadonlyMap<string, string>;
  /** The module of names without a prefix. */
  readonly module: Module;
  /** The `error-message` of a `must`. */
  readonly message?: string | undefined;
  /** The `error-app-tag` of a `must`. */
  readonly appTag?: string | undefined;
}
