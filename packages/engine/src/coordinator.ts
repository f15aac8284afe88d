import { UdpNotifSender } from '@yangcast/transport-udp';
import type { PublisherOptions } from './api/options.js';
import type { Transport } from './api/transport.js';
import type { Gate } from './device/gate.js';
import { Egress } from './egress/egress.js';
import type { Flow } from './egress/flow.js';
import type { Lane } from './egress/scheduler.js';
import { OptionError } from './errors.js';
import { Totals } from './ledger.js';
import { Catalog } from './model/catalog.js';
import { checkNames, oneOf } from './option-checks.js';
import { Lockstep } from './pool/lockstep.js';
import { ShardPool } from './pool/shard-pool.js';
import { resolveSettings, type Settings } from './settings.js';
import type { Receiver } from './subscriptions/receiver.js';
import { Agenda } from './time/agenda.js';
import { SystemClock } from './time/clock.js';
import { Waiters } from './waiters.js';

const UDP_OPTIONS = [
  'sockets',
  'segmentOffload',
  'unreachable',
  'maxSockets',
  'pcap',
  'faults',
  'seed',
  'firstMessageId',
];
/** How long a close waits for paced updates to leave, before it drops them. */
const CLOSE_GRACE_MS = 5000;
/** How long a close waits for the shards, one of which may be stuck in a behaviour. */
const SHARD_GRACE_MS = 30_000;
const MOST_ONCE_WARNINGS = 100;

/** What all devices of a publisher share, wired together: time, shards, egress and the transport. */
export class Coordinator {
  readonly settings: Settings;
  readonly agenda: Agenda;
  readonly transport: Transport;
  readonly egress: Egress;
  readonly pool: ShardPool;
  readonly catalog: Catalog;
  readonly totals = new Totals();
  readonly receivers = new Set<Receiver>();
  readonly heldGates = new Set<Gate>();
  closing = false;
  private readonly lockstep: Lockstep | undefined;
  private readonly waiters = new Waiters();
  private readonly warned = new Set<string>();
  private readonly detachClock: (() => void) | undefined;

  constructor(
    private readonly options: PublisherOptions,
    onShardLost: () => void,
  ) {
    const settings = (this.settings = resolveSettings(options));
    const agenda = (this.agenda = new Agenda(options.clock ?? new SystemClock()));
    const transport = (this.transport = this.createTransport());
    const lockstep = (this.lockstep = agenda.clock.attach && this.createLockstep());
    this.egress = new Egress({
      settings: settings.egress,
      agenda,
      transport,
      lockstep,
      pumped: () => this.waiters.check(),
    });
    this.pool = new ShardPool({
      settings: settings.pool,
      agenda,
      lockstep,
      replied: () => {
        // When a reply comes depends on the threads, so under a virtual clock nobody may notice it.
        if (lockstep) return;
        // Sending now, not a turn later, shortens the way of a change and frees the reply sooner.
        this.egress.pumpIfScheduled();
        this.waiters.check();
      },
      warn: (message) => this.warn(message),
      lost: (error) => {
        onShardLost();
        lockstep?.wake();
        if (options.onError) queueMicrotask(() => options.onError?.(error));
      },
    });
    const features = { dscp: false, sourceInterface: false, vrf: false, dtls: false, ...transport.features };
    this.catalog = new Catalog(
      (task) => this.pool.install(task),
      features,
      settings,
      (text) => this.warnOnce(text),
    );
    this.detachClock = agenda.clock.attach?.(() => this.settle());
  }

  /** Whether the writers of one device, or of any, should wait for the egress queues. */
  egressCrowded(lane?: Lane<Flow>): boolean {
    // Under a virtual clock only time empties the queues, and a writer that waited for that would wait for ever.
    if (this.lockstep) return false;
    return lane ? this.egress.pressure.on(lane) : this.egress.pressure.onAnyLane;
  }

