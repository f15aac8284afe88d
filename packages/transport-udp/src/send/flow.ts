import { formatEndpoint, isLoopback } from '@yangcast/common';
import { socketError, SocketError } from '../socket-error.js';

/** Consecutive datagrams of one message, back to back in memory. All but the last are `segmentSize` long. */
export class Run {
  offset = 0;
  length = 0;
  segmentSize = 0;
  /** The bytes of each datagram that are not payload. */
  overhead = 0;
  dscp = 0;
  messageId = 0;
  tag = 0;

  constructor(readonly bytes: Uint8Array) {}

  static ofLength(length: number): Run {
    const run = new Run(Buffer.allocUnsafe(length));
    run.length = length;
    return run;
  }

  get datagramCount(): number {
    return Math.ceil(this.length / this.segmentSize);
  }

  get payloadSize(): number {
    return this.length - this.datagramCount * this.overhead;
  }

  *datagrams(): Generator<Uint8Array> {
    const end = this.offset + this.length;
    for (let at = this.offset; at < end; at += this.segmentSize) {
      yield this.bytes.subarray(at, Math.min(end, at + this.segmentSize));
    }
  }

  /** Drops bytes that have been sent from the front. */
  advance(length: number): void {
    this.offset += length;
    this.length -= length;
  }
}

/** Takes datagrams without copying them: fill the run that `allocate` gives, and `submit` it at once. */
export interface RunSink {
  allocate(length: number): Run;
  submit(run: Run): void;
}

type RunLabel = Pick<Run, 'dscp' | 'messageId' | 'tag'>;

/** Copies one datagram into a sink. */
export function submitDatagram(sink: RunSink, datagram: Uint8Array, overhead: number, label: RunLabel): void {
  const run = sink.allocate(datagram.length);
  run.bytes.set(datagram, run.offset);
  run.segmentSize = datagram.length;
  run.overhead = overhead;
  run.dscp = label.dscp;
  run.messageId = label.messageId;
  run.tag = label.tag;
  sink.submit(run);
}

/** The datagrams of one channel on their way out, in order. */
export interface Flow extends RunSink {
  /** What was submitted before is still sent. */
  close(): void;
}

export interface FlowOwner {
  /** The system would not send these datagrams. */
  refused(run: Run, error: Error): void;
  failed(error: Error): void;
  /** A datagram from the peer. Only flows with a socket of their own get any. */
  received?(datagram: Uint8Array): void;
}

/** Both addresses are IP addresses of one family. */
export interface Route {
  readonly remoteAddress: string;
  readonly remotePort: number;
  readonly localAddress: string | undefined;
  readonly localPort: number;
  /** The interface or VRF to send through. */
  readonly device: string | undefined;
}

/** One way of handing datagrams to the system. */
export interface Egress {
  readonly congested: boolean;
  /** Nothing waits to be sent. */
  readonly idle: boolean;
  open(route: Route, owner: FlowOwner): Flow;
  flush(): void;
  /** Refuses whatever still waits, and closes the sockets. */
  close(): Promise<void>;
}

export interface EgressEvents {
  /** Whether ICMP "port unreachable" fails a flow. */
  readonly failWhenUnreachable: boolean;
  readonly anySource?: boolean;
  /** Congestion has ended. */
  writable(): void;
  /** Nothing waits any more. */
  emptied(): void;
  unreachable(): void;
  warn(message: string): void;
  readonly socket?: (fd: number, open: boolean) => void;
}

/** A destination whose queue has taken nothing for this long (ENOBUFS) is given up, so that the others can go on. */
export const BLOCKED_MS = 1000;

export function sendError(route: Route, cause: number | NodeJS.ErrnoException): SocketError {
  const { localAddress, remoteAddress } = route;
  const from = localAddress === undefined ? '' : ` from ${localAddress}`;
  const error = socketError(`send${from} to ${formatEndpoint(remoteAddress, route.remotePort)}`, cause);
  if (localAddress === undefined || !['EINVAL', 'ENETUNREACH', 'EADDRNOTAVAIL'].includes(error.code)) {
    return error;
  }
  const advice =
    isLoopback(localAddress) && !isLoopback(remoteAddress)
      ? 'a loopback source address reaches only this host'
      : 'check that this host has the source address and a route';
  return new SocketError(error.code, `${error.message}; ${advice}`);
}

export function closedError(): SocketError {
  return new SocketError('ECANCELED', 'the sender was closed while the socket buffer was still full');
}
