import type { Libc } from '../linux/libc.js';
import { SocketError } from '../socket-error.js';
import { ConnectedSocket, type ConnectedSocketEvents } from './connected-socket.js';
import { Run, type Egress, type EgressEvents, type Flow, type FlowOwner, type Route } from './flow.js';

/** Congestion starts when this much waits, and ends at half of it. */
const CONGESTED_BYTES = 1 << 20;

/** Sends through node:dgram, with a socket for each route. With `libc` it can set DSCP and a device. */
export class DgramEgress implements Egress {
  congested = false;
  private readonly sockets = new Set<ConnectedSocket>();
  private readonly shared = new Map<string, ConnectedSocket>();
  private readonly unflushed = new Set<ConnectedSocket>();
  private readonly closing = new Set<Promise<void>>();
  private waitingBytes = 0;

  constructor(
    private readonly libc: Libc | undefined,
    private readonly maxSockets: number,
    private readonly events: EgressEvents,
  ) {}

  get idle(): boolean {
    return this.waitingBytes === 0;
  }

  /** An owner that receives gets a socket to itself. */
  open(route: Route, owner: FlowOwner): Flow {
    const socket = (owner.received ? undefined : this.shared.get(keyOf(route))) ?? this.connect(route);
    if (!owner.received) this.shared.set(keyOf(route), socket);
    socket.owners.add(owner);
    return {
      allocate: (length) => Run.ofLength(length),
      submit: (run) => this.submit(socket, run, owner),
      close: () => {
        socket.owners.delete(owner);
        socket.flush();
      },
    };
  }

  flush(): void {
    for (const socket of this.unflushed) socket.flush();
    this.unflushed.clear();
  }

  async close(): Promise<void> {
    for (const socket of this.sockets) socket.end();
    await Promise.all(this.closing);
  }

  private connect(route: Route): ConnectedSocket {
    if (this.sockets.size >= this.maxSockets) {
      throw new SocketError(
        'EMFILE',
        `cannot open more than ${this.maxSockets} sockets (maxSockets): each DTLS session needs one, ` +
          'and without native sockets so does each source address',
      );
    }
    const socket = new ConnectedSocket(route, this.libc, this.socketEvents);
    this.sockets.add(socket);
    return socket;
  }

  private submit(socket: ConnectedSocket, run: Run, owner: FlowOwner): void {
    this.waitingBytes += run.length;
    this.unflushed.add(socket);
    socket.enqueue(run, owner);
    if (this.waitingBytes < CONGESTED_BYTES) return;
    this.congested = true;
    this.flush();
  }

  private readonly socketEvents: ConnectedSocketEvents = {
    settled: (bytes) => {
      this.waitingBytes -= bytes;
      if (this.idle) this.events.emptied();
      if (!this.congested || this.waitingBytes > CONGESTED_BYTES / 2) return;
      this.congested = false;
      this.events.writable();
    },
    unreachable: (socket, error) => {
      this.events.unreachable();
      for (const owner of socket.owners) {
        // A session cannot outlive its peer's socket, whatever the policy for plain UDP.
        if (this.events.failWhenUnreachable || owner.received) owner.failed(error);
      }
    },
    ended: (socket) => {
      this.sockets.delete(socket);
      if (this.shared.get(keyOf(socket.route)) === socket) this.shared.delete(keyOf(socket.route));
      this.closing.add(socket.closed);
      void socket.closed.then(() => this.closing.delete(socket.closed));
    },
  };
}

function keyOf(route: Route): string {
  return [route.localAddress, route.localPort, route.remoteAddress, route.remotePort, route.device].join(' ');
}
