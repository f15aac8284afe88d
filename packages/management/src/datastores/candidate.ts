import type { Edit, ReadOptions, Session } from '@yangcast/engine';
import { ProtocolError } from '../protocol-error.js';
import type { ConfigurationDatastore, Prepare } from './configuration.js';
import { Lock, lockDenied } from './lock.js';
import type { RunningDatastore } from './running.js';

/** Existence is checked when the edit is made, and not again at the commit, since running may have changed. */
const UNCONDITIONAL: Partial<Record<Edit['operation'], Edit['operation']>> = {
  create: 'replace',
  delete: 'remove',
};

/**
 * The candidate that a device's sessions share (RFC 6241 §8.3). It is kept as edits on top of running, so a commit
 * undoes nothing that others have written there meanwhile.
 */
export class CandidateDatastore implements ConfigurationDatastore {
  readonly name = 'candidate';
  readonly lock = new Lock(this.name);
  private edits: readonly Edit[] = [];
  private bytes = 0;

  constructor(
    private readonly running: RunningDatastore,
    private readonly maxBytes: number,
  ) {}

  get source(): ReadOptions {
    return { datastore: 'running', ...(this.edits.length > 0 && { acceptedEdits: this.edits }) };
  }

  /** Constraints wait for the commit (RFC 7950 §8.3.3). */
  write(session: Session, prepare: Prepare): Promise<void> {
    return this.running.inTurn(async () => {
      this.lock.check(session.id);
      const edits = await prepare();
      const replacesAll = edits[0]?.operation === 'replace' && edits[0].target === '/';
      const bytes = (replacesAll ? 0 : this.bytes) + Buffer.byteLength(JSON.stringify(edits));
      if (bytes > this.maxBytes)
        throw new ProtocolError(
          'resource-denied',
          `the candidate has room for ${this.maxBytes} bytes of changes: commit or discard them`,
        );
      // Only the check is wanted, so the filter selects nothing.
      await session.get({ ...this.source, edits, subtree: {} });
      this.edits = [
        ...(replacesAll ? [] : this.edits),
        ...edits.map((edit) => ({ ...edit, operation: UNCONDITIONAL[edit.operation] ?? edit.operation })),
      ];
      this.bytes = bytes;
    });
  }

  validate(session: Session, prepare: Prepare, scope: true | 'all'): Promise<void> {
    return this.running.validate(session, async () => [...this.edits, ...(await prepare())], scope);
  }

  commit(session: Session): Promise<void> {
    return this.running.inTurn(async () => {
      this.lock.check(session.id);
      await this.running.apply(session, () => this.edits);
      this.clear();
    });
  }

  discard(session: Session): Promise<void> {
    return this.running.inTurn(() => {
      this.lock.check(session.id);
      this.clear();
    });
  }

  acquire(sessionId: number): Promise<void> {
    return this.running.inTurn(() => {
      if (!this.lock.holder && this.edits.length > 0)
        throw lockDenied('the candidate has changes that are neither committed nor discarded', 0);
      this.lock.acquire(sessionId);
    });
  }

  /** RFC 6241 §8.3.5.2: the changes go with the lock. */
  release(sessionId: number): Promise<boolean> {
    return this.running.inTurn(() => {
      const held = this.lock.release(sessionId);
      if (held) this.clear();
      return held;
    });
  }

  private clear(): void {
    this.edits = [];
    this.bytes = 0;
  }
}
