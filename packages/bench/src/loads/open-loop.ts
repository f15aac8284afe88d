import { setTimeout as sleep } from 'node:timers/promises';
import type { Latencies } from '../harness/latency-log.js';
import { sharedNow } from '../harness/meters.js';
import type { Sink } from '../harness/sink.js';
import type { ChangeSender } from '../senders/sender.js';

/** Makes changes by a timetable, whether or not the earlier ones have arrived. */
export class OpenLoop {
  /** Changes that never arrived, over all runs. */
  lost = 0;
  private sequence = 0;

  constructor(
    private readonly sender: ChangeSender,
    private readonly sink: Sink,
    private readonly perSecond: number,
    /** Untimed load before each run, since starting from rest stalls sender and receiver alike. */
    private readonly runUpMs: number,
  ) {}

  /** Times the changes that are due while an activity lasts. */
  async during(activity: () => Promise<unknown>): Promise<Latencies> {
    const { sender, sink, perSecond, runUpMs, sequence: first } = this;
    const before = await sink.until(await sender.made());
    const start = sharedNow();
    await sink.time({ first, start, perSecond, runUpMs });
    const catchUp = (): void => {
      const due = first + Math.floor(((sharedNow() - start) * perSecond) / 1000) + 1 - this.sequence;
      if (due <= 0) return;
      sender.change(this.sequence, due);
      this.sequence += due;
    };
    // A timer, since spinning would take a core from the worker or the receiver.
    const timer = setInterval(catchUp, 1);
    await sleep(Math.max(0, start + runUpMs - sharedNow()));
    await activity().finally(() => clearInterval(timer));
    catchUp();
    // The sink has given up on messages that went to another receiver, and so may answer early.
    await sender.made();
    await sink.until(before.messages + this.sequence - first);
    const latencies = await sink.latencies();
    this.lost += this.sequence - first - latencies.count;
    return latencies;
  }
}
