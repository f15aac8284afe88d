import { setTimeout as sleep } from 'node:timers/promises';
import { Child } from './child.js';
import type { Latencies, Timetable } from './latency-log.js';
import { cpuSeconds, sharedNow } from './meters.js';
import type { Arrivals, SinkRequest } from './sink-service.js';

/** Running totals, or the difference between two of them. */
export interface Reading {
  readonly messages: number;
  readonly segmented: number;
  readonly bytes: number;
  readonly cpuSeconds: number;
  readonly seconds: number;
}

/** A receiver in another process, as its sender sees it. */
export class Sink {
  private constructor(
    private readonly child: Child<SinkRequest, Arrivals>,
    readonly port: number,
  ) {}

  /** With `keep` it holds on to the messages, and `drain` counts the routes in them. */
  static async open({ keep = false } = {}): Promise<Sink> {
    const child = new Child<SinkRequest, Arrivals>('sink');
    const { port } = await child.ask({ type: 'listen', keep });
    return new Sink(child, port);
  }

  /** Reads the meters once this many messages in all have arrived or been given up. */
  async until(messages = 0): Promise<Reading> {
    const arrived = await this.child.ask({ type: 'until', messages });
    return { ...arrived, cpuSeconds: cpuSeconds(), seconds: sharedNow() / 1000 };
  }

  /** Lets some time pass, and reads the meters as the next message arrives. */
  async after(milliseconds: number): Promise<Reading> {
    await sleep(milliseconds);
    return this.until((await this.until()).messages + 1);
  }

  /** Starts a new latency histogram. */
  async time(timetable: Timetable): Promise<void> {
    await this.child.ask({ type: 'time', timetable });
  }

  async latencies(): Promise<Latencies> {
    const { latencies } = await this.drain();
    if (!latencies?.count) throw new Error('no timed change arrived');
    return latencies;
  }

  drain(): Promise<Arrivals> {
    return this.child.ask({ type: 'drain' });
  }

  /** How many of the messages that were made never arrived. */
  async lost(made: number): Promise<number> {
    return made - (await this.until(made)).messages;
  }
}

export function between(first: Reading, last: Reading): Reading {
  if (last.messages === first.messages) throw new Error('no message arrived');
  return {
    messages: last.messages - first.messages,
    segmented: last.segmented - first.segmented,
    bytes: last.bytes - first.bytes,
    cpuSeconds: last.cpuSeconds - first.cpuSeconds,
    seconds: last.seconds - first.seconds,
  };
}
