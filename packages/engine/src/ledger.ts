import type { DropCause, LedgerRow, Tally } from './api/stats.js';

export class Totals implements Tally {
  generated = 0;
  sent = 0;
  bytes = 0;
  suspensions = 0;
  readonly dropped: Partial<Record<DropCause, number>> = {};
}

/** What became of one receiver's messages. Every entry is also made in the publisher's totals. */
export class Account extends Totals implements LedgerRow {
  readonly #totals: Totals;

  constructor(
    totals: Totals,
    readonly device: string,
    readonly subscription: number,
    readonly receiver: string,
    readonly publisherId: number | undefined,
  ) {
    super();
    this.#totals = totals;
  }

  noteGenerated(count = 1): void {
    this.generated += count;
    this.#totals.generated += count;
  }

  noteSent(bytes: number, count = 1): void {
    this.sent += count;
    this.bytes += bytes;
    this.#totals.sent += count;
    this.#totals.bytes += bytes;
  }

  noteDropped(cause: DropCause, count = 1): void {
    if (count === 0) return;
    for (const { dropped } of [this, this.#totals]) dropped[cause] = (dropped[cause] ?? 0) + count;
  }

  /** A message that never reached the queue. */
  noteMissed(cause: DropCause, count = 1): void {
    this.noteGenerated(count);
    this.noteDropped(cause, count);
  }

  /** The transport tells of a loss only after it has taken the message. */
  noteLost(): void {
    this.noteSent(0, -1);
    this.noteDropped('transport');
  }

  noteSuspension(): void {
    this.suspensions++;
    this.#totals.suspensions++;
  }
}
