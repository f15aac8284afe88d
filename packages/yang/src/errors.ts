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
  | 'too-big';

/** A path, value or edit that the schema or the datastore refuses. The message starts with the path. */
export class DataError extends Error {
  override readonly name = 'DataError';

  constructor(
    readonly tag: DataErrorTag,
    readonly detail: string,
    readonly path?: string,
  ) {
    super(path === undefined ? detail : `${path}: ${detail}`);
  }
}

/** A filter that cannot work, or that ran past its work limit. */
export class FilterError extends Error {
  override readonly name = 'FilterError';
}

/** A well-formed filter for data that the schema does not allow. */
export class NoSuchDataError extends FilterError {}
