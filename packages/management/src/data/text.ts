import {
  DataError,
  parseJson,
  parseXmlInSlices,
  type Json,
  type Steps,
  type XmlElement,
} from '@yangcast/yang';
import type { Limits } from '../options.js';
import { inSlices } from './slices.js';

const utf8 = new TextDecoder('utf-8', { fatal: true });

export function readXmlMessage(bytes: Uint8Array, limits: Limits): Promise<XmlElement> {
  return inSlices(parseXmlInSlices(decodeMessage(bytes), maxNodes(limits)));
}

export function readJsonMessage(bytes: Uint8Array, limits: Limits): Promise<Json> {
  function* parse(): Steps<Json> {
    const json = parseJson(decodeMessage(bytes), undefined, maxNodes(limits));
    // Parsing may have used up the slice.
    yield;
    return json;
  }
  return inSlices(parse());
}

/** The most XML elements or JSON values in a request. */
function maxNodes({ maxMessageBytes }: Limits): number {
  return Math.max(500_000, Math.floor(maxMessageBytes / 16));
}

/** Both protocols demand UTF-8 (RFC 6241 §3, RFC 8040 §5.2). A byte order mark is skipped. */
function decodeMessage(bytes: Uint8Array): string {
  try {
    return utf8.decode(bytes);
  } catch {
    throw new DataError('malformed-message', 'the message is not UTF-8');
  }
}
