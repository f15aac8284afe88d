import { createSocket, type Socket } from 'node:dgram';
import { familyOf } from '@yangcast/common';
import { SO_REUSEADDR, SOL_SOCKET } from '../linux/constants.js';
import type { Libc } from '../linux/libc.js';
import { LinuxSocket } from '../linux/socket.js';
import { BLOCKED_MS, closedError, sendError, type FlowOwner, type Route, type Run } from './flow.js';

/** How systems report ICMP "port unreachable" on a connected socket. The send that gets it has not happened. */
const UNREACHABLE = ['ECONNREFUSED', 'ECONNRESET'];
const RETRY_MS = 1;

export interface ConnectedSocketEvents {
  /** This many bytes no longer wait. */
  settled(bytes: number): void;
  unreachable(socket: ConnectedSocket, error: Error): void;
  /** It takes no more datagrams. */
  ended(socket: ConnectedSocket): void;
}

interface Waiting {
  readonly run: Run;
  readonly owner: FlowOwner;
}

/** A node:dgram socket for one route. It sends one datagram at a time, so that a retry keeps the order. */
export class ConnectedSocket {
  readonly owners = new Set<FlowOwner>();
  readonly closed: Promise<void>;
  private readonly socket: Socket;
  /** The same socket, for the options that node:dgram lacks. */
  private readonly native: LinuxSocket | undefined;
  private waiting: Waiting[] = [];
  private next = 0;
  private state: 'connecting' | 'idle' | 'sending' | 'ended' = 'connecting';
  private failure: Error | undefined;
  private dscp = 0;
  private retries = 0;
  private retry: NodeJS.Timeout | undefined;

  constructor(
    readonly route: Route,
    libc: Libc | undefined,
    private readonly events: ConnectedSocketEvents,
  ) {
    const family = familyOf(route.remoteAddress);
    // A fixed source port may serve several destinations, each through a socket of its own.
    const reuseAddr = route.localPort !== 0;
    this.native = libc && LinuxSocket.forSending(libc, family);
    this.native?.setOption(SOL_SOCKET, SO_REUSEADDR, Number(reuseAddr));
    this.native?.bind(route.localAddress, route.localPort, route.device);

    this.socket = createSocket({ type: `udp${family}`, reuseAddr }).unref();
    this.closed = new Promise((resolve) => this.socket.once('close', resolve));
    this.socket.on('error', (error) => this.onError(error));
    this.socket.on('message', (datagram) => {
      for (const owner of this.owners) owner.received?.(datagram);
    });
    this.socket.once('connect', () => {
      this.state = 'idle';
      this.flush();
    });
    this.socket.once('listening', () => this.socket.connect(route.remotePort, route.remoteAddress));
    const local = this.native
      ? { fd: this.native.fd }
      : { address: route.localAddress, port: route.localPort };
    this.socket.bind({ ...local, exclusive: true });
  }

  enqueue(run: Run, owner: FlowOwner): void {
    this.waiting.push({ run, owner });
    if (this.state === 'ended') this.end(this.failure);
  }

  /** Sends what waits, and closes the socket after that if it has no owner left. */
  flush(): void {
    if (this.state !== 'idle') return;
    const run = this.waiting[this.next]?.run;
    if (!run) {
      if (this.owners.size === 0) this.end();
      return;
    }
    if (run.dscp !== this.dscp) this.native?.setIpOption('trafficClass', run.dscp << 2);
    this.dscp = run.dscp;
    this.state = 'sending';
    this.socket.send(run.bytes, run.offset, Math.min(run.length, run.segmentSize), this.onSent);
  }

  /** Refuses what still waits, and closes the socket. */
  end(error?: Error): void {
    while (this.next < this.waiting.length) this.refuseFirst(error ?? closedError());
    if (this.state === 'ended') return;
    this.state = 'ended';
    this.failure = error;
    clearTimeout(this.retry);
    this.socket.close();
    this.events.ended(this);
  }

  private readonly onSent = (error: NodeJS.ErrnoException | null): void => {
    if (this.state === 'ended') return;
    this.retries = error?.code === 'ENOBUFS' ? this.retries + 1 : 0;
    if (this.retries > 0 && this.retries < BLOCKED_MS / RETRY_MS) {
      this.retry = setTimeout(() => this.sendNext(), RETRY_MS);
      return;
    }
    if (!error) this.settleFirst((run) => Math.min(run.length, run.segmentSize));
    else if (UNREACHABLE.includes(error.code ?? '')) this.onError(error);
    else this.refuseFirst(sendError(this.route, error));
    this.sendNext();
  };

  private sendNext(): void {
    if (this.state === 'sending') this.state = 'idle';
    this.flush();
  }

  private onError(cause: NodeJS.ErrnoException): void {
    const error = sendError(this.route, cause);
    if (UNREACHABLE.includes(error.code)) {
      this.events.unreachable(this, error);
      return;
    }
    if (this.state === 'connecting') this.end(error);
    for (const owner of this.owners) owner.failed(error);
  }

  private refuseFirst(error: Error): void {
    const first = this.waiting[this.next];
    first?.owner.refused(first.run, error);
    this.settleFirst((run) => run.length);
  }

  private settleFirst(lengthOf: (run: Run) => number): void {
    const run = this.waiting[this.next]?.run;
    if (!run) return;
    const length = lengthOf(run);
    run.advance(length);
    if (run.length === 0 && ++this.next * 2 >= this.waiting.length) {
      this.waiting = this.waiting.slice(this.next);
      this.next = 0;
    }
    this.events.settled(length);
  }
}
