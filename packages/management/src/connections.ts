import type { Socket } from 'node:net';
import type { Device } from '@yangcast/engine';
import { CandidateDatastore } from './datastores/candidate.js';
import { RunningDatastore } from './datastores/running.js';
import type { Limits } from './options.js';
import type { StateFiles } from './state/state-directory.js';

/** Notices a client that has vanished, even while nothing is sent to it. */
const KEEPALIVE_MS = 30_000;
/** A candidate holds as much as this many of the largest requests. */
const CANDIDATE_MESSAGES = 2;

/** A client's TCP connection to one device. */
export class Connection {
  private failedLogins = 0;
  private readonly loginTimer: NodeJS.Timeout;

  constructor(
    readonly socket: Socket,
    readonly device: Device,
    readonly running: RunningDatastore,
    readonly candidate: CandidateDatastore,
    private readonly limits: Limits,
  ) {
    this.loginTimer = setTimeout(() => socket.destroy(), limits.loginTimeout);
    socket.once('close', () => clearTimeout(this.loginTimer));
  }

  get mayLogIn(): boolean {
    return this.failedLogins < this.limits.maxLoginAttempts;
  }

  loggedIn(): void {
    clearTimeout(this.loginTimer);
  }

  /** Tells whether the client may try again. */
  loginFailed(): boolean {
    this.failedLogins++;
    return this.mayLogIn;
  }
}

interface Visit {
  readonly running: RunningDatastore;
  readonly candidate: CandidateDatastore;
  readonly sockets: Set<Socket>;
}

/** The connections of both protocols. A device costs nothing here until a client dials it. */
export class Connections {
  private readonly visited = new Map<Device, Visit>();
  private count = 0;
  private refusing = false;

  constructor(
    private readonly limits: Limits,
    private readonly state: StateFiles | undefined,
    private readonly warn: (message: string) => void,
  ) {}

  /** Undefined past a limit. */
  admit(socket: Socket, device: Device): Connection | undefined {
    const visit = this.visited.get(device) ?? this.firstVisit(device);
    const crowded = visit.sockets.size >= this.limits.maxSessionsPerDevice;
    if (crowded || this.count >= this.limits.maxConnections) {
      this.noteRefusal(device, crowded ? 'maxSessionsPerDevice' : 'maxConnections');
      return undefined;
    }
    this.refusing = false;
    this.visited.set(device, visit);
    this.count++;
    visit.sockets.add(socket);
    socket.setNoDelay().setKeepAlive(true, KEEPALIVE_MS);
    socket.once('close', () => {
      this.count--;
      visit.sockets.delete(socket);
    });
    return new Connection(socket, device, visit.running, visit.candidate, this.limits);
  }

  /** Resolves when the device's connections are closed and its last edit is stored. */
  async drop(device: Device): Promise<void> {
    const visit = this.visited.get(device);
    if (!visit) return;
    this.visited.delete(device);
    const close = (socket: Socket): Promise<unknown> =>
      new Promise((resolve) => socket.destroy().once('close', resolve));
    await Promise.all([...visit.sockets].map(close));
    await visit.running.settled();
  }

  async dropAll(): Promise<void> {
    await Promise.all([...this.visited.keys()].map((device) => this.drop(device)));
  }

  private firstVisit(device: Device): Visit {
    const running = new RunningDatastore(device, this.state, this.warn);
    const candidate = new CandidateDatastore(running, CANDIDATE_MESSAGES * this.limits.maxMessageBytes);
    return { running, candidate, sockets: new Set() };
  }

  /** Warns once for each run of refusals. */
  private noteRefusal(device: Device, limit: keyof Limits): void {
    if (!this.refusing)
      this.warn(`a connection to ${device.name} was refused: limits.${limit} is ${this.limits[limit]}`);
    this.refusing = true;
  }
}
