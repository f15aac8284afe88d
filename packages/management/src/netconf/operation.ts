import type { Datastore, Device, Session } from '@yangcast/engine';
import { DataError, type XmlElement } from '@yangcast/yang';
import { required } from '../data/xml.js';
import type { RunningDatastore } from '../running-datastore.js';
import type { SessionSubscriptions } from './session-subscriptions.js';
import type { SessionTable } from './session-table.js';

/** The session, as an operation sees it. */
export interface Caller {
  readonly device: Device;
  readonly session: Session;
  readonly running: RunningDatastore;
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
export function datastoreIn(leaf: XmlElement | undefined, allowed: readonly Datastore[]): Datastore {
  const identity = required(leaf, 'datastore').text.trim();
  return allowedDatastore(identity.slice(identity.indexOf(':') + 1), allowed);
}

/** Checks a `source` or `target`, for which there is no choice but running. */
export function checkRunning(parameter: XmlElement | undefined, name: string): void {
  const [choice, ...others] = required(parameter, name).children;
  if (!choice || others.length > 0) throw new DataError('bad-element', `<${name}> must name one datastore`);
  if (choice.name === 'datastore') datastoreIn(choice, ['running']);
  else allowedDatastore(choice.name, ['running']);
}

function allowedDatastore(name: string, allowed: readonly Datastore[]): Datastore {
  const datastore = allowed.find((each) => each === name);
  if (datastore) return datastore;
  throw new DataError('invalid-value', `the datastore must be ${allowed.join(' or ')}, not '${name}'`);
}
