import { asError } from '@yangcast/common';
import type { DataTree, Device, Session } from '@yangcast/engine';
import { ProtocolError } from '../protocol-error.js';
import type { StateFiles } from '../state/state-directory.js';
import type { ConfigurationDatastore, Prepare } from './configuration.js';
import { Lock } from './lock.js';

const RUNNING = { datastore: 'running' } as const;
const VALIDATED = { ...RUNNING, validate: true } as const;

/** One device's running configuration as both protocols write it: in turn, under its lock, valid, and stored. */
export class RunningDatastore implements ConfigurationDatastore {
  readonly name = 'running';
  readonly lock = new Lock(this.name);
  readonly source = RUNNING;
  private last: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly device: Device,
    private readonly state: StateFiles | undefined,
    private readonly warn: (message: string) => void,
  ) {}

  /** Resolves once the edits are in effect and stored. */
  write(session: Session, prepare: Prepare): Promise<void> {
    return this.inTurn(() => this.apply(session, prepare));
  }

  /** `write`, for a caller whose turn it is. */
  async apply(session: Session, prepare: Prepare): Promise<void> {
    const { state } = this;
    this.lock.check(session.id);
    const edits = await prepare();
    if (!state) return session.edit(edits, VALIDATED);
    // Store before editing: a rollback could not restore the operational state that the edit removes.
    await session.edit(edits, { ...VALIDATED, testOnly: true });
    await this.store(state, await this.device.get({ ...RUNNING, edits }));
    try {
      await session.edit(edits, VALIDATED);
    } catch (error) {
      await this.store(state, await this.device.get(RUNNING));
      throw error;
    }
  }

  validate(session: Session, prepare: Prepare, scope: true | 'all'): Promise<void> {
    return this.inTurn(async () =>
      session.edit(await prepare(), { ...RUNNING, validate: scope, testOnly: true }),
    );
  }

  acquire(sessionId: number): Promise<void> {
    return this.inTurn(() => this.lock.acquire(sessionId));
  }

  release(sessionId: number): Promise<boolean> {
    return this.inTurn(() => this.lock.release(sessionId));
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
      this.warn(`${device.name}: an edit could not be stored: ${asError(error).message}`);
      throw new ProtocolError('operation-failed', 'the edit could not be stored, so it has not been made', {
        type: 'application',
      });
    }
  }

  inTurn<Result>(work: () => Result | Promise<Result>): Promise<Result> {
    const result = this.last.then(work);
    this.last = result.catch(() => undefined);
    return result;
  }
}
