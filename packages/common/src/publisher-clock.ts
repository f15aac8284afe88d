import { Alarm } from './alarm.js';
import type { Clock } from './clock.js';
import { Timers, type Timer } from './timers.js';

/** Time in whole milliseconds, with any number of timers on one timer of its source. */
export class PublisherClock {
  private readonly timers = new Timers();
  private readonly alarm: Alarm;
  private stopped = false;

  constructor(readonly source: Clock) {
    this.alarm = new Alarm(source, () => {
      while (this.timers.fireNext(this.now));
      this.arm();
    });
  }

  get now(): number {
    return Math.floor(this.source.now());
  }

  get wallOffset(): number {
    return this.source.wallOffset?.() ?? 0;
  }

  get wallTime(): number {
    return this.now + this.wallOffset;
  }

  at(time: number, action: () => void): Timer {
    const timer = this.timers.set(Math.ceil(time), action);
    this.arm();
    return timer;
  }

  after(milliseconds: number, action: () => void): Timer {
    return this.at(this.now + milliseconds, action);
  }

  cancel(timer: Timer | undefined): void {
    this.timers.cancel(timer);
    this.arm();
  }

  stop(): void {
    this.stopped = true;
    this.arm();
  }

  private arm(): void {
    this.alarm.set(this.stopped ? Infinity : this.timers.deadline);
  }
}
