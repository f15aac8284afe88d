import type { Edit, ReadOptions, Session } from '@yangcast/engine';
import type { Lock } from './lock.js';

/** Gives the edits of a write. It runs in the write's turn, so what it reads still holds. */
export type Prepare = () => readonly Edit[] | Promise<readonly Edit[]>;

/** A datastore that clients write. The writes and locks of one device take effect in turn. */
export interface ConfigurationDatastore {
  readonly name: 'running' | 'candidate';
  readonly lock: Lock;
  /** The options that read this datastore. */
  readonly source: ReadOptions;
  write(session: Session, prepare: Prepare): Promise<void>;
  /** Throws unless the datastore would be valid after the edits (RFC 6241 §8.6), and changes nothing. */
  validate(session: Session, prepare: Prepare, scope: true | 'all'): Promise<void>;
  acquire(sessionId: number): Promise<void>;
  /** Tells whether the session held the lock. */
  release(sessionId: number): Promise<boolean>;
}
