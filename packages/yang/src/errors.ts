/** A module that cannot be found, read or compiled. The message starts with the file and line. */
export class SchemaError extends Error {
  override readonly name = 'SchemaError';
  /** @internal */
  readonly file: string | undefined;

  constructor(cause: string, source?: { readonly file: string; readonly line: number }) {
    // A built-in module has no lines.
    super(source ? `${source.file}${source.line > 0 ? `:${source.line}` : ''}: ${cause}` : cause);
    this.file = source?.file;
  }
}

/** Modules that expand to too many nodes, which is the fault of none of them alone. */
export class SchemaSizeError extends SchemaError {}

/** The error tags of RFC 6241 appendix A that data can cause. */
export type DataErrorTag =
  | 'invalid-value'
  | 'unknown-element'
  | 'unknown-namespace'
  | 'missing-element'
  | 'bad-element'
  | 'data-exists'
  | 'data-missing'
  | 'access-denied'
  | 'malformed-message'
  | 'operation-failed'
  | 'too-big';

/** What RFC 7950 §15 adds to the error for a broken constraint. */
export interface DataErrorFacts {
  readonly appTag?: string | undefined;
  /** The `error-info`. `non-unique` has RFC 8040 paths. */
  readonly info?:
    | {
        readonly 'bad-element'?: string;
        readonly 'missing-choice'?: string;
        readonly 'non-unique'?: readonly string[];
      }
    | undefined;
}

/** A path, value or edit that the schema or the datastore refuses. The message starts with the path. */
export class DataError extends Error {
  override readonly name = 'DataError';
  declare readonly appTag?: string;
  declare readonly info?: DataErrorFacts['info'];

  constructor(
    readonly tag: DataErrorTag,
    readonly detail: string,
    readonly path?: string,
    { appTag, info }: DataErrorFacts = {},
  ) {
    super(path === undefined ? detail : `${path}: ${detail}`);
    if (appTag !== undefined) this.appTag = appTag;
    if (info) this.info = info;
  }
}

/** A filter that cannot work, or that ran past its work limit. */
export class FilterError extends Error {
  override readonly name = 'FilterError';
}

/** A well-formed filter for data that the schema does not allow. */
export class NoSuchDataError extends FilterError {}
