import { randomInt } from 'node:crypto';
import { asError, canonicalAddress, familyOf, memo, type Row } from '@yangcast/common';
import { PcapWriter } from '../capture/pcap-writer.js';
import { DtlsClient } from '../dtls/client.js';
import { DTLS_OVERHEAD } from '../dtls/options.js';
import { chooseLibc } from '../linux/libc.js';
import { NativeEgress } from '../linux/native-egress.js';
import { checkChannelOptions, checkRange, routeOf, type ChannelOptions } from './channel-options.js';
import { Channel, type ChannelContext, type Totals, type UdpChannel } from './channel.js';
import { DgramEgress } from './dgram-egress.js';
import { FaultInjector, type FaultKind, type WireFaults } from './faults.js';
import type { Egress, EgressEvents, Flow, FlowOwner, Route } from './flow.js';
import { hashSeed, mix } from './hash.js';
import { NullEgress } from './null-egress.js';
import { Resolver } from './resolver.js';

/** How long `close` waits for full socket buffers to empty. */
const CLOSE_TIMEOUT_MS = 5000;

export interface SenderOptions {
  /** 'auto' takes sendmmsg where it exists and node:dgram elsewhere. 'none' sends nothing. */
  sockets?: 'auto' | 'native' | 'dgram' | 'none';
  /** Turn it off to see single datagrams in a live capture on the sending host. */
  segmentOffload?: boolean;
  /** Whether ICMP "port unreachable" takes a channel down. 'ignore' by default. */
  unreachable?: 'ignore' | 'disconnect';
  /** Sends from addresses that the host does not have, with native sockets and where privileges allow. */
  anySource?: boolean;
  /** The most node:dgram sockets to open; 16,384 by default. */
  maxSockets?: number;
  /** A file to record every datagram in. */
  pcap?: string;
  /** Epoch milliseconds, for the capture's time stamps. */
  now?: () => number;
  faults?: WireFaults;
  /** Decides each publisher's first Message ID. Random by default, but fixed with `pcap` or `faults`. */
  seed?: number;
  /** The first Message ID of every publisher, in place of one from the seed. */
  firstMessageId?: number;
  /** `congested` has become false. */
  onWritable?: () => void;
  onWarning?: (message: string) => void;
  /** @internal A native socket has been opened, or is about to be closed. */
  onSocket?: (fd: number, open: boolean) => void;
}

export interface SenderStats extends Totals {
  /** ICMP errors that were seen. They are sampled, so this tells "whether", not "how many". */
  unreachable: number;
  faults: Record<FaultKind, number>;
}

/** Sends UDP-notif messages for any number of channels. Socket errors reach callbacks, and never throw. */
export class UdpNotifSender {
  readonly features: Readonly<{ dscp: boolean; sourceInterface: boolean; vrf: boolean; dtls: boolean }>;
  private readonly plain: Egress;
  /** DTLS needs to receive, so each session has a node:dgram socket. */
  private readonly dgram: DgramEgress;
  private readonly dtls = new DtlsClient();
  private readonly pcap: PcapWriter | undefined;
  private readonly context: ChannelContext;
  private readonly resolver = new Resolver();
  private readonly messageIds = new Map<number, Row<Uint32Array>>();
  private readonly seed: number;
  private readonly warned = new Set<string>();
  private drainWaiters: (() => void)[] = [];
  private unreachable = 0;
  private closing: Promise<void> | undefined;

  constructor(private readonly options: SenderOptions = {}) {
    const { sockets = 'auto', segmentOffload = true, maxSockets = 16_384, faults, pcap } = options;
    checkRange('firstMessageId', options.firstMessageId, 0, 2 ** 32 - 1);
    const libc = sockets === 'none' ? undefined : chooseLibc(sockets);
    const events = this.egressEvents();
    this.dgram = new DgramEgress(libc, maxSockets, events);
    if (libc) this.plain = new NativeEgress(libc, segmentOffload, events);
    else this.plain = sockets === 'none' ? new NullEgress() : this.dgram;

    const full = this.plain !== this.dgram;
    const dtls = sockets !== 'none' && DtlsClient.available;
    this.features = { dscp: full, sourceInterface: full, vrf: full, dtls };
    this.context = {
      totals: { messages: 0, datagrams: 0, bytes: 0, lostMessages: 0, errors: 0 },
      faults: faults && new FaultInjector(faults),
      channels: new Set(),
      onDscpIgnored: full ? undefined : () => this.warn('DSCP is not set: it needs native sockets'),
    };
    this.seed = hashSeed(options.seed ?? faults?.seed ?? (pcap === undefined ? randomInt(2 ** 32) : 0));
    if (pcap !== undefined)
      this.pcap = new PcapWriter(pcap, options.now ?? Date.now, (text) => this.warn(text));
  }

  /** Socket buffers are full: stop writing until `onWritable`. What was written is kept and retried. */
  get congested(): boolean {
    return this.plain.congested || this.dgram.congested;
  }

