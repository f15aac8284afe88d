import type { Writable } from 'node:stream';

const FULL_BYTES = 1 << 20;

export function notificationLine(method: string, paramsJson: string): string {
  return `{"jsonrpc":"2.0","method":"${method}","params":${paramsJson}}`;
}

/** Lines to the caller. While it is full, no call is read and no notification is taken from the publisher. */
export class Output {
  private readonly write: (text: string) => void;
  private readonly waiters = new Set<() => void>();
  private readonly afterCall: (() => void)[] = [];
  private gone = false;

  constructor(private readonly stream: Writable) {
    this.write = stream.write.bind(stream);
    const release = (): void => {
      const waiters = [...this.waiters];
      this.waiters.clear();
      for (const waiter of waiters) waiter();
    };
    stream.on('drain', release).on('error', () => {
      this.gone = true;
      release();
    });
  }

  get full(): boolean {
    return this.stream.writableLength >= FULL_BYTES && !this.gone;
  }

  readonly send = (line: string): void => {
    const { stream } = this;
    if (this.gone) return;
    // All lines of one turn leave in one system call.
    if (stream.writableCorked === 0) {
      stream.cork();
      process.nextTick(() => stream.uncork());
    }
    this.write(`${line}\n`);
  };

  /** Calls back once, however often it is asked. */
  whenEmpty(callback: () => void): void {
    this.waiters.add(callback);
  }

  async room(): Promise<void> {
    if (this.full) await new Promise<void>((resolve) => this.whenEmpty(resolve));
  }

  /** For what must not overtake the reply to the present call. */
  afterReply(callback: () => void): void {
    this.afterCall.push(callback);
  }

  replied(): void {
    if (this.afterCall.length > 0) for (const callback of this.afterCall.splice(0)) callback();
  }
}
