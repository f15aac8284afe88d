import { DataError } from '../errors.js';

/**
 * Puts a piece of path in front of a DataError's own, as the error rises through a tree, so that no path is
 * built for good data. Any other error is returned as it is.
 */
export function locate(error: unknown, prefix: string | undefined): unknown {
  if (!(error instanceof DataError) || prefix === undefined) return error;
  const path = prefix === '/' ? (error.path ?? '/') : prefix + (error.path ?? '');
  return new DataError(error.tag, error.detail, path);
}
