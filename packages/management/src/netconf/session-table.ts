import { asError } from '@yangcast/common';
import { UnavailableError, type Device } from '@yangcast/engine';
import type { JsonObject, Schema } from '@yangcast/yang';
import type { ConfigurationDatastore } from '../datastores/configuration.js';
import { moduleTexts } from '../module-texts.js';
import { capabilitiesOf } from './hello.js';

const COUNTS_INTERVAL_MS = 100;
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
  private described: Schema | undefined = undefined;
  private timer: NodeJS.Timeout | undefined = undefined;
  private warned = false;

  constructor(
    private readonly device: Device,
    private readonly datastores: readonly ConfigurationDatastore[],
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
    this.tryWrite(() =>
      this.device.emit('/ietf-netconf-notifications:netconf-session-start', session.identity),
    );
  }

  /** `netconf-state` is deleted with the last session, to free its memory. */
  remove(session: ListedSession, reason: EndReason, killedBy: number | undefined): void {
    this.sessions.delete(session.id);
    if (reason === 'bad-hello') this.totals['in-bad-hellos']++;
    else if (reason !== 'closed' && reason !== 'killed') this.totals['dropped-sessions']++;
    const event = { ...session.identity, 'killed-by': killedBy, 'termination-reason': reason };
    this.tryWrite(() => this.device.emit('/ietf-netconf-notifications:netconf-session-end', event));
    this.publish();
    if (this.sessions.size > 0) return;
    this.described = undefined;
    this.tryWrite(() => this.device.delete(STATE));
  }

  /** Writes the capabilities and schemas of `netconf-state`, unless they are there for the present modules. */
  async describe(): Promise<void> {
    const { device } = this;
    if (this.described === device.schema) return;
    const { schema: described } = device;
    const capability = await capabilitiesOf(device);
    if (this.sessions.size === 0) return;
    this.described = described;
    const schema = moduleTexts(described).map(({ name, revision = '', namespace }) => ({
      identifier: name,
      version: revision,
      format: `${MONITORING}:yang`,
      namespace,
      location: ['NETCONF'],
    }));
    this.tryWrite(() => device.set(`${STATE}/capabilities`, { capability }));
    this.tryWrite(() => device.set(`${STATE}/schemas`, { schema }));
  }

  /** Writes the rest of `netconf-state`, which subscriptions see as retrievals do. */
  publish(): void {
    clearTimeout(this.timer);
    this.timer = undefined;
    if (this.sessions.size === 0) return;
    const datastore = this.datastores.map(({ name, lock: { holder } }) => ({
      name,
      locks: holder && {
        'global-lock': { 'locked-by-session': holder.sessionId, 'locked-time': holder.since },
      },
    }));
    const session = [...this.sessions.values()].map(({ identity, loginTime, counts }) => ({
      ...identity,
      transport: `${MONITORING}:netconf-ssh`,
      'login-time': loginTime,
      ...asCounter32(counts),
    }));
    const parts = {
      datastores: { datastore },
      sessions: { session },
      statistics: { 'netconf-start-time': this.startTime, ...asCounter32(this.totals) },
    };
    for (const [name, value] of Object.entries(parts))
      this.tryWrite(() => this.device.set(`${STATE}/${name}`, value));
  }

  /** For the count of notifications, which rises too often to write each time. */
  publishSoon(): void {
    this.timer ??= setTimeout(() => this.publish(), COUNTS_INTERVAL_MS);
  }

  /** The device may be gone, or a vendor's deviations may forbid the write. */
  private tryWrite(write: () => unknown): void {
    try {
      write();
    } catch (error) {
      if (error instanceof UnavailableError || this.warned) return;
      this.warned = true;
      this.warn(`${this.device.name}: NETCONF sessions cannot be reported: ${asError(error).message}`);
    }
  }
}

function asCounter32(counters: Readonly<Record<string, number>>): JsonObject {
  return Object.fromEntries(Object.entries(counters).map(([name, count]) => [name, count % 2 ** 32]));
}
