import { Body, fromFailure, type Report, type ShardCommand } from '@yangcast/workers';

/** Hears what a shard says about one feed or one request. */
export interface Listener {
  readonly device: number;
  /** The bytes hold only during the call, unless they are queued for egress, which takes a `Lease`. */
  body(flags: number, time: number, serial: number, bytes: Uint8Array, step: number): void;
  /** `step` matters only to a partitioned device, where it tells which call was the cause. */
  report(report: Report, step: number): void;
  /** The shard was lost, and with it the rest of any body in progress. */
  interrupt(): void;
  /** The shard is gone for good. */
  fail(error: Error): void;
}

/** Called during the reading of a reply, and so in order with the bodies around it. */
export type Answered = (error: Error | undefined, value?: unknown) => void;

export function promised(ask: (answered: Answered) => void): Promise<unknown> {
  return new Promise((resolve, reject) => ask((error, value) => (error ? reject(error) : resolve(value))));
}

/** A command that waits for its answer: a value, or a body in chunks. */
export class Request implements Listener {
  /** The batch that carries it. */
  serial = 0;
  private chunks: Uint8Array[] = [];

  constructor(
    readonly device: number,
    readonly command: ShardCommand,
    private readonly answered: Answered,
  ) {}

  body(flags: number, _time: number, _serial: number, bytes: Uint8Array): void {
    this.chunks.push(bytes.slice());
    if (!(flags & Body.moreBytes)) this.answered(undefined, this.chunks);
  }

  report(report: Report): void {
    if (report.type === 'answer') this.answered(undefined, report.value);
    else if (report.type === 'refusal') this.answered(fromFailure(report.failure));
  }

  interrupt(): void {
    this.chunks = [];
  }

  fail(error: Error): void {
    this.answered(error);
  }
}
