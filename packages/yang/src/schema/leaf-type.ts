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
