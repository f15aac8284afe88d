import type { JsonObject, Schema } from '@yangcast/yang';
import { element, yangNamespace } from '../data/xml.js';
import { errorToJson, errorToXml } from '../error-encoding.js';
import type { ErrorTag, ProtocolError } from '../protocol-error.js';
import type { Answer } from './exchange.js';
import type { Format } from './media.js';

export const RESTCONF_NAMESPACE = yangNamespace('ietf-restconf');

/** RFC 8040 §7. Every other tag is a 400. */
const STATUS_BY_TAG: Partial<Record<ErrorTag, number>> = {
  'access-denied': 403,
  'in-use': 409,
  'lock-denied': 409,
  'resource-denied': 409,
  'data-exists': 409,
  'data-missing': 409,
  'too-big': 413,
  'operation-failed': 500,
  'operation-not-supported': 501,
};

export function statusOf({ details, tag }: ProtocolError): number {
  return details.status ?? STATUS_BY_TAG[tag] ?? 400;
}

export function errorsJson(schema: Schema, error: ProtocolError): JsonObject {
  return { error: [errorToJson(schema, error)] };
}

export function errorsXml(schema: Schema, error: ProtocolError, namespace?: string): string {
  return element('errors', element('error', errorToXml(schema, error, 'restconf')), namespace);
}

export function errorAnswer(schema: Schema, error: ProtocolError, format: Format): Answer {
  const content =
    format === 'json'
      ? JSON.stringify({ 'ietf-restconf:errors': errorsJson(schema, error) })
      : errorsXml(schema, error, RESTCONF_NAMESPACE);
  return { status: statusOf(error), content };
}
