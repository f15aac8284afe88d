import { PublisherClock, readCell, SharedRows, SystemClock, Waiters, type Row } from '@yangcast/common';
import { UdpNotifSender } from '@yangcast/transport-udp';
import {
  addSenderCounts,
  Coordinator,
  CoordinatorCell,
  tallyOf,
  type CoordinatorSettings,
  type Notice,
  type SendingOptions,
  type Transport,
} from '@yangcast/workers';
import type { PublisherOptions } from './api/options.js';
import type { PublisherStats } from './api/stats.js';
import type { CallQueue } from './device/call-queue.js';
import type { DeviceHost } from './device/device-core.js';
import { UnavailableError } from './errors.js';
import { Catalog } from './model/catalog.js';
import { Lockstep } from './pool/lockstep.js';
import { ShardPool } from './pool/shard-pool.js';
import { heapSizeIsSet, resolveSettings, type Settings } from './settings.js';
import { Ledger } from './subscriptions/ledger.js';
import { PublisherIds } from './subscriptions/publisher-ids.js';
import type { SubscriptionHost } from './subscriptions/subscription-table.js';

/** How long a close waits for the shards, one of which may be stuck. */
const SHARD_GRACE_MS = 30_000;
const MOST_ONCE_WARNINGS = 100;

/** What all devices of a publisher share, wired together: the time, the shards and the coordinators. */
export class Engine implements DeviceHost, SubscriptionHost {
  readonly settings: Settings;
  readonly clock: PublisherClock;
  /** The host's own, for the receivers that no worker sends to. */
  readonly coordinator: Coordinator;
  readonly pool: ShardPool;
  readonly catalog: Catalog;
  readonly rows = new SharedRows<Float64Array>(Float64Array);
  readonly ledger: Ledger;
  readonly publisherIds: PublisherIds;
  readonly heldCalls = new Set<CallQueue>();
  closing = false;
  private readonly transport: Transport;
  /** The row of the host's coordinator, and then those of the workers'. */
  private readonly totals: readonly [Row, ...Row[]];
  private readonly lockstep: Lockstep | undefined;
  private readonly waiters = new Waiters();
  private readonly warned = new Set<string>();
  private readonly detachClock: (() => void) | undefined;

  constructor(
    private readonly options: PublisherOptions,
    onShardLost: () => void,
  ) {
    const settings = (this.settings = resolveSettings(options));
    const source = options.clock ?? new SystemClock();
    const clock = (this.clock = new PublisherClock(source));
    const transport = (this.transport = this.createTransport());
    const lockstep = (this.lockstep = clock.source.attach && this.createLockstep());
    const ledger = (this.ledger = new Ledger(this.rows, options.onReceiverEnd));
    this.publisherIds = new PublisherIds(transport, options.channelObserver);

    // A worker cannot call a user's clock or transport, and a capture is one file in one order.
    const workersSend = !options.clock && !options.transport && options.udp?.pcap === undefined;
    const newRow = (): Row => this.rows.allocate(CoordinatorCell.count);
    const peers = Array.from({ length: workersSend ? settings.pool.workers : 0 }, newRow);
    this.totals = [newRow(), ...peers];
    const coordinator = (this.coordinator = new Coordinator({
      settings: this.coordinatorSettings,
      clock,
      transport,
      totals: this.totals[0],
      peers,
      lockstep,
      pumped: () => this.waiters.check(),
      sourceOf: ({ id }) => ledger.entry(id).source,
      ended: (id) => ledger.entry(id).ended?.(),
      notify: (notice) => this.hear(notice),
    }));
    this.pool = new ShardPool({
      settings: settings.pool,
      clock,
      lockstep,
      sending:
        source instanceof SystemClock ? peers.map((row) => this.sendingOptions(row, source.epoch)) : [],
      heard: () => {
        // When a reply comes depends on the threads, so under a virtual clock nobody may notice it.
        if (lockstep) return;
        // Sending now, not a turn later, shortens the way of a change and frees the reply sooner.
        coordinator.egress.pumpIfScheduled();
        this.waiters.check();
      },
      releaseReply: () => coordinator.egress.bodies.releaseReply(),
      notify: (notice) => this.hear(notice),
      takeOver: (command) => coordinator.execute(command),
      warn: (message) => this.warn(message),
      lost: (error) => {
        onShardLost();
        lockstep?.wake();
        this.fail(error);
      },
    });
    const features = { dscp: false, sourceInterface: false, vrf: false, dtls: false, ...transport.features };
    this.catalog = new Catalog(
      (task) => this.pool.install(task),
      features,
      settings,
      (text) => this.warnOnce(text),
    );
    if (options.pool?.maxMemoryMb !== undefined && heapSizeIsSet())
      this.warn("Node's --max-old-space-size holds for every thread, so pool.maxMemoryMb has no effect");
    this.detachClock = clock.source.attach?.(() => this.settle());
  }

  /** Whether the writers of one device, or of any, should wait for the host's queues. */
  egressCrowded(device?: number): boolean {
    // Under a virtual clock only time empties the queues, and a writer that waited for that would wait for ever.
    if (this.lockstep) return false;
    const { pressure } = this.coordinator.egress;
    return device === undefined ? pressure.onAnyDevice : pressure.on(device);
  }

