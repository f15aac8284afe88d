import { decodePayload, type ReceivedMessage } from '@yangcast/transport-udp';
import { messageOf } from '../errors.js';

/** One message as a line of JSON. A payload that cannot be decoded comes in base64, with the reason. */
export function jsonLine(message: ReceivedMessage): string {
  const { sourceAddress: address, publisherId, messageId, encoding, segments, payload } = message;
  const time = new Date(message.time).toISOString();
  const header = { time, address, publisherId, messageId, encoding, segments, bytes: payload.length };
  try {
    const value = decodePayload(message);
    // JSON passes as it came, so that no number changes. Its line breaks can only be white space.
    const body =
      encoding === 'json'
        ? payload.toString().replace(/^\uFEFF|[\r\n]/g, '')
        : JSON.stringify(value, (_, each: unknown) => asJson(each));
    return `${JSON.stringify(header).slice(0, -1)},"payload":${body}}\n`;
  } catch (error) {
    return `${JSON.stringify({ ...header, error: messageOf(error), base64: payload.toString('base64') })}\n`;
  }
}

/** As RFC 7951 spells what CBOR has and JSON lacks. */
function asJson(value: unknown): unknown {
  if (typeof value === 'bigint') return String(value);
  if (value instanceof Uint8Array) return Buffer.from(value).toString('base64');
  const { type, data } = (value ?? {}) as { type?: unknown; data?: unknown };
  // A Buffer has been through its own toJSON by now.
  return type === 'Buffer' && Array.isArray(data)
    ? Buffer.from(data as number[]).toString('base64')
    : (value ?? null);
}
