import { addToCell, Timers, writeCell, type Row } from '@yangcast/common';
import { Output } from './output.js';

export type { Job } from './output.js';

/** `beats` rises with each piece of work. `behaviourOf` is the device whose behaviour is running, or 0. */
export const HeartbeatCell = { beats: 0, behaviourOf: 1, count: 2 } as const;

/** What the devices of one shard share: the time, and the way to each coordinator. */
export class Runtime {
  now = 0;
  /** Added to `now`, this gives the time that the wall clock shows. */
  wallOffset = 0;
  /** For the host's coordinator, which drives it with batches. */
  readonly host: Output;
  /** For the coordinator on the shard's own thread. */
  readonly local: Output;
  /** The behaviours' timers. They wait for the host's batches, unless the shard keeps its own time. */
  readonly timers: Timers;
  readonly totals = { commits: 0, periodicUpdates: 0, lateness: 0 };

  constructor(
    virtualTime: boolean,
    keepsTime: boolean,
    private readonly heartbeat?: Row,
  ) {
    this.host = new Output(this, !virtualTime);
    this.local = new Output(this, true);
    this.timers = keepsTime ? new Timers() : this.host.timers;
  }

  /** The local coordinator gives its feeds and requests negative ids. */
  outputOf(id: number): Output {
    return id < 0 ? this.local : this.host;
  }

  /** Tells the host that the shard is not stuck. */
  beat(behaviourOf = 0): void {
    if (!this.heartbeat) return;
    addToCell(this.heartbeat, HeartbeatCell.beats, 1);
    writeCell(this.heartbeat, HeartbeatCell.behaviourOf, behaviourOf);
  }

  dateAndTime(time: number): string {
    return new Date(time + this.wallOffset).toISOString();
  }
}
