import type { Writable } from 'node:stream';
import type { Publisher } from '@yangcast/engine';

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
  private waits = true;
  private wasWaitedFor = false;

  constructor(private readonly stream: Writable) {
    this.write = stream.write.bind(stream);
    stream.on('drain', this.release).on('error', () => {
      this.gone = true;
      this.stopWaiting();
    });
  }

  get full(): boolean {
    return this.stream.writableLength >= FULL_BYTES && this.waits;
  }

  /** From now on it is never full. */
  readonly stopWaiting = (): void => {
    this.waits = false;
    this.release();
  };

  readonly send = (line: string): void => {
    const { stream } = this;
    if (this.gone) return;
    // All lines of one tick leave in one system call.
    if (stream.writableCorked === 0) {
      stream.cork();
      process.nextTick(() => stream.uncork());
    }
    this.write(`${line}\n`);
  };

  /** Calls back once, however often it is asked. */
  whenEmpty(callback: () => void): void {
    this.waiters.add(callback);
    this.wasWaitedFor = true;
  }

  async room(): Promise<void> {
    if (this.full) await new Promise<void>((resolve) => this.whenEmpty(resolve));
  }

  /** Call this after a publisher's `flush`, which does not wait for a slow reader. */
  async catchUp(publisher: Publisher): Promise<void> {
    while (this.wasWaitedFor) {
      await this.room();
      this.wasWaitedFor = false;
      await publisher.flush();
    }
  }

  /** Defers a callback until the reply to the current call has been written. */
  afterReply(callback: () => void): void {
    this.afterCall.push(callback);
  }

  replied(): void {
    if (this.afterCall.length > 0) for (const callback of this.afterCall.splice(0)) callback();
  }

  private readonly release = (): void => {
    const waiters = [...this.waiters];
    this.waiters.clear();
    for (const waiter of waiters) waiter();
  };
}
