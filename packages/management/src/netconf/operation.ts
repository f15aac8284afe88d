import type { Device, Session } from '@yangcast/engine';
import { DataError, type XmlElement } from '@yangcast/yang';
import { required } from '../data/xml.js';
import type { CandidateDatastore } from '../datastores/candidate.js';
import type { ConfigurationDatastore } from '../datastores/configuration.js';
import type { SessionSubscriptions } from './session-subscriptions.js';
import type { SessionTable } from './session-table.js';

/** The session, as an operation sees it. */
export interface Caller {
  readonly device: Device;
  readonly session: Session;
  readonly running: ConfigurationDatastore;
  readonly candidate: CandidateDatastore;
  readonly table: SessionTable;
  readonly subscriptions: SessionSubscriptions;
  end(reason: 'closed'): void;
}

export interface Reply {
  /** The children of `rpc-reply`. */
  readonly content: readonly (string | Uint8Array)[];
  /** Runs as soon as the reply has been written. */
  readonly afterwards?: () => void;
}

export type Operation = (request: XmlElement, caller: Caller) => Reply | Promise<Reply>;

export const OK: Reply = { content: ['<ok/>'] };

/** The datastore that an identity names (RFC 8526), which must be one of those allowed. */
export function datastoreIn<Name extends string>(
  leaf: XmlElement | undefined,
  allowed: readonly Name[],
): Name {
  const identity = required(leaf, 'datastore').text.trim();
  return allowedDatastore(identity.slice(identity.indexOf(':') + 1), allowed);
}

/** The one child of a `source` or `target`. */
export function choiceIn(parameter: XmlElement | undefined, name: string): XmlElement {
  const [choice, ...others] = required(parameter, name).children;
  if (choice && others.length === 0) return choice;
  throw new DataError('bad-element', `<${name}> must name one datastore`);
}

export function configurationIn(
  parameter: XmlElement | undefined,
  name: string,
  caller: Caller,
): ConfigurationDatastore {
  const choice = choiceIn(parameter, name);
  const allowed = ['running', 'candidate'] as const;
  return caller[
    choice.name === 'datastore' ? datastoreIn(choice, allowed) : allowedDatastore(choice.name, allowed)
  ];
}

function allowedDatastore<Name extends string>(name: string, allowed: readonly Name[]): Name {
  const datastore = allowed.find((each) => each === name);
  if (datastore) return datastore;
  throw new DataError('invalid-value', `the datastore must be ${allowed.join(' or ')}, not '${name}'`);
}
