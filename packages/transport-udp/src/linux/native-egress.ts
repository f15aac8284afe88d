import { constants } from 'node:os';
import { familyOf } from '@yangcast/common';
import { BLOCKED_MS, closedError, sendError } from '../send/flow.js';
import type { Egress, EgressEvents, Flow, FlowOwner, Route, Run } from '../send/flow.js';
import { Batch, BATCH_RUNS, type Destination, type Target } from './batch.js';
import type { Libc } from './libc.js';
import { makeEnvelope, MessageVector } from './message-vector.js';
import { behindShapers } from './shapers.js';
import { SharedSocket } from './shared-socket.js';

const { EAGAIN, EINTR, EINVAL, EIO, EMSGSIZE, ENOBUFS, ENOMEM } = constants.errno;
const FULL = [EAGAIN, ENOBUFS, ENOMEM, EINTR];
const MAYBE_OFFLOAD_REFUSED = [EIO, EINVAL, EMSGSIZE];
/** Node cannot watch a foreign socket for room, and its buffer holds more than this much time. */
const RETRY_MS = 1;
const SHAPER_CHECK_MS = 2000;

/** Sends through sendmmsg, with the source address and DSCP set for each datagram. */
export class NativeEgress implements Egress {
  private readonly sockets = new Map<string, SharedSocket>();
  private readonly destinations = new Map<string, Destination>();
  private shapersCheckedAt = -Infinity;
  private readonly vector: MessageVector;
  private current: Batch;
  /** Full batches that the kernel had no room for, oldest first. */
  private readonly backlog: Batch[] = [];
  private retry: NodeJS.Timeout | undefined;
  private socketsMayBeUnused = false;

  constructor(
    private readonly libc: Libc,
    private readonly offload: boolean,
    private readonly events: EgressEvents,
  ) {
    this.vector = new MessageVector(libc, BATCH_RUNS);
    this.current = new Batch(libc);
  }

  get congested(): boolean {
    return this.retry !== undefined;
  }

  get idle(): boolean {
    return this.backlog.length === 0 && this.current.first === undefined;
  }

  open(route: Route, owner: FlowOwner): Flow {
    const key = `${familyOf(route.remoteAddress)} ${route.localPort} ${route.device ?? ''}`;
    const socket = this.sockets.get(key) ?? new SharedSocket(this.libc, route, this.offload, this.events);
    this.sockets.set(key, socket);
    const envelope = makeEnvelope(this.libc, route.remoteAddress, route.remotePort, route.localAddress);
    let destination = this.destinations.get(route.remoteAddress);
    if (!destination) {
      this.destinations.set(route.remoteAddress, (destination = { shaped: false, blockedSince: undefined }));
      this.shapersCheckedAt = -Infinity;
    }
    return new NativeFlow(this, route, owner, socket, envelope, destination);
  }

  allocate(target: Target, length: number): Run {
    if (!this.current.hasRoomFor(length)) {
      this.flush();
      if (this.congested) {
        this.backlog.push(this.current);
        this.current = new Batch(this.libc);
      }
    }
    return this.current.add(target, length);
  }

  release(target: Target): void {
    target.socket.leave(target);
    // The usual socket stays, so that a channel that is opened again keeps its source port.
    if (target.route.localPort === 0 && target.route.device === undefined) return;
    this.socketsMayBeUnused = true;
    if (this.idle) this.closeUnusedSockets();
  }

  flush(): void {
    if (this.congested || this.idle) return;
    if (this.offload && performance.now() > this.shapersCheckedAt + SHAPER_CHECK_MS) this.checkShapers();
    if (!this.transmitAll()) {
      this.retry = setTimeout(() => this.resume(), RETRY_MS);
      return;
    }
    if (this.events.failWhenUnreachable) this.readIcmpErrors();
    if (this.socketsMayBeUnused) this.closeUnusedSockets();
  }

  readIcmpErrors(): void {
    for (const socket of this.sockets.values()) socket.readIcmpErrors();
  }

