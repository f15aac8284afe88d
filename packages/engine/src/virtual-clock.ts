import { Timers, type Clock } from '@yangcast/common';
import type { Duration } from './api/options.js';
import { OptionError } from './errors.js';
import { parseDuration } from './quantities.js';

/** A clock that moves only when told to. The same calls give the same messages, with any number of workers. */
export class VirtualClock implements Clock {
  private time: number;
  private readonly timers = new Timers();
  private readonly publishers = new Set<() => Promise<void>>();

  constructor(start: Date | string | number = 0) {
    this.time = new Date(start).getTime();
    if (Number.isNaN(this.time)) throw new OptionError(`'${String(start)}' is not a date and time`);
  }

  /** When something is next due, or Infinity. It is up to date after `advance` or a publisher's `flush`. */
  get deadline(): number {
    return this.timers.deadline;
  }

  now(): number {
    return this.time;
  }

  setTimer(at: number, callback: () => void): () => void {
    const timer = this.timers.set(at, callback);
    return () => this.timers.cancel(timer);
  }

  attach(settle: () => Promise<void>): () => void {
    this.publishers.add(settle);
    return () => this.publishers.delete(settle);
  }

  async advance(duration: Duration): Promise<void> {
    await this.advanceTo(this.time + parseDuration(duration));
  }

  /** Stops at each timer on the way, and resolves when all that is due by then has been done. */
  async advanceTo(time: number): Promise<void> {
    if (!(time >= this.time))
      throw new RangeError(`the clock is at ${this.time} and cannot go back to ${time}`);
    await this.settle();
    while (this.timers.deadline <= time) {
      this.time = Math.max(this.time, this.timers.deadline);
      while (this.timers.fireNext(this.time));
      await this.settle();
    }
    this.time = Math.max(this.time, time);
  }

  private async settle(): Promise<void> {
    for (const settle of this.publishers) await settle();
  }
}
