import { DataError } from '@yangcast/yang';

const utf8 = new TextDecoder('utf-8', { fatal: true });

/** Both protocols demand UTF-8 (RFC 6241 §3, RFC 8040 §5.2). A byte order mark is skipped. */
export function decodeMessage(bytes: Uint8Array): string {
  try {
    return utf8.decode(bytes);
  } catch {
    throw new DataError('malformed-message', 'the message is not UTF-8');
  }
}