  /** The condition is looked at after each reply and each run of the pump. */
  until(condition: () => boolean): Promise<void> {
    return this.waiters.until(condition);
  }

  /** Users' callbacks run from a microtask, so one that throws or calls back finds the publisher in one piece. */
  warn(message: string): void {
    if (this.options.onWarning) queueMicrotask(() => this.options.onWarning?.(message));
  }

  warnOnce(message: string): void {
    if (this.warned.has(message) || this.warned.size >= MOST_ONCE_WARNINGS) return;
    this.warned.add(message);
    this.warn(message);
    if (this.warned.size === MOST_ONCE_WARNINGS)
      this.warn('further warnings about the transport are left out');
  }

  retire(receiver: Receiver): void {
    this.receivers.delete(receiver);
    if (this.options.onReceiverEnd) queueMicrotask(() => this.options.onReceiverEnd?.(receiver.account));
  }

  /** Resolves when the calls made on devices so far have all been started. */
  async gatesPassed(): Promise<void> {
    await Promise.all(
      Array.from(this.heldGates, (gate) => new Promise<void>((resolve) => gate.pass(resolve))),
    );
  }

  async flush(): Promise<void> {
    await this.settle();
    if (!this.lockstep) await this.egress.drained();
    await this.transport.drain?.();
  }

  async close(shutDownDevices?: () => void): Promise<void> {
    this.closing = true;
    const watchdog = setTimeout(() => {
      this.warn(
        `the shards have not finished within ${SHARD_GRACE_MS / 1000} s of the close, and are stopped`,
      );
      void this.pool.close();
    }, SHARD_GRACE_MS);
    try {
      await this.gatesPassed();
      shutDownDevices?.();
      for (const { flow } of this.receivers) this.egress.offer(flow);
      if (this.lockstep) this.egress.stopPacing();
      await this.settle();
      clearTimeout(watchdog);
      await this.withinGrace(this.egress.drained());
      for (const receiver of this.receivers) receiver.dropUpdates();
      this.egress.stopPacing();
      await this.withinGrace(this.lockstep?.settle() ?? this.egress.drained());
      for (const receiver of [...this.receivers]) receiver.abandon('ended');
    } finally {
      clearTimeout(watchdog);
      this.detachClock?.();
      this.agenda.stop();
      await this.pool.close();
      this.egress.stop();
      this.waiters.check();
      await this.transport.close?.();
    }
  }

  /** Resolves when the shards have done all that was asked of them so far. */
  private async settle(): Promise<void> {
    if (this.heldGates.size > 0) await this.gatesPassed();
    if (this.lockstep) return this.lockstep.settle();
    await this.pool.settle();
    // Once more, for the state notifications that the first replies called for.
    await this.pool.settle();
  }

  private async withinGrace(work: Promise<void>): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    await Promise.race([work, new Promise((resolve) => (timer = setTimeout(resolve, CLOSE_GRACE_MS)))]);
    clearTimeout(timer);
  }

  private createTransport(): Transport {
    const { transport, udp } = this.options;
    const context = {
      now: () => this.agenda.wallTime,
      onWritable: () => this.egress.wake(),
      onWarning: (message: string) => this.warnOnce(message),
    };
    if (transport && udp)
      throw new OptionError('udp sets up the built-in transport, so it cannot go with another');
    if (transport) return transport(context);
    checkNames(udp ?? {}, UDP_OPTIONS, 'udp.');
    oneOf('udp.sockets', udp?.sockets ?? 'auto', ['auto', 'native', 'dgram', 'none']);
    return new UdpNotifSender({ ...udp, ...context });
  }

  private createLockstep(): Lockstep {
    return new Lockstep({
      shardsBusy: () => this.pool.links.some((link) => link.busy),
      settleShards: () => this.pool.settle(),
      pumpEgress: async () => {
        this.egress.pump();
        while (this.transport.congested && this.transport.drain) {
          await this.transport.drain().catch(() => undefined);
          this.egress.pump();
        }
      },
    });
  }
}
