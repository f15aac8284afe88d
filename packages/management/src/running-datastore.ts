import type { DataTree, Device, Edit, Session } from '@yangcast/engine';
import { messageOf, ProtocolError } from './protocol-error.js';
import type { StateFiles } from './state/state-directory.js';

const RUNNING = { datastore: 'running' } as const;
const VALIDATED = { ...RUNNING, validate: true } as const;

export interface Lock {
  readonly sessionId: number;
  readonly time: string;
}

/** One device's running configuration as both protocols write it: in turn, under its lock, valid, and stored. */
export class RunningDatastore {
  lock: Lock | undefined = undefined;
  private last: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly device: Device,
    private readonly state: StateFiles | undefined,
    private readonly warn: (message: string) => void,
  ) {}

  /** Resolves once the edits are in effect and stored. `prepare` runs in the same turn, so what it reads still holds. */
  write(session: Session, prepare: () => readonly Edit[] | Promise<readonly Edit[]>): Promise<void> {
    return this.inTurn(async () => {
      const { lock, state } = this;
      if (lock && lock.sessionId !== session.id)
        throw new ProtocolError('in-use', `running is locked by NETCONF session ${lock.sessionId}`);
      const edits = await prepare();
      if (!state) return session.edit(edits, VALIDATED);
      // It is stored first, since undoing it would not bring back the state that it takes out of operational.
      await session.edit(edits, { ...VALIDATED, testOnly: true });
      await this.store(state, await this.device.get({ ...RUNNING, edits }));
      try {
        await session.edit(edits, VALIDATED);
      } catch (error) {
        await this.store(state, await this.device.get(RUNNING));
        throw error;
      }
    });
  }

  /** RFC 6241 §7.5. */
  acquire(sessionId: number): Promise<void> {
    return this.inTurn(() => {
      if (this.lock) {
        const info = { 'session-id': this.lock.sessionId };
        throw new ProtocolError('lock-denied', `running is locked by session ${this.lock.sessionId}`, {
          info,
        });
      }
      this.lock = { sessionId, time: new Date().toISOString() };
    });
  }

  /** Tells whether the session held the lock. */
  release(sessionId: number): Promise<boolean> {
    return this.inTurn(() => {
      if (this.lock?.sessionId !== sessionId) return false;
      this.lock = undefined;
      return true;
    });
  }

  /** Resolves when the writes that have begun are over. */
  settled(): Promise<unknown> {
    return this.last;
  }

  private async store(state: StateFiles, running: DataTree): Promise<void> {
    const { device } = this;
    try {
      await state.storeConfig(device.name, running);
    } catch (error) {
      this.warn(`${device.name}: an edit could not be stored: ${messageOf(error)}`);
      throw new ProtocolError('operation-failed', 'the edit could not be stored, so it has not been made', {
        type: 'application',
      });
    }
  }

  private inTurn<Result>(work: () => Result | Promise<Result>): Promise<Result> {
    const result = this.last.then(work);
    this.last = result.catch(() => undefined);
    return result;
  }
}
