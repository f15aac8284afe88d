import { addToCell, readCell, type Row } from '@yangcast/common';
import { TallyCell } from './cells.js';

/**
 * - `queue-full`: the receiver was suspended because too much was waiting for it
 * - `not-made`: the shard was too late, or its filter or update was over a limit
 * - `transport`: the channel refused the message or went down
 * - `shard-lost`: a worker died before the update had left
 * - `ended`: the subscription, its session or the publisher ended first
 */
/** Why the publisher gave a message up. docs/reference/runs.md explains each cause. */
export type DropCause = 'queue-full' | 'not-made' | 'transport' | 'shard-lost' | 'ended';

const DROP_CAUSES: readonly DropCause[] = ['queue-full', 'not-made', 'transport', 'shard-lost', 'ended'];

/** Messages, state notifications included. Once nothing waits, `generated` is `sent` plus all of `dropped`. */
export interface Tally {
  readonly generated: number;
  readonly sent: number;
  /** The payload of the messages that were handed to a transport or a session. */
  readonly bytes: number;
  readonly dropped: Readonly<Partial<Record<DropCause, number>>>;
  readonly suspensions: number;
}

/** The sum of some rows. `generated` is read last, so that a worker cannot make it look smaller than the rest. */
export function tallyOf(rows: readonly Row[]): Tally {
  const sum = (cell: number): number => rows.reduce((total, row) => total + readCell(row, cell), 0);
  const dropped: Partial<Record<DropCause, number>> = {};
  DROP_CAUSES.forEach((cause, index) => {
    const count = sum(TallyCell.firstDropCause + index);
    if (count > 0) dropped[cause] = count;
  });
  const [sent, bytes, suspensions] = [sum(TallyCell.sent), sum(TallyCell.bytes), sum(TallyCell.suspensions)];
  return { generated: sum(TallyCell.generated), sent, bytes, dropped, suspensions };
}

/** Counts what a dead worker had not sent as `shard-lost`, and tells whether there was any. */
export function dropUnsent(row: Row): boolean {
  const { generated, sent, dropped } = tallyOf([row]);
  const unsent = Object.values(dropped).reduce((rest, count) => rest - count, generated - sent);
  addToCell(row, cellOf('shard-lost'), unsent);
  return unsent > 0;
}

function cellOf(cause: DropCause): number {
  return TallyCell.firstDropCause + DROP_CAUSES.indexOf(cause);
}

/** What became of one receiver's messages. Every entry is also made in its coordinator's totals. */
export class Account {
  constructor(
    private readonly row: Row,
    private readonly totals: Row,
    readonly subscription: number,
  ) {}

  get sent(): number {
    return readCell(this.row, TallyCell.sent);
  }

  noteGenerated(count = 1): void {
    this.add(TallyCell.generated, count);
  }

  noteSent(bytes: number): void {
    this.add(TallyCell.sent, 1);
    this.add(TallyCell.bytes, bytes);
  }

  noteDropped(cause: DropCause, count = 1): void {
    this.add(cellOf(cause), count);
  }

  /** A message that never reached the queue. */
  noteMissed(cause: DropCause, count = 1): void {
    this.noteGenerated(count);
    this.noteDropped(cause, count);
  }

  /** The transport tells of a loss only after it has taken the message. */
  noteLost(): void {
    this.add(TallyCell.sent, -1);
    this.noteDropped('transport');
  }

  noteSuspension(): void {
    this.add(TallyCell.suspensions, 1);
  }

  private add(cell: number, amount: number): void {
    addToCell(this.row, cell, amount);
    addToCell(this.totals, cell, amount);
  }
}
