import { Alarm, Waiters, type PublisherClock } from '@yangcast/common';
import {
  readReply,
  type Answered,
  type ControlTask,
  type CoordinatorCommand,
  type CoordinatorRequest,
  type Listener,
  type Notice,
  type ReceiverCommand,
  type SendingOptions,
  type ShardCommand,
  type ShardStatus,
  type WorkerMessage,
} from '@yangcast/workers';
import type { InstancePath, Scalar } from '@yangcast/yang';
import type { ShardStats } from '../api/stats.js';
import { UnavailableError } from '../errors.js';
import type { PoolSettings } from '../settings.js';
import { Journal } from './journal.js';
import { promised, Request } from './listeners.js';
import type { Lockstep } from './lockstep.js';
import { Outbox, type SealedBatch } from './outbox.js';
import { ReplyDispatcher } from './reply-dispatcher.js';
import { ShardKeeper } from './shard-keeper.js';
import { WorkerCoordinator } from './worker-coordinator.js';

export interface LinkHost {
  readonly settings: PoolSettings;
  readonly clock: PublisherClock;
  /** Under a virtual clock: decides when batches leave and when replies are heard. */
  readonly lockstep: Lockstep | undefined;
  /** By shard, where the workers send for their own devices. */
  readonly sending: readonly SendingOptions[];
  /** A message of a shard has been heard. */
  heard(): void;
  releaseReply(): boolean;
  notify(notice: Notice): void;
  /** The host's coordinator takes over the receivers of a shard that is gone, so that they are told. */
  takeOver(command: ReceiverCommand): void;
  warn(message: string): void;
  lost(error: Error): void;
}

/** The host's end of one shard. Commands take effect in order, and what they cause is heard in order. */
export class ShardLink {
  devices = 0;
  /** Undefined where the shard's receivers are the host's. */
  coordinator: WorkerCoordinator | undefined;
  private readonly outbox: Outbox;
  private readonly journal: Journal | undefined;
  private readonly keeper: ShardKeeper;
  private readonly dispatcher: ReplyDispatcher;
  private readonly waiters = new Waiters();
  private readonly deadlineAlarm: Alarm;
  private readonly delayAlarm: Alarm;
  private status: ShardStatus = { deadline: Infinity, commits: 0, periodicUpdates: 0, lateness: 0 };
  private answeredUpTo = 0;
  private lastId = 0;
  private checkpointing = false;
  private failure: Error | undefined = undefined;

  constructor(
    index: number,
    private readonly host: LinkHost,
  ) {
    const { settings, clock } = host;
    const sending = host.sending[index];
    this.coordinator = sending && new WorkerCoordinator(sending, (notice) => host.notify(notice));
    this.outbox = new Outbox(clock);
    this.journal = settings.recovery ? new Journal(settings.journalBytes) : undefined;
    this.dispatcher = new ReplyDispatcher(host.lockstep, {
      refused: (request) => this.journal?.noteRefusal(request),
      warn: (message) => host.warn(message),
      releaseReply: () => host.releaseReply(),
    });
    this.deadlineAlarm = new Alarm(clock.source, () =>
      host.lockstep ? host.lockstep.wake() : this.serveDeadline(),
    );
    this.delayAlarm = new Alarm(clock.source, this.sendUnsealed);
    this.keeper = new ShardKeeper(index, settings, clock, sending, {
      message: (message) => this.hear(message),
      recoveryTask: () => this.recoveryTask(),
      restarted: () => this.catchUp(),
      lost: (error) => {
        this.end(error);
        this.handOver();
        host.lost(error);
      },
      warn: (message) => host.warn(message),
    });
  }

  get lost(): boolean {
    return this.failure !== undefined;
  }

  get crowded(): boolean {
    const { lockstep, settings } = this.host;
    return !this.failure && (lockstep ?? this.outbox).commands >= settings.highWaterMark;
  }

  get listeners(): Map<number, Listener> {
    return this.dispatcher.listeners;
  }

  get overdue(): boolean {
    return this.status.deadline <= this.host.clock.now;
  }

  /** Whether a command waits to be sent or answered, or something is due in the shard. */
  get busy(): boolean {
    const { outbox } = this;
    return !this.failure && (outbox.unsealed > 0 || outbox.unanswered.length > 0 || this.overdue);
  }

