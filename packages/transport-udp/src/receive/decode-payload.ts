import { randomUUID } from 'node:crypto';
import { asError } from '@yangcast/common';
import { decodeCbor } from './cbor.js';
import type { ReceivedMessage } from './reassembly-contract.js';

const utf8 = new TextDecoder('utf-8', { fatal: true });
const MAYBE_LONG_INTEGER = /(?:^|[\s:,[])-?\d{16}/;
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;
/** Longer ones are no YANG value, and converting them takes more than linear time. */
const MAX_DIGITS = 100;

/** JSON and CBOR as values, with a bigint for any integer beyond 2^53, and XML as text. Throws on bad data. */
export function decodePayload(message: {
  encoding: ReceivedMessage['encoding'];
  payload: Uint8Array;
}): unknown {
  const { encoding, payload } = message;
  if (encoding === 'unknown') throw new Error('the payload has a private or unassigned media type');
  try {
    if (encoding === 'cbor') return decodeCbor(payload);
    const text = utf8.decode(payload);
    return encoding === 'xml' ? text : parseJsonExactly(text);
  } catch (cause) {
    throw new Error(`cannot decode the ${encoding.toUpperCase()} payload: ${asError(cause).message}`, {
      cause,
    });
  }
}

/** RFC 7951 puts 64-bit integers in quotes, but not every publisher does. */
function parseJsonExactly(text: string): unknown {
  const rounded: unknown = JSON.parse(text);
  if (!MAYBE_LONG_INTEGER.test(text)) return rounded;

  // Long integers pass through the parser as strings, under a mark that no sender can know.
  const mark = randomUUID();
  const marked = text.replace(STRING_OR_NUMBER, (token) => {
    if (!/^-?\d+$/.test(token) || Number.isSafeInteger(Number(token))) return token;
    if (token.length > MAX_DIGITS) throw new RangeError(`an integer has more than ${MAX_DIGITS} digits`);
    return `"${mark}${token}"`;
  });
  return JSON.parse(marked, (_, value: unknown) =>
    typeof value === 'string' && value.startsWith(mark) ? BigInt(value.slice(mark.length)) : value,
  );
}
