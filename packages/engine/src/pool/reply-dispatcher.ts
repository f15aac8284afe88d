import { Body, type Listener, type ReplyHandler, type Report } from '@yangcast/workers';
import { Request } from './listeners.js';
import type { Lockstep } from './lockstep.js';

/** Smaller buffers are cheaper to make again than to send back. */
const SMALLEST_RECYCLED_BYTES = 16 << 10;

export interface DispatcherEvents {
  refused(request: number): void;
  warn(message: string): void;
  /** Makes the queues let go of the replies heard so far. Tells whether they could. */
  releaseReply(): boolean;
}

/** Passes what one shard says on to the feeds and requests that it is meant for. */
export class ReplyDispatcher implements ReplyHandler {
  readonly listeners = new Map<number, Listener>();
  /** The buffers of replies that nothing reads any more. */
  readonly spares: ArrayBuffer[] = [];
  private step = 0;

  constructor(
    private readonly lockstep: Lockstep | undefined,
    private readonly events: DispatcherEvents,
  ) {}

  /** To be called once a reply has been read, and what it brought has had its chance to leave. */
  recycle({ buffer }: Uint8Array<ArrayBuffer>): void {
    const release = (): void => {
      if (this.events.releaseReply() && buffer.byteLength >= SMALLEST_RECYCLED_BYTES)
        this.spares.push(buffer);
    };
    if (this.lockstep) this.lockstep.defer(Number.MAX_SAFE_INTEGER, release);
    else release();
  }

  reached(step: number): void {
    this.step = step;
  }

  body(to: number, flags: number, time: number, serial: number, bytes: Uint8Array): void {
    const { lockstep, step } = this;
    const listener = this.listeners.get(to);
    if (!listener || !lockstep) return listener?.body(flags, time, serial, bytes, step);
    if (listener instanceof Request && !(flags & Body.moreBytes)) this.listeners.delete(to);
    lockstep.defer(listener.device, () => listener.body(flags, time, serial, bytes, step));
  }

  report(to: number, report: Report): void {
    const { lockstep, step } = this;
    const listener = this.listeners.get(to);
    if (report.type === 'refusal') this.events.refused(to);
    if (report.type === 'problem') return this.events.warn(report.message);
    if (!listener || !lockstep) return listener?.report(report, step);
    // A restart before the end of the round must not take the request for unanswered, and repeat it.
    if (listener instanceof Request) this.listeners.delete(to);
    lockstep.defer(listener.device, () => listener.report(report, step));
  }

  failAll(failure: Error): void {
    for (const listener of [...this.listeners.values()]) listener.fail(failure);
    this.listeners.clear();
  }
}
