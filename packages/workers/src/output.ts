import { Timers } from '@yangcast/common';
import { ReplyWriter } from './protocol/reply.js';

/** Long work, cut at each `yield` so that the shard can serve edits in between. */
export type Job = Iterator<void, void, undefined>;

const BATCHES_PER_PRESSED_SLICE = 8;

/** A shard's work for one coordinator: the timers, the unfinished jobs and the reply being built. */
export class Output {
  readonly timers = new Timers();
  readonly reply = new ReplyWriter();
  private pressedBatches = 0;
  private readonly jobs: { readonly job: Job; readonly since: number }[] = [];

  /** Under a virtual clock nothing waits for a job, so each runs to its end at once. */
  constructor(
    private readonly time: { readonly now: number },
    private readonly slicesJobs: boolean,
  ) {}

  /** An unfinished job is due since it began, so a flush waits for earlier jobs and not for later ones. */
  get deadline(): number {
    return this.jobs.reduce((earliest, { since }) => Math.min(earliest, since), this.timers.deadline);
  }

  /** Runs the first slice now. Tells whether more are left. */
  begin(job: Job): boolean {
    do if (job.next().done) return false;
    while (!this.slicesJobs);
    this.jobs.push({ job, since: this.time.now });
    return true;
  }

  /** Runs one slice of the job that has waited longest. While edits are pressing, only some batches have one. */
  continueJob(pressed = false): void {
    if (pressed && ++this.pressedBatches % BATCHES_PER_PRESSED_SLICE !== 0) return;
    const next = this.jobs.shift();
    if (next && !next.job.next().done) this.jobs.push(next);
  }
}