  /** The condition is looked at after each message from a shard and each run of the pump. */
  until(condition: () => boolean): Promise<void> {
    return this.waiters.until(condition);
  }

  /** Users' callbacks run from a microtask, so one that throws or calls back finds the publisher in one piece. */
  warn(message: string): void {
    if (this.options.onWarning) queueMicrotask(() => this.options.onWarning?.(message));
  }

  /** Resolves when the calls made on devices so far have all been started. */
  async callsStarted(): Promise<void> {
    await Promise.all(
      Array.from(this.heldCalls, (calls) => new Promise<void>((resolve) => calls.pass(resolve))),
    );
  }

  stats(): Omit<PublisherStats, 'devices'> {
    const { totals, transport } = this;
    const sum = (cell: number): number => totals.reduce((total, row) => total + readCell(row, cell), 0);
    this.coordinator.egress.publishBacklog();
    return {
      ...tallyOf(totals),
      receivers: this.ledger.size,
      queuedMessages: sum(CoordinatorCell.queuedMessages),
      queuedBytes: sum(CoordinatorCell.queuedBytes),
      delayMs: sum(CoordinatorCell.delayMs),
      shards: this.pool.links.map((link) => link.stats()),
      udp: transport instanceof UdpNotifSender ? addSenderCounts(transport.stats(), totals) : undefined,
    };
  }

  async flush(): Promise<void> {
    await this.settle();
    if (this.totals.length > 1) {
      await this.pool.askCoordinators('flush');
      // For what behaviours have caused meanwhile.
      await this.pool.settle();
    }
    if (!this.lockstep) await this.coordinator.egress.drained();
    await this.transport.drain?.();
  }

  async close(shutDownDevices?: () => void): Promise<void> {
    const { coordinator, lockstep, pool } = this;
    this.closing = true;
    const watchdog = setTimeout(() => {
      const message = `the shards have not finished within ${SHARD_GRACE_MS / 1000} s of the close, and are stopped`;
      this.warn(message);
      this.fail(new UnavailableError(message));
      void pool.close();
    }, SHARD_GRACE_MS);
    try {
      await this.callsStarted();
      shutDownDevices?.();
      if (lockstep) coordinator.egress.stopPacing();
      await this.settle();
      await Promise.all([pool.askCoordinators('close'), coordinator.drain()]);
      clearTimeout(watchdog);
      await coordinator.close(lockstep && (() => lockstep.settle()));
    } finally {
      clearTimeout(watchdog);
      this.detachClock?.();
      this.clock.stop();
      await pool.close();
      coordinator.egress.stop();
      this.waiters.check();
      await this.transport.close?.();
    }
  }

  private get coordinatorSettings(): CoordinatorSettings {
    const { maxUpdateBytes, suspensionTimeout, connectTimeout } = this.settings.limits;
    return { ...this.settings.egress, maxUpdateBytes, suspensionTimeout, connectTimeout };
  }

  private sendingOptions(totals: Row, epoch: number): SendingOptions {
    const { udp = {} } = this.options;
    return {
      epoch,
      settings: this.coordinatorSettings,
      udp: { ...udp, faults: udp.faults && { ...udp.faults, onFault: undefined } },
      totals,
      peers: this.totals.filter((row) => row !== totals),
    };
  }

  private hear(notice: Notice): void {
    const { udp, channelObserver } = this.options;
    if (notice.type === 'warning') {
      if (notice.once) this.warnOnce(notice.message);
      else this.warn(notice.message);
    } else if (notice.type === 'fault') queueMicrotask(() => udp?.faults?.onFault?.(notice.fault));
    else if (notice.type === 'lost') channelObserver?.lost(notice.publisherId, notice.messageId);
    else this.ledger.hear(notice.type, notice.receiver);
  }

  private fail(error: Error): void {
    if (this.options.onError) queueMicrotask(() => this.options.onError?.(error));
  }

  warnOnce(message: string): void {
    if (this.warned.has(message) || this.warned.size >= MOST_ONCE_WARNINGS) return;
    this.warned.add(message);
    this.warn(message);
    if (this.warned.size === MOST_ONCE_WARNINGS)
      this.warn('further warnings about the transport are left out');
  }

  /** Resolves when the shards have done all that the host has asked of them so far. */
  private async settle(): Promise<void> {
    if (this.heldCalls.size > 0) await this.callsStarted();
    if (this.lockstep) return this.lockstep.settle();
    await this.pool.settle();
    // Once more, for the state notifications that the first replies called for.
    await this.pool.settle();
  }

  private createTransport(): Transport {
    const context = {
      now: () => this.clock.wallTime,
      onWritable: () => this.coordinator.egress.wake(),
      onWarning: (message: string) => this.warnOnce(message),
    };
    return this.options.transport?.(context) ?? new UdpNotifSender({ ...this.options.udp, ...context });
  }

  private createLockstep(): Lockstep {
    return new Lockstep({
      shardsBusy: () => this.pool.links.some((link) => link.busy),
      settleShards: () => this.pool.settle(),
      pumpEgress: async () => {
        const { egress } = this.coordinator;
        egress.pump();
        while (this.transport.congested && this.transport.drain) {
          await this.transport.drain().catch(() => undefined);
          egress.pump();
        }
      },
    });
  }
}
