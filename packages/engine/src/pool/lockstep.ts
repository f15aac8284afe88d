import { setImmediate as nextTurn } from 'node:timers/promises';

export interface Participants {
  shardsBusy(): boolean;
  settleShards(): Promise<unknown>;
  /** Sends what the pace allows. Resolves once it has, even if the transport had to be waited for. */
  pumpEgress(): Promise<void>;
}

/**
 * Makes a run under a virtual clock the same with any number of workers. The shards work in rounds; their replies
 * are heard only when all have finished, in the order of the devices; and egress runs when no round is left.
 */
export class Lockstep {
  /** Over all shards, since egress last ran. Unlike a shard's own queue, it is the same in every setting. */
  commands = 0;
  private deferred: { readonly device: number; readonly action: () => void }[] = [];
  private running: Promise<void> | undefined = undefined;
  private woken = false;

  constructor(private readonly participants: Participants) {}

  defer(device: number, action: () => void): void {
    this.deferred.push({ device, action });
  }

  wake(): void {
    this.woken = true;
    this.running ??= this.run();
  }

  async settle(): Promise<void> {
    while (this.running) await this.running;
  }

  private async run(): Promise<void> {
    const { participants } = this;
    try {
      // Each turn lets callers react to the last round, so what they do next falls in the same round every time.
      await nextTurn();
      while (this.woken) {
        this.woken = false;
        if (participants.shardsBusy() || this.deferred.length > 0) await this.round();
        else await this.pump();
        await nextTurn();
      }
    } finally {
      this.running = undefined;
    }
  }

  private pump(): Promise<void> {
    this.commands = 0;
    return this.participants.pumpEgress();
  }

  private async round(): Promise<void> {
    while (this.participants.shardsBusy()) await this.participants.settleShards();
    const heard = this.deferred.sort((a, b) => a.device - b.device);
    this.deferred = [];
    for (const { action } of heard) action();
    this.woken = true;
  }
}
