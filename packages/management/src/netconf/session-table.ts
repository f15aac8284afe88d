import { UnavailableError, type Device } from '@yangcast/engine';
import type { JsonObject } from '@yangcast/yang';
import { moduleTexts } from '../module-texts.js';
import { messageOf } from '../protocol-error.js';
import type { RunningDatastore } from '../running-datastore.js';

const MONITORING = 'ietf-netconf-monitoring';
const STATE = `/${MONITORING}:netconf-state`;

/** RFC 6470's `termination-reason`. */
export type EndReason = 'closed' | 'killed' | 'dropped' | 'timeout' | 'bad-hello' | 'other';

export type MessageCounts = Record<
  'in-rpcs' | 'in-bad-rpcs' | 'out-rpc-errors' | 'out-notifications',
  number
>;

export interface ListedSession {
  readonly id: number;
  /** `username`, `session-id` and `source-host`. */
  readonly identity: JsonObject;
  readonly loginTime: string;
  readonly counts: MessageCounts;
  end(reason: EndReason, killedBy?: number): void;
}

export function zeroCounts(): MessageCounts {
  return { 'in-rpcs': 0, 'in-bad-rpcs': 0, 'out-rpc-errors': 0, 'out-notifications': 0 };
}

/** One device's NETCONF sessions, with their events (RFC 6470) and monitoring data (RFC 6022). */
export class SessionTable {
  readonly totals = { 'in-bad-hellos': 0, 'in-sessions': 0, 'dropped-sessions': 0, ...zeroCounts() };
  private readonly sessions = new Map<number, ListedSession>();
  private readonly startTime = new Date().toISOString();
  private published = false;

  constructor(
    private readonly device: Device,
    private readonly running: RunningDatastore,
    private readonly warn: (message: string) => void,
  ) {}

  get size(): number {
    return this.sessions.size;
  }

  get(id: number): ListedSession | undefined {
    return this.sessions.get(id);
  }

  add(session: ListedSession): void {
    this.sessions.set(session.id, session);
    this.totals['in-sessions']++;
    this.tell(() => this.device.emit('/ietf-netconf-notifications:netconf-session-start', session.identity));
  }

  remove(session: ListedSession, reason: EndReason, killedBy: number | undefined): void {
    this.sessions.delete(session.id);
    if (reason === 'bad-hello') this.totals['in-bad-hellos']++;
    else if (reason !== 'closed' && reason !== 'killed') this.totals['dropped-sessions']++;
    const event = { ...session.identity, 'killed-by': killedBy, 'termination-reason': reason };
    this.tell(() => this.device.emit('/ietf-netconf-notifications:netconf-session-end', event));
    if (this.sessions.size > 0 || !this.published) return;
    this.published = false;
    this.tell(() => this.device.delete(STATE));
  }

  /** Writes `netconf-state` for a retrieval. It goes with the last session, so a visited fleet does not grow. */
  publish(capabilities: readonly string[]): void {
    if (this.sessions.size === 0) return;
    const { lock } = this.running;
    const locks = lock && {
      'global-lock': { 'locked-by-session': lock.sessionId, 'locked-time': lock.time },
    };
    const schema = moduleTexts(this.device.schema).map(({ name, revision = '', namespace }) => ({
      identifier: name,
      version: revision,
      format: `${MONITORING}:yang`,
      namespace,
      location: ['NETCONF'],
    }));
    const session = [...this.sessions.values()].map(({ identity, loginTime, counts }) => ({
      ...identity,
      transport: `${MONITORING}:netconf-ssh`,
      'login-time': loginTime,
      ...wrapped(counts),
    }));
    const state = {
      capabilities: { capability: capabilities },
      datastores: { datastore: [{ name: 'running', locks }] },
      schemas: { schema },
      sessions: { session },
      statistics: { 'netconf-start-time': this.startTime, ...wrapped(this.totals) },
    };
    this.published = true;
    this.tell(() => this.device.set(STATE, state));
  }

  /** A device that is gone needs no telling, and a vendor's deviations may not allow it. */
  private tell(write: () => unknown): void {
    try {
      write();
    } catch (error) {
      if (!(error instanceof UnavailableError))
        this.warn(`${this.device.name}: NETCONF sessions cannot be reported: ${messageOf(error)}`);
    }
  }
}

function wrapped(counters: Readonly<Record<string, number>>): JsonObject {
  return Object.fromEntries(Object.entries(counters).map(([name, count]) => [name, count % 2 ** 32]));
}
