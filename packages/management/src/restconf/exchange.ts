import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Datastore, Device, Session } from '@yangcast/engine';
import type { CandidateDatastore } from '../datastores/candidate.js';
import type { ConfigurationDatastore } from '../datastores/configuration.js';
import { ProtocolError } from '../protocol-error.js';
import type { Body, Format } from './media.js';

/** One request of a user who has logged in, to one device. */
export interface Exchange {
  readonly request: IncomingMessage;
  readonly response: ServerResponse;
  /** GET for a HEAD request too. */
  readonly method: string;
  readonly query: ReadonlyMap<string, string>;
  readonly body: Body | undefined;
  /** That of the answer. */
  readonly format: Format;
  readonly device: Device;
  readonly running: ConfigurationDatastore;
  readonly candidate: CandidateDatastore;
  readonly user: string;
  readonly session: Session;
}

export interface Resource {
  /** The URL's path up to the target. */
  readonly base: string;
  readonly target: string;
  /** Undefined for `/data`, which reads what is in use and writes to running. */
  readonly datastore: Datastore | 'candidate' | undefined;
}

export interface Answer {
  readonly status: number;
  readonly content?: string | Uint8Array;
  readonly headers?: Readonly<Record<string, string>>;
}

const ACCEPTED_PATCHES = ['data+json', 'data+xml', 'patch+json', 'patch+xml']
  .map((type) => `application/yang-${type}`)
  .join(', ');

/** Answers OPTIONS, and refuses a method that the resource lacks. Undefined where the request may go on. */
export function checkMethod({ method, response }: Exchange, methods: readonly string[]): Answer | undefined {
  if (methods.includes(method)) return undefined;
  const allowed = [...methods, ...(methods.includes('GET') ? ['HEAD'] : []), 'OPTIONS'].join(', ');
  response.setHeader('allow', allowed);
  if (method !== 'OPTIONS')
    throw new ProtocolError('operation-not-supported', `this resource allows ${allowed}`, { status: 405 });
  return { status: 200, headers: methods.includes('PATCH') ? { 'accept-patch': ACCEPTED_PATCHES } : {} };
}

export function checkQuery({ query }: Exchange, names: readonly string[]): void {
  const stray = [...query.keys()].find((name) => !names.includes(name));
  if (stray !== undefined)
    throw new ProtocolError('invalid-value', `the query parameter '${stray}' is not supported here`);
}

export function notFound(message: string): ProtocolError {
  return new ProtocolError('invalid-value', message, { status: 404 });
}