  /** Never throws: a channel that cannot be opened goes down. */
  open(options: ChannelOptions): UdpChannel {
    const channel = new Channel(
      options,
      options.messageIds ?? this.messageIdsOf(options.publisherId),
      this.context,
    );
    try {
      this.checkUsable(options);
      const address = canonicalAddress(options.remoteAddress);
      if (address === undefined) void this.resolveAndConnect(channel, options);
      else this.connect(channel, options, address, false);
    } catch (error) {
      channel.failed(asError(error));
    }
    return channel;
  }

  /** @internal §3.2 wants a random start. One below 2^30 leaves a billion messages before collectors meet a sign bit. */
  firstMessageId(publisherId: number): number {
    return this.options.firstMessageId ?? mix(this.seed, publisherId) >>> 2;
  }

  /** Frees the Message ID counter of a publisher that is gone for good. */
  forget(publisherId: number): void {
    this.messageIds.delete(publisherId);
  }

  /** Hands the batched datagrams to the kernel. A full batch goes by itself. */
  flush(): void {
    this.plain.flush();
    this.dgram.flush();
  }

  /** Resolves when all that was written has reached the kernel and the capture. Rejects if the capture failed. */
  async drain(): Promise<void> {
    this.context.faults?.releaseAll();
    await this.emptied();
    if (!this.closing) this.pcap?.flush();
    if (this.pcap?.failure) throw this.pcap.failure;
  }

  /** Closes the channels, sends what is left, and frees every socket, timer and file. */
  close(): Promise<void> {
    return (this.closing ??= this.shutDown());
  }

  stats(): SenderStats {
    const { totals, faults } = this.context;
    const counts = faults?.counts ?? { loss: 0, missingSegment: 0, duplication: 0, reordering: 0 };
    return { ...totals, unreachable: this.unreachable, faults: { ...counts } };
  }

  private checkUsable(options: ChannelOptions): void {
    if (this.closing) throw new Error('the sender is closed');
    checkChannelOptions(options, options.dtls ? DTLS_OVERHEAD : 0);
    if ((options.sourceInterface ?? options.vrf) !== undefined && !this.features.sourceInterface) {
      throw new Error('a source interface or VRF needs native sockets');
    }
    if (options.dtls && this.options.sockets === 'none') throw new Error('DTLS cannot work without sockets');
  }

  private async resolveAndConnect(channel: Channel, options: ChannelOptions): Promise<void> {
    try {
      const address = await this.resolver.resolve(
        options.remoteAddress,
        familyOf(options.localAddress ?? ''),
      );
      if (channel.opening) this.connect(channel, options, address, true);
    } catch (error) {
      channel.failed(asError(error));
    }
  }

  private connect(channel: Channel, options: ChannelOptions, address: string, late: boolean): void {
    const route = routeOf(options, address);
    if (!options.dtls) {
      channel.attach(this.openFlow(this.plain, route, channel));
      channel.markUp(late);
      return;
    }
    const link = {
      open: (owner: FlowOwner) => this.openFlow(this.dgram, route, owner),
      flush: () => this.dgram.flush(),
      established: () => channel.markUp(true),
    };
    channel.attach(this.dtls.connect(options.dtls, options.remoteAddress, link, channel));
  }

  private openFlow(egress: Egress, route: Route, owner: FlowOwner): Flow {
    const flow = egress.open(route, owner);
    return this.pcap?.tap(flow, route) ?? flow;
  }

  private messageIdsOf(publisherId: number): Row<Uint32Array> {
    return memo(this.messageIds, publisherId, () => ({
      page: Uint32Array.of(this.firstMessageId(publisherId)),
      at: 0,
    }));
  }

  private async emptied(): Promise<void> {
    this.flush();
    while (!this.plain.idle || !this.dgram.idle) {
      await new Promise<void>((resolve) => this.drainWaiters.push(resolve));
      this.flush();
    }
    if (this.plain instanceof NativeEgress) this.plain.readIcmpErrors();
  }

  private async shutDown(): Promise<void> {
    for (const channel of this.context.channels) channel.close();
    let timer: NodeJS.Timeout | undefined;
    await Promise.race([
      this.emptied(),
      new Promise((resolve) => (timer = setTimeout(resolve, CLOSE_TIMEOUT_MS))),
    ]);
    clearTimeout(timer);
    await Promise.all([this.plain.close(), this.dgram.close()]);
    this.wakeDrainWaiters();
    this.dtls.close();
    this.pcap?.close();
    if (this.pcap?.failure) throw this.pcap.failure;
  }

  private egressEvents(): EgressEvents {
    return {
      failWhenUnreachable: this.options.unreachable === 'disconnect',
      anySource: this.options.anySource,
      writable: () =>
        queueMicrotask(() => {
          if (!this.congested && !this.closing) this.options.onWritable?.();
        }),
      emptied: () => this.wakeDrainWaiters(),
      unreachable: () => this.unreachable++,
      warn: (message) => this.warn(message),
      socket: this.options.onSocket,
    };
  }

  private wakeDrainWaiters(): void {
    for (const wake of this.drainWaiters.splice(0)) wake();
  }

  private warn(message: string): void {
    if (this.warned.has(message)) return;
    this.warned.add(message);
    queueMicrotask(() => this.options.onWarning?.(message));
  }
}
