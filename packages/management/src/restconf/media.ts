import type { IncomingMessage } from 'node:http';
import type { Json, XmlElement } from '@yangcast/yang';
import { readJsonMessage, readXmlMessage } from '../data/text.js';
import type { Limits } from '../options.js';
import { ProtocolError } from '../protocol-error.js';

export type Format = 'json' | 'xml';

export type Body = { readonly isPatch: boolean } & (
  { readonly format: 'json'; readonly json: Json } | { readonly format: 'xml'; readonly xml: XmlElement }
);

/** Plain application/json and application/xml are taken too, as many clients send them. */
const MEDIA_TYPE = /^(?:application\/(?:yang-(data|patch)\+)?|text\/)(json|xml)$/;

export function mediaTypeOf(format: Format): string {
  return `application/yang-data+${format}`;
}

/** RFC 8040 §5.2: what the client prefers, or else what it sent, or else JSON. Undefined if it accepts neither. */
export function answerFormat({ headers }: IncomingMessage): Format | undefined {
  const fallback = readMediaType(headers['content-type'])?.format ?? 'json';
  const offers = (headers.accept ?? '*/*').split(',').flatMap((range) => {
    const format = range.includes('/*') ? fallback : readMediaType(range)?.format;
    const quality = Number(/;\s*q=([\d.]+)/.exec(range)?.[1] ?? 1);
    return format && quality > 0 ? [{ format, quality, vague: Number(range.includes('/*')) }] : [];
  });
  return offers.sort((a, b) => b.quality - a.quality || a.vague - b.vague)[0]?.format;
}

export async function readBody(request: IncomingMessage, limits: Limits): Promise<Body | undefined> {
  const maxBytes = limits.maxMessageBytes;
  const tooBig = (): Error => new ProtocolError('too-big', `the body is longer than ${maxBytes} bytes`);
  if (Number(request.headers['content-length']) > maxBytes) throw tooBig();
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > maxBytes) throw tooBig();
    chunks.push(chunk);
  }
  if (size === 0) return undefined;
  const type = readMediaType(request.headers['content-type']);
  if (!type) {
    const message = `the Content-Type must be ${mediaTypeOf('json')} or ${mediaTypeOf('xml')}, or that of a YANG Patch`;
    throw new ProtocolError('invalid-value', message, { status: 415 });
  }
  const { format, isPatch } = type;
  const bytes = Buffer.concat(chunks);
  return format === 'json'
    ? { format, isPatch, json: await readJsonMessage(bytes, limits) }
    : { format, isPatch, xml: await readXmlMessage(bytes, limits) };
}

function readMediaType(header = ''): { format: Format; isPatch: boolean } | undefined {
  const [, kind, format] = MEDIA_TYPE.exec(header.split(';')[0]?.trim().toLowerCase() ?? '') ?? [];
  return format === undefined ? undefined : { format: format as Format, isPatch: kind === 'patch' };
}
