import { asError } from '@yangcast/common';

/** The codes of JSON-RPC 2.0 §5.1. */
export const CODES = { parse: -32700, request: -32600, method: -32601, params: -32602, refused: -32000 };

/** The fields of the library's errors. */
const FIELDS = ['tag', 'appTag', 'path', 'detail', 'info', 'reason', 'hints'];

/** A message that is not a valid JSON-RPC request. */
export class ProtocolError extends Error {
  override readonly name = 'ProtocolError';

  constructor(
    readonly code: number,
    message: string,
    readonly tag?: string,
  ) {
    super(message);
  }
}

/** The error object of a reply. `line` is the place of the call in the input. */
export function errorObject(thrown: unknown, line: number | undefined): object {
  const error = asError(thrown);
  const { name, message } = error;
  const code =
    error instanceof ProtocolError ? error.code : name === 'OptionError' ? CODES.params : CODES.refused;
  const fields = Object.entries(error).filter(([field]) => FIELDS.includes(field));
  return { code, message, data: { name, ...Object.fromEntries(fields), line } };
}
