import { getSystemErrorMap, getSystemErrorName } from 'node:util';

/** A failed socket operation. `code` is the system's name for the cause, such as ENETUNREACH. */
export class SocketError extends Error {
  override readonly name = 'SocketError';

  constructor(
    readonly code: string,
    message: string,
  ) {
    super(message);
  }
}

const ADVICE: Partial<Record<string, string>> = {
  EMFILE: 'raise the limit on open files (ulimit -n) or use fewer source addresses',
  EMSGSIZE: 'enable segmentation, with a max-segment-size that fits the MTU',
};

/** `cause` is an errno, or an error of node:dgram. `action` reads as in "cannot …". */
export function socketError(action: string, cause: number | NodeJS.ErrnoException): SocketError {
  const errno = typeof cause === 'number' ? -cause : cause.errno;
  if (errno === undefined || errno >= 0) {
    const { code = 'UNKNOWN', message } = cause as NodeJS.ErrnoException;
    return new SocketError(code, `cannot ${action}: ${message}`);
  }
  const code = getSystemErrorName(errno);
  const meaning = getSystemErrorMap().get(errno)?.[1] ?? 'unknown error';
  const advice = ADVICE[code];
  return new SocketError(code, `cannot ${action}: ${meaning} (${code})${advice ? `; ${advice}` : ''}`);
}
