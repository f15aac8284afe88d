/** One YANG statement (RFC 7950 §6.3). Plain data, so it can be sent to another thread. */
export interface Statement {
  /** `leaf`, or `prefix:name` for an extension. */
  readonly keyword: string;
  readonly argument: string | undefined;
  readonly children: readonly Statement[];
  readonly file: string;
  readonly line: number;
}
