import { ProtocolError } from '../protocol-error.js';

/** The global lock of one datastore (RFC 6241 §7.5). */
export class Lock {
  holder: { readonly sessionId: number; readonly since: string } | undefined = undefined;

  constructor(private readonly datastore: string) {}

  /** Throws if another session holds the lock. */
  check(sessionId: number): void {
    const { holder } = this;
    if (holder && holder.sessionId !== sessionId)
      throw new ProtocolError('in-use', `${this.datastore} is locked by NETCONF session ${holder.sessionId}`);
  }

  acquire(sessionId: number): void {
    const { holder } = this;
    if (holder)
      throw lockDenied(`${this.datastore} is locked by session ${holder.sessionId}`, holder.sessionId);
    this.holder = { sessionId, since: new Date().toISOString() };
  }

  /** Tells whether the session held the lock. */
  release(sessionId: number): boolean {
    if (this.holder?.sessionId !== sessionId) return false;
    this.holder = undefined;
    return true;
  }
}

/** `sessionId` is 0 where no session holds a lock. */
export function lockDenied(message: string, sessionId: number): ProtocolError {
  return new ProtocolError('lock-denied', message, { info: { 'session-id': sessionId } });
}