  /** Throws unless the shard can take a user's call. */
  checkAvailable(): void {
    if (this.failure) throw this.failure;
    if (this.outbox.unansweredBytes > this.host.settings.maxQueueBytes) {
      throw new UnavailableError(
        'the queue to the shard is full (pool.maxQueueBytes); await ready() between writes',
      );
    }
  }

  install(task: ControlTask): Promise<void> {
    return this.keeper.install(task);
  }

  step(step: number): void {
    if (!this.failure) this.outbox.step(step);
  }

  set(device: number, path: InstancePath, value: Scalar): void {
    this.outbox.set(device, path, value);
    this.added(device);
  }

  send(device: number, command: ShardCommand, answered?: Answered): void {
    if (this.failure) return answered?.(this.failure);
    let id = 0;
    if (answered) {
      const request = new Request(device, command, (error, value) => {
        this.unlisten(id);
        answered(error, value);
      });
      request.serial = this.outbox.serial;
      id = this.listen(request);
    }
    this.outbox.command(device, id, command);
    this.added(device);
  }

  request(device: number, command: ShardCommand): Promise<unknown> {
    return promised((answered) => this.send(device, command, answered));
  }

  coordinate(device: number, command: CoordinatorCommand): void {
    this.outbox.coordinatorCommand(command);
    this.added(device);
  }

  /** Resolves when the worker's coordinator has done it, or is gone. */
  async askCoordinator(type: CoordinatorRequest['type']): Promise<void> {
    if (!this.coordinator) return;
    const request = { type, id: ++this.lastId };
    this.coordinator.requests.set(request.id, request);
    this.coordinate(0, request);
    await this.waiters.until(() => !this.coordinator?.requests.has(request.id));
  }

  /** Returns the id under which the listener is addressed. */
  listen(listener: Listener): number {
    this.dispatcher.listeners.set(++this.lastId, listener);
    return this.lastId;
  }

  unlisten(id: number): void {
    this.dispatcher.listeners.delete(id);
  }

  /** Sends memory along with the next command. Returns its block id. */
  share(memory: SharedArrayBuffer): number {
    this.outbox.attach(++this.lastId, memory);
    this.journal?.memory.set(this.lastId, memory);
    return this.lastId;
  }

  unshare(block: number): void {
    this.journal?.noteRelease(block, this.lastId);
  }

  /** Resolves when the shard has done the commands given so far, and all that is due now. */
  async settle(): Promise<void> {
    if (!this.busy) return;
    const { serial, now } = this.sendBatch();
    await this.waiters.until(
      () => !!this.failure || (this.outbox.lastAnswered >= serial && this.status.deadline > now),
    );
  }

  stats(): ShardStats {
    const { keeper, outbox } = this;
    const status = this.coordinator?.shardTotals ?? this.status;
    return {
      state: keeper.state,
      devices: this.devices,
      load: keeper.load,
      queuedCommands: outbox.commands,
      queuedBytes: outbox.unansweredBytes,
      commits: status.commits,
      periodicUpdates: status.periodicUpdates,
      latenessMs: status.lateness,
      restarts: keeper.restarts,
      hangs: keeper.hangs,
      recoveryBytes: this.journal?.bytes ?? 0,
    };
  }

  async close(): Promise<void> {
    this.end(new UnavailableError('the publisher is closed'));
    await this.keeper.stop();
    this.handOver();
  }

  private added(device: number): void {
    const { settings, clock, lockstep } = this.host;
    const { unsealed } = this.outbox;
    // Commands for the shard itself are more with more shards.
    if (lockstep && device !== 0) lockstep.commands++;
    if (unsealed === 1) {
      if (lockstep) lockstep.wake();
      else if (settings.batchDelay > 0) this.delayAlarm.set(clock.now + settings.batchDelay);
      else setImmediate(this.sendUnsealed);
    }
    if (unsealed >= settings.batchSize || unsealed >= settings.highWaterMark) this.sendBatch();
  }

  private readonly sendUnsealed = (): void => {
    if (this.outbox.unsealed > 0 && !this.failure) this.sendBatch();
  };