  close(): Promise<void> {
    clearTimeout(this.retry);
    this.retry = undefined;
    for (const batch of [...this.backlog.splice(0), this.current]) {
      while (batch.first) batch.refuseFirst(closedError());
    }
    for (const socket of this.sockets.values()) socket.close();
    this.sockets.clear();
    return Promise.resolve();
  }

  private resume(): void {
    this.retry = undefined;
    this.flush();
    if (!this.idle) return;
    this.events.emptied();
    this.events.writable();
  }

  private checkShapers(): void {
    const shaped = new Set(behindShapers(this.libc, [...this.destinations.keys()]));
    for (const [address, destination] of this.destinations) destination.shaped = shaped.has(address);
    this.shapersCheckedAt = performance.now();
  }

  private transmitAll(): boolean {
    for (let batch; (batch = this.backlog[0]); this.backlog.shift()) {
      if (!this.transmit(batch)) return false;
    }
    return this.transmit(this.current);
  }

  /** Returns false when the kernel has no room for the rest. */
  private transmit(batch: Batch): boolean {
    // After a failure the calls start small again, or a batch of failing runs would cost quadratic time.
    let limit = BATCH_RUNS;
    for (let run; (run = batch.first);) {
      const { socket, route, destination } = run.target;
      socket.resumeIcmpErrorsIfDue();
      const slots = batch.describe(this.vector, socket, limit, socket.offload);
      const sent = this.vector.send(socket.fd, slots);
      limit = sent === slots ? Math.min(BATCH_RUNS, limit * 2) : 1;
      if (sent > 0) {
        batch.markSent(sent);
        // sendmmsg does not tell why it stopped early; a lasting cause shows in the next call.
        if (sent < slots) socket.readIcmpErrors();
        continue;
      }
      let errno = this.libc.errno();
      if (!FULL.includes(errno)) errno = this.retryFirst(batch, socket);
      const now = performance.now();
      const blocked = errno === ENOBUFS && now - (destination.blockedSince ??= now) > BLOCKED_MS;
      if (FULL.includes(errno) && !blocked) return false;
      if (errno !== 0) batch.refuseFirst(sendError(route, errno));
    }
    batch.reset();
    return true;
  }

  /** Finds out whether a failure was the first run's own. Returns its errno if so, or else 0. */
  private retryFirst(batch: Batch, socket: SharedSocket): number {
    socket.readIcmpErrors();
    const errno = this.sendOneSlot(batch, socket, socket.offload);
    if (errno === 0 || socket.readIcmpErrors()) return 0;
    if (!socket.offload || !MAYBE_OFFLOAD_REFUSED.includes(errno)) return errno;

    const plainErrno = this.sendOneSlot(batch, socket, false);
    if (plainErrno === 0) {
      socket.offload = false;
      this.events.warn('the kernel refuses UDP segmentation offload, so datagrams are sent one by one');
    }
    return plainErrno;
  }

  private sendOneSlot(batch: Batch, socket: SharedSocket, offload: boolean): number {
    batch.describe(this.vector, socket, 1, offload);
    if (this.vector.send(socket.fd, 1) < 0) return this.libc.errno();
    batch.markSent(1);
    return 0;
  }

  private closeUnusedSockets(): void {
    this.socketsMayBeUnused = false;
    for (const [key, socket] of this.sockets) {
      if (!socket.unused) continue;
      socket.close();
      this.sockets.delete(key);
    }
  }
}

class NativeFlow implements Flow, Target {
  constructor(
    private readonly egress: NativeEgress,
    readonly route: Route,
    readonly owner: FlowOwner,
    readonly socket: SharedSocket,
    readonly envelope: Target['envelope'],
    readonly destination: Destination,
  ) {
    socket.join(this);
  }

  allocate(length: number): Run {
    return this.egress.allocate(this, length);
  }

  submit(): void {
    // The run was written in its place in the batch.
  }

  close(): void {
    this.egress.release(this);
  }
}
