import { UdpNotifReceiver, type ReceivedMessage } from '@yangcast/transport-udp';
import { distinctRoutes } from '../workloads/routes.js';
import { LatencyLog, type Latencies, type Timetable } from './latency-log.js';
import { sharedNow } from './meters.js';

/** After this long without a message, those that are still awaited count as lost. */
const SILENCE_MS = 2000;

export type SinkRequest =
  | { readonly type: 'listen'; readonly keep: boolean }
  | { readonly type: 'until'; readonly messages: number }
  | { readonly type: 'time'; readonly timetable: Timetable }
  | { readonly type: 'drain' };

/** What has arrived whole. */
export interface Arrivals {
  readonly port: number;
  readonly messages: number;
  /** Those of more than one datagram. */
  readonly segmented: number;
  readonly bytes: number;
  /** These three are given only by `drain`, and the last two only where they were asked for. */
  readonly lastArrival?: number;
  readonly latencies?: Latencies;
  readonly routes?: number;
}

/** The receiving process: a receiver on loopback that counts, and tells the sender how far it has come. */
export class SinkService {
  private receiver: UdpNotifReceiver | undefined;
  private log: LatencyLog | undefined;
  private kept: Buffer[] | undefined;
  private readonly waiters: { readonly messages: number; readonly wake: () => void }[] = [];
  private messages = 0;
  private segmented = 0;
  private bytes = 0;
  private givenUp = 0;
  private lastArrival = 0;

  async answer(request: SinkRequest): Promise<Arrivals> {
    if (request.type === 'listen') await this.listen(request.keep);
    else if (request.type === 'until') await this.until(request.messages);
    else if (request.type === 'time') this.log = new LatencyLog(request.timetable);
    else await this.receiver?.drain();
    const { messages, segmented, bytes } = this;
    const arrivals = { port: this.receiver?.port ?? 0, messages, segmented, bytes };
    if (request.type !== 'drain') return arrivals;
    const { lastArrival, log, kept } = this;
    return { ...arrivals, lastArrival, latencies: log?.summary(), routes: kept && distinctRoutes(kept) };
  }

  async close(): Promise<void> {
    await this.receiver?.close();
  }

  private async listen(keep: boolean): Promise<void> {
    if (keep) this.kept = [];
    this.receiver = await UdpNotifReceiver.listen({
      address: '127.0.0.1',
      port: 0,
      maxMemory: 1 << 30,
      timeout: 120_000,
      onMessage: (message) => this.count(message),
    });
  }

  private count({ payload, segments }: ReceivedMessage): void {
    this.messages++;
    if (segments > 1) this.segmented++;
    this.bytes += payload.length;
    if (this.log || this.kept) this.lastArrival = sharedNow();
    this.log?.record(payload, this.lastArrival);
    this.kept?.push(payload);
    this.wakeWaiters();
  }

  private wakeWaiters(): void {
    const reached = this.messages + this.givenUp;
    while ((this.waiters[0]?.messages ?? Infinity) <= reached) this.waiters.shift()?.wake();
  }

  private until(messages: number): Promise<void> {
    return new Promise((resolve) => {
      let seen = this.messages;
      const watchdog = setInterval(() => {
        if (seen === this.messages) this.givenUp = Math.max(this.givenUp, messages - this.messages);
        seen = this.messages;
        this.wakeWaiters();
      }, SILENCE_MS);
      const wake = (): void => {
        clearInterval(watchdog);
        resolve();
      };
      this.waiters.push({ messages, wake });
      this.wakeWaiters();
    });
  }
}