  private sendBatch(): SealedBatch {
    const batch = this.outbox.seal();
    this.post(batch);
    return batch;
  }

  private post({ commands, memory, coordinator }: SealedBatch): void {
    this.keeper.post({
      commands,
      memory,
      coordinator,
      spare: this.dispatcher.spares.splice(0),
      pressed: this.outbox.unanswered.length > 1,
    });
  }

  private hear({ reply, notices = [] }: WorkerMessage): void {
    if (reply) this.readReply(reply);
    for (const notice of notices) {
      if (notice.type !== 'due') this.coordinator?.hear(notice);
      else if (this.outbox.unanswered.length === 0 && !this.failure) this.sendBatch();
    }
    this.host.heard();
    if (reply) this.dispatcher.recycle(reply);
    this.waiters.check();
  }

  private readReply(reply: Uint8Array<ArrayBuffer>): void {
    const batch = this.outbox.answered();
    batch?.coordinator?.forEach((command) => this.coordinator?.confirm(command));
    if (!batch || this.failure) return;
    if (batch.count > 0) this.journal?.append(batch.serial, batch.commands);
    this.answeredUpTo = batch.now;
    this.status = readReply(reply, this.dispatcher);
    if (this.journal?.wantsCheckpoint && !this.checkpointing) this.takeCheckpoint(this.journal);
    this.serveDeadline();
  }

  /** What a shard does for the host has no timer. It is told the time when its deadline comes, if no batch has done so. */
  private serveDeadline(): void {
    const { deadline } = this.status;
    if (this.failure || this.outbox.unanswered.length > 0) return;
    if (deadline <= this.host.clock.now) this.sendBatch();
    else this.deadlineAlarm.set(deadline);
  }

  private takeCheckpoint(journal: Journal): void {
    const [request, serial] = [this.lastId + 1, this.outbox.serial];
    this.checkpointing = true;
    this.send(0, { type: 'checkpoint' }, (error, chunks) => {
      this.checkpointing = false;
      if (!error) journal.adoptCheckpoint(chunks as Uint8Array[], request, serial);
    });
  }

  private recoveryTask(): ControlTask {
    const { answeredUpTo, coordinator, host } = this;
    const history = (this.journal ?? new Journal(0)).history({
      answeredUpTo,
      now: coordinator ? host.clock.now : answeredUpTo,
      wallOffset: host.clock.wallOffset,
      status: { ...this.status, ...coordinator?.shardTotals },
    });
    return {
      type: 'recover',
      history,
      receivers: coordinator?.recover(this.outbox.coordinatorCommands) ?? [],
    };
  }

  /** After a restart: the unanswered batches go again, and so do the requests whose work was cut short. */
  private catchUp(): void {
    const { outbox } = this;
    const { lastAnswered } = outbox;
    for (const batch of outbox.unanswered) this.post(batch);
    for (const [id, listener] of [...this.dispatcher.listeners]) {
      listener.interrupt();
      if (!(listener instanceof Request) || listener.serial > lastAnswered) continue;
      if (listener.command.type === 'checkpoint') {
        listener.fail(new Error('the checkpoint was cut short'));
      } else {
        listener.serial = outbox.serial;
        outbox.command(listener.device, id, listener.command);
      }
    }
    const repeated = new Set(outbox.coordinatorCommands);
    for (const request of this.coordinator?.requests.values() ?? [])
      if (!repeated.has(request)) outbox.coordinatorCommand(request);
    this.sendBatch();
    this.host.lockstep?.wake();
  }

  private end(failure: Error): void {
    this.failure ??= failure;
    this.deadlineAlarm.set(Infinity);
    this.delayAlarm.set(Infinity);
    this.dispatcher.failAll(failure);
    this.host.heard();
    this.waiters.check();
  }

  private handOver(): void {
    const { coordinator } = this;
    const unanswered = this.outbox.coordinatorCommands;
    if (!coordinator) return;
    this.status = { ...this.status, ...coordinator.shardTotals };
    this.coordinator = undefined;
    for (const command of [...coordinator.recover(unanswered), ...unanswered])
      if (command.type !== 'flush' && command.type !== 'close') this.host.takeOver(command);
    this.waiters.check();
  }
}
