import { MessageChannel, receiveMessageOnPort, type MessagePort } from 'node:worker_threads';
import { asError } from '@yangcast/common';
import {
  runControlTask,
  Shard,
  SHARD_WORKER_URL,
  type Batch,
  type ControlTask,
  type ShardOptions,
  type WorkerMessage,
  type WorkerOptions,
  type WorkerTask,
} from '@yangcast/workers';
import { Piscina } from 'piscina';
import type { PoolSettings } from '../settings.js';
import { Watchdog } from './watchdog.js';

export interface ThreadEvents {
  message(message: WorkerMessage): void;
  /** Called at most once, and no message follows it. */
  crash(cause: Error): void;
}

/** One life of one shard. After a crash it is thrown away, so nothing of it can reach its successor. */
export interface ShardThread {
  readonly load: number;
  /** It has crashed or been stopped. This shows before `crash` is called. */
  readonly ended: boolean;
  run(task: ControlTask): Promise<void>;
  post(batch: Batch): void;
  stop(): Promise<void>;
}

/** Most of Node's flags are refused by a worker, or keep it from loading its file. */
const INHERITED_FLAG = /^--(cpu-prof|heap-prof|enable-source-maps)/;
/** Commits make short-lived garbage, and each scavenge costs more with a larger datastore. So they should be few. */
const YOUNG_GENERATION_MB = 96;

/** piscina has no affinity, so each shard has a pool of one thread. */
export class WorkerThread implements ShardThread {
  private readonly pool: Piscina<WorkerTask, void>;
  private readonly port: MessagePort;
  private readonly attached: Promise<void>;
  private readonly watchdog: Watchdog;
  private stopping: Promise<void> | undefined = undefined;
  private cause: Error | undefined = undefined;

  constructor(
    options: WorkerOptions,
    { maxMemoryMb, stuckTimeout }: PoolSettings,
    private readonly events: ThreadEvents,
  ) {
    this.pool = new Piscina({
      filename: SHARD_WORKER_URL,
      // With a minimum of one, piscina would start a replacement for a lost worker, only to have it destroyed.
      minThreads: 0,
      maxThreads: 1,
      idleTimeout: Infinity,
      // By default a worker blocks between tasks, which would stop its port, and tasks may overtake each other.
      atomics: 'disabled',
      stricterFIFO: true,
      recordTiming: false,
      execArgv: process.execArgv.filter((flag) => INHERITED_FLAG.test(flag)),
      resourceLimits: { maxOldGenerationSizeMb: maxMemoryMb, maxYoungGenerationSizeMb: YOUNG_GENERATION_MB },
    });
    this.pool.on('error', (error) => (this.cause ??= asError(error)));
    // The only sign of `process.exit` in a worker.
    this.pool.on('workerDestroy', () => this.crash());
    this.watchdog = new Watchdog(stuckTimeout, (cause) => this.crash(cause));
    const { port1, port2 } = new MessageChannel();
    this.port = port1.on('message', (message: WorkerMessage) => events.message(message));
    this.attached = this.pool.run(
      { type: 'attach', port: port2, options: { ...options, heartbeat: this.watchdog.heartbeat } },
      { transferList: [port2] as never },
    );
    // A failure reaches whoever runs a task next.
    this.attached.catch(() => undefined);
  }

  get load(): number {
    return this.pool.threads[0]?.performance.eventLoopUtilization().utilization ?? 0;
  }

  get ended(): boolean {
    return this.stopping !== undefined;
  }

  async run(task: ControlTask): Promise<void> {
    await this.attached;
    // A destroyed pool would start a new worker for the task.
    if (this.ended) throw this.cause ?? new Error('the worker exited');
    await this.watchdog.during(this.pool.run(task)).catch((error: unknown) => {
      throw this.cause ?? asError(error);
    });
  }

  post(batch: Batch): void {
    this.port.postMessage(batch, batch.spare);
  }

  stop(): Promise<void> {
    // A tick later, since piscina tells of a loss before it tells of the cause.
    return (this.stopping ??= Promise.resolve().then(async () => {
      this.watchdog.stop();
      await this.pool.destroy();
      // The worker may have acted on all that it has posted.
      for (let next; (next = receiveMessageOnPort(this.port));)
        this.events.message(next.message as WorkerMessage);
      this.port.close();
    }));
  }

  private crash(cause?: Error): void {
    if (this.stopping) return;
    this.cause ??= cause;
    void this.stop().then(() => this.events.crash(this.cause ?? new Error('the worker exited')));
  }
}

/** A shard in the caller's thread. It answers in a later turn of the event loop, as a worker does. */
export class InlineThread implements ShardThread {
  ended = false;
  private readonly shard: Shard;
  private readonly startedAt = performance.now();
  private busyMs = 0;

  constructor(
    options: ShardOptions,
    private readonly events: ThreadEvents,
  ) {
    this.shard = new Shard(options);
  }

  get load(): number {
    return this.busyMs / (performance.now() - this.startedAt);
  }

  run(task: ControlTask): Promise<void> {
    return runControlTask(this.shard, task);
  }

  post(batch: Batch): void {
    setImmediate(() => {
      const reply = this.ended ? undefined : this.handle(batch);
      if (reply) this.events.message({ reply });
    });
  }

  stop(): Promise<void> {
    this.ended = true;
    return Promise.resolve();
  }

  private handle(batch: Batch): Uint8Array<ArrayBuffer> | undefined {
    const start = performance.now();
    try {
      return this.shard.handle(batch);
    } catch (error) {
      this.ended = true;
      this.events.crash(asError(error));
      return undefined;
    } finally {
      this.busyMs += performance.now() - start;
    }
  }
}
