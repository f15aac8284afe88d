import { ScenarioError } from '../errors.js';
import { count } from '../ledger/figures.js';
import type { ReadCount } from './collector-count.js';

/** After a longer stall of the sender, catching up would be a burst for which the collector gets the blame. */
const MOST_BEHIND_MS = 50;
/** A collector that is further behind than this share of a trial has only queued the load. */
const MOST_BACKLOG = 0.05;
/** A count may be over by this share, as a collector hears other things too. */
const MOST_SURPLUS = 0.05;

export interface Traffic {
  readonly messages: number;
  readonly bytes: number;
}

/** A fleet that sends only when it is told to. */
export interface Load {
  readonly sent: () => Traffic;
  /** Sends about so many messages, or fewer if the socket is full. */
  readonly send: (messages: number) => Promise<void>;
  readonly flush: () => Promise<void>;
}

export interface Time {
  readonly now: () => number;
  /** Rejects once the search has been stopped. */
  readonly sleep: (milliseconds: number) => Promise<void>;
  readonly cpuMs: () => number;
}

export interface TrialSettings {
  readonly maxLoss: number;
  readonly trialMs: number;
  /** A count that has stood still for this long is final. */
  readonly settleMs: number;
}

export interface Trial {
  /** Messages a second: what was asked of the sender, and then what it reached. */
  readonly target: number;
  readonly messagesPerSecond: number;
  readonly bitsPerSecond: number;
  readonly sent: number;
  readonly received: number;
  readonly loss: number;
  /** How much longer than at the lowest load the count went on rising after the sender had stopped. */
  readonly backlogMs: number;
  readonly senderCores: number;
  readonly verdict: 'passed' | 'lost' | 'fell behind';
}

/** The trials of RFC 2544 §23: a steady load, then silence until the collector's count has settled. */
export class Trials {
  private count = 0;
  private leastLagMs = Infinity;

  constructor(
    private readonly load: Load,
    private readonly readCount: ReadCount,
    private readonly settings: TrialSettings,
    private readonly time: Time,
  ) {}

  /** Sends outside any trial, so that the collector has met every device before the first. */
  async warmUp(rate: number, durationMs: number): Promise<void> {
    await this.offer(rate, durationMs);
    await this.settle(Infinity);
  }

  async run(target: number, isRepeat = false): Promise<Trial> {
    const { load, time, settings } = this;
    const before = { ...load.sent(), count: await this.read(), time: time.now(), cpuMs: time.cpuMs() };
    await this.offer(target, settings.trialMs);
    const [duration, cpuMs] = [time.now() - before.time, time.cpuMs() - before.cpuMs];
    const { messages, bytes } = load.sent();
    const sent = messages - before.messages;
    if (sent === 0) throw new ScenarioError('no message could be sent in a trial');
    const lagMs = await this.settle(before.count + sent);
    const received = this.count - before.count;
    if (received > sent * (1 + MOST_SURPLUS)) {
      // What came late from the trial before does not come twice.
      if (!isRepeat) return this.settle(Infinity).then(() => this.run(target, true));
      throw new ScenarioError(
        `the count rose by ${count(received)} while ${count(sent)} messages were sent; it must count whole messages, and of this fleet alone`,
      );
    }
    this.leastLagMs = Math.min(this.leastLagMs, lagMs, settings.settleMs);
    const backlogMs = Math.round(lagMs - this.leastLagMs);
    const loss = Math.max(sent - received, 0) / sent;
    const isBehind = backlogMs > MOST_BACKLOG * settings.trialMs;
    return {
      target: Math.round(target),
      messagesPerSecond: Math.round((sent * 1000) / duration),
      bitsPerSecond: Math.round(((bytes - before.bytes) * 8000) / duration),
      ...{ sent, received, loss, backlogMs, senderCores: cpuMs / duration },
      verdict: loss > settings.maxLoss ? 'lost' : isBehind ? 'fell behind' : 'passed',
    };
  }

  private async offer(rate: number, durationMs: number): Promise<void> {
    const { load, time } = this;
    const perMs = rate / 1000;
    let [last, due] = [time.now(), load.sent().messages];
    for (const end = last + durationMs; last < end;) {
      const [now, { messages }] = [time.now(), load.sent()];
      due = Math.min(due + (now - last) * perMs, messages + Math.max(MOST_BEHIND_MS * perMs, 2));
      last = now;
      if (due >= messages + 1) await load.send(Math.min(due - messages, Math.max(perMs, 1)));
      await time.sleep(due < load.sent().messages + 1 ? 1 : 0);
    }
    await load.flush();
  }

  /** Gives the time for which the count was seen to be on its way. One that is updated in a single jump gives 0. */
  private async settle(complete: number): Promise<number> {
    const { time, settings } = this;
    const start = time.now();
    let [risenAt, lag] = [start, 0];
    await this.read();
    while (this.count < complete && time.now() - risenAt < settings.settleMs) {
      await time.sleep(Math.min(settings.trialMs / 50, 200));
      const [earlier, askedAt] = [this.count, time.now()];
      if ((await this.read()) > earlier) [lag, risenAt] = [risenAt - start, askedAt];
      if (lag > 10 * Math.max(settings.trialMs, settings.settleMs))
        throw new ScenarioError(
          'the count goes on rising while nothing is sent; does the collector hear others?',
        );
    }
    return lag;
  }

  private async read(): Promise<number> {
    const latest = await this.readCount();
    if (latest >= this.count) return (this.count = latest);
    throw new ScenarioError(
      `the count went backwards, from ${count(this.count)} to ${count(latest)}: the collector has restarted, or this is no running total`,
    );
  }
}
