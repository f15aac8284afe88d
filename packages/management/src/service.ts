import type { Accounts } from './accounts.js';
import type { Connection } from './connections.js';
import type { Limits } from './options.js';

export interface ServiceContext {
  readonly accounts: Accounts;
  readonly limits: Limits;
  readonly warn: (message: string) => void;
}

/** One protocol, for all devices. It owns no listener: connections are handed to it, and closed from outside. */
export interface Service {
  accept(connection: Connection): void;
  /** Ends what outlives a connection. */
  close?(): void;
}
