import type { RemoteInfo } from 'node:dgram';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { canonicalAddress, familyOf, unmappedAddress, withoutZone } from '@yangcast/common';
import { BatchReader, type DatagramHandler } from '../linux/batch-reader.js';
import { chooseLibc } from '../linux/libc.js';
import { checkRange } from '../send/channel-options.js';
import { Resolver } from '../send/resolver.js';
import { socketError } from '../socket-error.js';
import { openSockets, type ListeningSocket } from './listening-sockets.js';
import { Reassembler } from './reassembler.js';
import type { ReassemblerOptions, ReassemblyStats } from './reassembly-contract.js';
import { splitRun } from './split-run.js';

const EXPIRY_INTERVAL_MS = 1000;
/** Bounds the time for which a flood keeps the event loop from its other work. */
const BATCHES_PER_WAKEUP = 4;
/** `drain` gives up on a sender that does not stop. */
const DRAIN_TIMEOUT_MS = 2000;

export interface ReceiverOptions extends ReassemblerOptions {
  /** 0 takes a free port. */
  port: number;
  /** 127.0.0.1 by default. */
  address?: string;
  sockets?: 'auto' | 'native' | 'dgram';
  /** The receive buffer to ask the kernel for; 64 MiB by default. */
  bufferSize?: number;
  /**
   * How many sockets may share the port, where Linux grants one less than `bufferSize`; 1 by default.
   * With more, only the messages of one publisher keep their order.
   */
  maxSockets?: number;
  /** The socket reported an error, and goes on. */
  onError?: (error: Error) => void;
}

export interface ReceiverStats extends ReassemblyStats {
  /** What the kernel dropped at this socket; a run of datagrams may count as one. Native sockets only. */
  socketDrops: number | undefined;
}

/** Listens for UDP-notif messages. */
export class UdpNotifReceiver {
  readonly address: string;
  readonly port: number;
  private readonly reassembler: Reassembler;
  private readonly expiry: NodeJS.Timeout;
  private now = 0;
  private arrivals = 0;
  private drops: number | undefined;
  private closing: Promise<void> | undefined;

  static async listen(options: ReceiverOptions): Promise<UdpNotifReceiver> {
    const { port, address: host = '127.0.0.1', sockets = 'auto', bufferSize = 64 << 20 } = options;
    checkRange('the port', port, 0, 65_535);
    const address = canonicalAddress(host) ?? (await new Resolver().resolve(host, 4));
    const libc = chooseLibc(sockets);
    const opened = await openSockets(libc, address, port, bufferSize, options.maxSockets ?? 1);
    return new UdpNotifReceiver(opened, libc && new BatchReader(libc, familyOf(address)), options);
  }

  private constructor(
    private readonly sockets: readonly [ListeningSocket, ...ListeningSocket[]],
    private reader: BatchReader | undefined,
    options: ReceiverOptions,
  ) {
    ({ address: this.address, port: this.port } = sockets[0].socket.address());
    this.reassembler = new Reassembler(options);
    this.expiry = setInterval(() => this.reassembler.expire(Date.now()), EXPIRY_INTERVAL_MS);
    for (const { socket, native } of sockets) {
      socket.on('message', (bytes, source) => this.onReadable(bytes, source, native?.fd));
      socket.on('error', (error) => options.onError?.(socketError('receive', error)));
    }
  }

  stats(): ReceiverStats {
    return { ...this.reassembler.stats(), socketDrops: this.countDrops() };
  }

  /** Reads out what the kernel holds for this socket. */
  async drain(): Promise<void> {
    const deadline = performance.now() + DRAIN_TIMEOUT_MS;
    for (let before = -1; before !== this.arrivals && performance.now() < deadline;) {
      before = this.arrivals;
      // Only between two turns is the event loop sure to have polled the socket.
      await nextTurn();
      await nextTurn();
    }
  }

  /** Drains the socket, closes it, and counts the unfinished messages as incomplete. */
  close(): Promise<void> {
    return (this.closing ??= this.shutDown());
  }

  private async shutDown(): Promise<void> {
    await this.drain();
    clearInterval(this.expiry);
    this.countDrops();
    this.reader = undefined;
    await Promise.all(
      this.sockets.map(({ socket }) => new Promise<void>((resolve) => socket.close(resolve))),
    );
    this.reassembler.expire(Infinity);
  }

  private countDrops(): number | undefined {
    if (this.reader) this.drops = this.sockets.reduce((sum, { native }) => sum + (native?.drops() ?? 0), 0);
    return this.drops;
  }

  private onReadable(bytes: Buffer, source: RemoteInfo, fd: number | undefined): void {
    this.arrivals++;
    this.now = Date.now();
    // In the form that BatchReader gives.
    const address = source.family === 'IPv4' ? source.address : withoutZone(unmappedAddress(source.address));
    if (!this.reader || fd === undefined) {
      this.handle(bytes, address, source.port);
      return;
    }
    for (const datagram of splitRun(bytes)) this.handle(datagram, address, source.port);
    for (let batch = 0; batch < BATCHES_PER_WAKEUP; batch++) if (!this.reader.read(fd, this.handle)) break;
  }

  private readonly handle: DatagramHandler = (datagram, address, port) =>
    this.reassembler.push(datagram, address, port, this.now);
}
