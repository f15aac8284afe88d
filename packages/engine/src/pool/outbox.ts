import type { PublisherClock } from '@yangcast/common';
import { BatchWriter, type Batch, type CoordinatorCommand, type ShardCommand } from '@yangcast/workers';
import type { InstancePath, Scalar } from '@yangcast/yang';

export interface SealedBatch extends Batch {
  readonly serial: number;
  readonly count: number;
  /** The time of its last command. */
  readonly now: number;
}

/** The commands on their way to one shard: the batch being filled, and those that are not yet answered. */
export class Outbox {
  readonly unanswered: SealedBatch[] = [];
  /** That of the batch being filled. */
  serial = 1;
  unansweredBytes = 0;
  private unansweredCommands = 0;
  private readonly writer = new BatchWriter();
  private memory: Map<number, SharedArrayBuffer> | undefined = undefined;
  private coordinator: CoordinatorCommand[] | undefined = undefined;
  private stampedAt = NaN;

  constructor(private readonly clock: PublisherClock) {}

  /** Commands in the batch being filled. */
  get unsealed(): number {
    return this.writer.count;
  }

  get commands(): number {
    return this.unansweredCommands + this.writer.count;
  }

  get lastAnswered(): number {
    return (this.unanswered[0]?.serial ?? this.serial) - 1;
  }

  /** Those for the worker's coordinator that have not been answered. */
  get coordinatorCommands(): CoordinatorCommand[] {
    return [...this.unanswered.flatMap(({ coordinator = [] }) => coordinator), ...(this.coordinator ?? [])];
  }

  set(device: number, path: InstancePath, value: Scalar): void {
    this.stamp();
    this.writer.set(device, path, value);
  }

  command(device: number, request: number, command: ShardCommand): void {
    this.stamp();
    this.writer.command(device, request, command);
  }

  coordinatorCommand(command: CoordinatorCommand): void {
    this.stamp();
    this.writer.coordinatorCommand();
    (this.coordinator ??= []).push(command);
  }

  step(step: number): void {
    this.stamp();
    this.writer.step(step);
  }

  attach(block: number, memory: SharedArrayBuffer): void {
    (this.memory ??= new Map()).set(block, memory);
  }

  /** Even an empty batch tells the shard the time. */
  seal(): SealedBatch {
    this.stamp();
    const { count } = this.writer;
    const batch = {
      serial: this.serial++,
      count,
      now: this.stampedAt,
      commands: this.writer.take(),
      memory: this.memory,
      coordinator: this.coordinator,
    };
    this.memory = this.coordinator = undefined;
    this.stampedAt = NaN;
    this.unanswered.push(batch);
    this.unansweredCommands += count;
    this.unansweredBytes += batch.commands.length;
    return batch;
  }

  answered(): SealedBatch | undefined {
    const batch = this.unanswered.shift();
    this.unansweredCommands -= batch?.count ?? 0;
    this.unansweredBytes -= batch?.commands.length ?? 0;
    return batch;
  }

  private stamp(): void {
    const { now } = this.clock;
    if (now === this.stampedAt) return;
    this.stampedAt = now;
    this.writer.time(now, this.clock.wallOffset);
  }
}
