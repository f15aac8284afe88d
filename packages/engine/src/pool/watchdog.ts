import { readCell, type Row } from '@yangcast/common';
import { HeartbeatCell } from '@yangcast/workers';

const LONGEST_TICK_MS = 1000;
/** The worker's own work gets this many timeouts, and loading a model or a checkpoint far more. */
const TIMEOUTS_FOR_COMMAND = 12;
const TIMEOUTS_FOR_TASK = 60;

export class StuckError extends Error {
  constructor(
    milliseconds: number,
    /** The id of the device whose behaviour was running, or 0. */
    readonly device: number,
  ) {
    const seconds = `${milliseconds / 1000} s (pool.stuckTimeout)`;
    super(
      device === 0 ? `it has made no progress for ${seconds}` : `a behaviour has not returned for ${seconds}`,
    );
  }
}

/** Notices a worker that makes no progress. It counts its own ticks, so a pause of the whole process is no hang. */
export class Watchdog {
  readonly heartbeat: Row = { page: new Float64Array(new SharedArrayBuffer(8 * HeartbeatCell.count)), at: 0 };
  private readonly interval: NodeJS.Timeout;
  private tasks = 0;

  constructor(timeout: number, onStuck: (error: StuckError) => void) {
    const tick = Math.min(LONGEST_TICK_MS, timeout / 2);
    let lastBeats = 0;
    let silence = 0;
    this.interval = setInterval(() => {
      const beats = readCell(this.heartbeat, HeartbeatCell.beats);
      const device = readCell(this.heartbeat, HeartbeatCell.behaviourOf);
      const loading = this.tasks > 0 || beats === 0;
      const limit = timeout * (device !== 0 ? 1 : loading ? TIMEOUTS_FOR_TASK : TIMEOUTS_FOR_COMMAND);
      silence = beats === lastBeats ? silence + tick : 0;
      lastBeats = beats;
      if (timeout > 0 && silence >= limit) onStuck(new StuckError(limit, device));
    }, tick || LONGEST_TICK_MS).unref();
  }

  async during(task: Promise<void>): Promise<void> {
    this.tasks++;
    await task.finally(() => this.tasks--);
  }

  stop(): void {
    clearInterval(this.interval);
  }
}
