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

interface DeviceState {
  readonly running: RunningDatastore;
  readonly candidate: CandidateDatastore;
  readonly sockets: Set<Socket>;
}

/** The connections of both protocols. A device costs nothing here until a client connects to it. */
export class Connections {
  private readonly devices = new Map<Device, DeviceState>();
  private count = 0;
  private refusing = false;

  constructor(
    private readonly limits: Limits,
    private readonly files: StateFiles | undefined,
    private readonly warn: (message: string) => void,
  ) {}

  /** Undefined past a limit. */
  admit(socket: Socket, device: Device): Connection | undefined {
    const state = this.devices.get(device) ?? this.createState(device);
    const deviceIsFull = state.sockets.size >= this.limits.maxSessionsPerDevice;
    if (deviceIsFull || this.count >= this.limits.maxConnections) {
      this.noteRefusal(device, deviceIsFull ? 'maxSessionsPerDevice' : 'maxConnections');
      return undefined;
    }
    this.refusing = false;
    this.devices.set(device, state);
    this.count++;
    state.sockets.add(socket);
    socket.setNoDelay().setKeepAlive(true, KEEPALIVE_MS);
    socket.once('close', () => {
      this.count--;
      state.sockets.delete(socket);
    });
    return new Connection(socket, device, state.running, state.candidate, this.limits);
  }

  /** Resolves when the device's connections are closed and its last edit is stored. */
  async drop(device: Device): Promise<void> {
    const state = this.devices.get(device);
    if (!state) return;
    this.devices.delete(device);
    const close = (socket: Socket): Promise<unknown> =>
      new Promise((resolve) => socket.destroy().once('close', resolve));
    await Promise.all([...state.sockets].map(close));
    await state.running.settled();
  }

  async dropAll(): Promise<void> {
    await Promise.all([...this.devices.keys()].map((device) => this.drop(device)));
  }

  private createState(device: Device): DeviceState {
    const running = new RunningDatastore(device, this.files, this.warn);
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
