import {
  Body,
  fromFailure,
  type Answered,
  type Listener,
  type Report,
  type ShardCommand,
} from '@yangcast/workers';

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
