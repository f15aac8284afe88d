import { Alarm, PublisherClock, SystemClock, Waiters, writeCell, type Row } from '@yangcast/common';
import { UdpNotifSender, type SenderOptions } from '@yangcast/transport-udp';
import { CoordinatorCell } from './coordinator/cells.js';
import type { CoordinatorCommand, WorkerNotice } from './coordinator/commands.js';
import type { CoordinatorSettings } from './coordinator/context.js';
import { Coordinator } from './coordinator/coordinator.js';
import { writeSenderCounts } from './coordinator/sender-counts.js';
import { LocalLink, LocalSource, type LocalLinkHost } from './local-link.js';
import type { Batch, WorkerMessage } from './protocol/batch.js';
import { REPLY_BUDGET_BYTES, type Shard } from './shard.js';

/** What is encoded before it is sent. It should still be in the processor's cache by then. */
const TURN_BYTES = 256 << 10;

export interface SendingOptions {
  /** That of the host's clock. */
  readonly epoch: number;
  readonly settings: CoordinatorSettings;
  /** Without callbacks. */
  readonly udp: SenderOptions;
  /** This coordinator's row, and those of the publisher's others. */
  readonly totals: Row;
  readonly peers: readonly Row[];
}

/** Runs a shard on its own timer, with a coordinator and a UDP-notif sender beside it. */
export class SendingShard implements LocalLinkHost {
  private readonly clock: PublisherClock;
  private readonly sender: UdpNotifSender;
  private readonly coordinator: Coordinator;
  private readonly link: LocalLink;
  private readonly alarm: Alarm;
  private readonly waiters = new Waiters();
  private notices: WorkerNotice[] = [];
  /** A turn is under way or about to begin. */
  private awake = false;
  private scheduled = false;
  /** The host sends a batch by this time without being asked. */
  private hostDeadline = Infinity;

  constructor(
    private readonly shard: Shard,
    private readonly options: SendingOptions,
    private readonly post: (message: WorkerMessage) => void,
  ) {
    const { settings, udp, totals, peers } = options;
    const { notify } = this;
    const earlier = Array.from(totals.page.subarray(totals.at, totals.at + CoordinatorCell.count));
    const clock = (this.clock = new PublisherClock(new SystemClock(options.epoch)));
    this.alarm = new Alarm(clock.source, this.turn);
    this.link = new LocalLink(shard, this);
    this.sender = new UdpNotifSender({
      ...udp,
      faults: udp.faults && { ...udp.faults, onFault: (fault) => notify({ type: 'fault', fault }) },
      onWritable: () => this.coordinator.egress.wake(),
      onWarning: (message) => notify({ type: 'warning', message, once: true }),
      // At once, or a crash could come between the socket and the news of it.
      onSocket: (fd, open) => post({ notices: [{ type: 'socket', fd, open }] }),
    });
    this.publishSenderCounts = () => writeSenderCounts(totals, this.sender.stats(), earlier);
    this.coordinator = new Coordinator({
      settings,
      clock,
      transport: this.sender,
      totals,
      peers,
      notify,
      sharesLongBodies: true,
      pumped: this.publishSenderCounts,
      onPressure: (device, pressed) => notify({ type: 'pressure', device, pressed }),
      sourceOf: ({ device }) => new LocalSource(this.link, device.id),
    });
  }

  get idle(): boolean {
    return this.deadline > this.clock.now;
  }

  /**
   * The reply goes before anything is sent. So a batch that a crash leaves unanswered has reached no receiver, and
   * the next worker can take it again.
   */
  handle(batch: Batch): void {
    const commands = (batch.coordinator ?? []).values();
    this.awake = true;
    const reply = this.shard.handle(batch, () => this.execute(commands.next().value as CoordinatorCommand));
    this.hostDeadline = this.shard.runtime.host.deadline;
    this.link.deliver();
    this.publishTotals();
    this.post({ reply, notices: this.notices });
    this.notices = [];
    this.turn(batch.pressed);
  }

  execute(command: CoordinatorCommand): void {
    if (command.type !== 'flush' && command.type !== 'close') return this.coordinator.execute(command);
    void (command.type === 'flush' ? this.flush() : this.close()).then(() => {
      this.publishSenderCounts();
      this.notify({ type: 'done', request: command.id });
    });
  }

  beforeCommand(): void {
    this.readClock();
    this.wake();
  }

  wake(): void {
    if (this.awake) return;
    this.awake = true;
    if (!this.scheduled) setImmediate(this.scheduledTurn);
    this.scheduled = true;
  }

  private readonly publishSenderCounts: () => void;

  private readonly notify = (notice: WorkerNotice): void => {
    this.notices.push(notice);
    this.wake();
  };

  /** Behaviours wait while the host has not taken what they have caused so far. */
  private get behaviourDeadline(): number {
    const { host, timers } = this.shard.runtime;
    return host.reply.bytes.length < REPLY_BUDGET_BYTES ? timers.deadline : Infinity;
  }

  private get deadline(): number {
    return Math.min(this.shard.runtime.local.deadline, this.behaviourDeadline);
  }

  private readonly scheduledTurn = (): void => {
    this.scheduled = false;
    this.turn();
  };

  /** Makes and sends a slice of what is due. The event loop gets the thread in between, for the host's batches. */
  private readonly turn = (pressed = false): void => {
    const { runtime } = this.shard;
    const { local, host } = runtime;
    const { egress } = this.coordinator;
    this.awake = true;
    this.readClock();
    while (local.reply.bytes.length < TURN_BYTES) {
      const timers = this.behaviourDeadline < local.timers.deadline ? runtime.timers : local.timers;
      if (!timers.fireNext(runtime.now)) break;
      runtime.beat();
    }
    local.continueJob(pressed);
    this.link.deliver();
    egress.pumpIfScheduled();
    this.link.deliver();
    local.reply.discard(egress.bodies.releaseReply());

    if (this.hostDeadline > -Infinity && (host.reply.pending || host.deadline < this.hostDeadline)) {
      this.hostDeadline = -Infinity;
      this.notices.push({ type: 'due' });
    }
    this.publishTotals();
    if (this.notices.length > 0) this.post({ notices: this.notices.splice(0) });
    this.waiters.check();
    this.awake = false;
    if (this.idle) this.alarm.set(this.deadline);
    else this.wake();
  };

  private readClock(): void {
    const { runtime } = this.shard;
    const { now } = this.clock;
    if (now <= runtime.now) return;
    runtime.now = now;
    runtime.wallOffset = this.clock.wallOffset;
  }

  private publishTotals(): void {
    const { commits, periodicUpdates, lateness } = this.shard.runtime.totals;
    const { totals } = this.options;
    writeCell(totals, CoordinatorCell.commits, commits);
    writeCell(totals, CoordinatorCell.periodicUpdates, periodicUpdates);
    writeCell(totals, CoordinatorCell.lateness, lateness);
  }

  private async settle(): Promise<void> {
    const { now } = this.clock;
    await this.waiters.until(() => this.deadline > now && !this.shard.runtime.local.reply.pending);
  }

  private async flush(): Promise<void> {
    await this.settle();
    await this.coordinator.egress.drained();
    await this.sender.drain();
  }

  private async close(): Promise<void> {
    await this.settle();
    await this.coordinator.drain();
    await this.coordinator.close();
    this.clock.stop();
    this.coordinator.egress.stop();
    await this.sender.close();
  }
}
