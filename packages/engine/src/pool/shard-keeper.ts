import { asError, Waiters, type PublisherClock } from '@yangcast/common';
import type { Batch, ControlTask, SendingOptions, WorkerMessage } from '@yangcast/workers';
import { createActor, type Actor } from 'xstate';
import type { ShardStats } from '../api/stats.js';
import { UnavailableError } from '../errors.js';
import type { PoolSettings } from '../settings.js';
import { InlineThread, WorkerThread, type ShardThread, type ThreadEvents } from './shard-thread.js';
import { supervisor, type Supervised } from './supervisor.js';
import { StuckError } from './watchdog.js';

/** A worker may die of something else while it loads a module. If it does so again and again, the module is the cause. */
const INSTALL_ATTEMPTS = 3;

export interface KeeperEvents {
  message(message: WorkerMessage): void;
  /** What a new thread needs, after the models and behaviours, to stand in for the lost one. */
  recoveryTask(): ControlTask;
  /** A new thread is ready, and has none of the unanswered batches. */
  restarted(): void;
  lost(error: Error): void;
  warn(message: string): void;
}

/** Keeps one shard's thread alive, under an xstate supervisor. */
export class ShardKeeper implements Supervised {
  restarts = 0;
  hangs = 0;
  private readonly actor: Actor<typeof supervisor>;
  /** The models and behaviours that a thread must have. */
  private readonly loaded: ControlTask[] = [];
  /** Those whose behaviours have kept the thread to themselves, and are not started again. */
  private readonly stuckDevices = new Set<number>();
  private readonly waiters = new Waiters();
  private thread: ShardThread | undefined = undefined;
  private crashed: Error | undefined = undefined;
  private failure: Error | undefined = undefined;
  private ready = false;

  constructor(
    private readonly index: number,
    private readonly settings: PoolSettings,
    private readonly clock: PublisherClock,
    private readonly sending: SendingOptions | undefined,
    private readonly events: KeeperEvents,
  ) {
    const maxRestarts = settings.recovery ? settings.maxRestarts : 0;
    this.actor = createActor(supervisor, { input: { shard: this, maxRestarts } }).start();
  }

  get state(): ShardStats['state'] {
    const { value } = this.actor.getSnapshot();
    return value === 'crashed' ? 'restarting' : value;
  }

  get load(): number {
    return this.thread?.load ?? 0;
  }

  /** A batch posted while no thread is ready is dropped: `restarted` is the time to post it again. */
  post(batch: Batch): void {
    if (this.ready) this.thread?.post(batch);
  }

  async install(task: ControlTask): Promise<void> {
    for (let attempt = 1; ; attempt++) {
      await this.waiters.until(() => this.failure !== undefined || (this.ready && !this.thread?.ended));
      const { thread, failure } = this;
      if (failure) throw failure;
      try {
        await thread?.run(task);
        this.loaded.push(task);
        return;
      } catch (cause) {
        if (!thread?.ended) throw cause;
        if (attempt < INSTALL_ATTEMPTS) continue;
        const message = `shard ${this.index} crashed each time it loaded a module: ${asError(cause).message}`;
        throw new UnavailableError(message, { cause });
      }
    }
  }

  async stop(): Promise<void> {
    this.ready = false;
    this.failure ??= new UnavailableError('the publisher is closed');
    this.waiters.check();
    if (this.actor.getSnapshot().status === 'active') this.actor.send({ type: 'stop' });
    await this.thread?.stop();
  }

  async launch(): Promise<void> {
    const lost = this.thread;
    if (lost) await lost.stop();
    if (this.failure) return;
    const thread = (this.thread = this.createThread());
    this.crashed = undefined;
    if (!lost) return;
    this.restarts++;
    for (const task of this.loaded) await thread.run(task);
    await thread.run(this.events.recoveryTask());
  }

  resume(): void {
    if (this.crashed) {
      this.actor.send({ type: 'crash', cause: this.crashed });
      return;
    }
    this.ready = true;
    if (this.restarts > 0) this.events.restarted();
    this.waiters.check();
  }

  giveUp(cause: Error, crashes: number): void {
    const how = crashes > 1 ? `crashed ${crashes} times within a minute` : 'crashed';
    this.failure = new UnavailableError(
      `shard ${this.index} ${how}, and its devices are lost: ${cause.message}`,
      { cause },
    );
    void this.thread?.stop();
    this.events.lost(this.failure);
    this.waiters.check();
  }

  now(): number {
    return this.clock.now;
  }

  private createThread(): ShardThread {
    const { sending, stuckDevices } = this;
    const options = { virtualTime: this.clock.source.attach !== undefined, sending, stuckDevices };
    const events: ThreadEvents = {
      message: (message) => this.events.message(message),
      crash: (cause) => {
        if (thread !== this.thread || this.actor.getSnapshot().status !== 'active') return;
        this.ready = false;
        this.crashed = cause;
        const stuck = cause instanceof StuckError;
        if (stuck) this.hangs++;
        if (stuck && cause.device !== 0) stuckDevices.add(cause.device);
        this.events.warn(`shard ${this.index} ${stuck ? 'is stuck' : 'crashed'}: ${cause.message}`);
        this.actor.send({ type: 'crash', cause });
      },
    };
    const { settings } = this;
    const thread =
      settings.workers === 0
        ? new InlineThread(options, events)
        : new WorkerThread(options, settings, events);
    return thread;
  }
}
