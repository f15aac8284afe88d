import type { SharedRows } from '@yangcast/common';
import { ReceiverCell, tallyOf, type FeedSource, type ReceiverSpec } from '@yangcast/workers';
import type { LedgerRow } from '../api/stats.js';
import type { StateWriter } from './state-writer.js';

/** The host's side of one receiver. */
export interface LedgerEntry {
  readonly spec: ReceiverSpec;
  readonly source: FeedSource;
  readonly stateWriter: StateWriter;
  /** Its machine has reached the end. Only the host's own coordinator tells this. */
  ended?(): void;
  /** Its last message has left. */
  retired(): void;
}

/** Every receiver that has not retired, whichever coordinator runs it. Its counts are in shared memory. */
export class Ledger {
  private readonly entries = new Map<number, LedgerEntry>();
  private lastId = 0;

  constructor(
    private readonly memory: SharedRows<Float64Array>,
    private readonly onReceiverEnd: ((row: LedgerRow) => void) | undefined,
  ) {}

  get size(): number {
    return this.entries.size;
  }

  /** Returns what becomes the entry's `spec`. */
  add(entry: LedgerEntry, given: Omit<ReceiverSpec, 'id' | 'row'>): ReceiverSpec {
    const { device, subscription, name, reader, header, connection } = given;
    const row = this.memory.allocate(ReceiverCell.count);
    this.entries.set(++this.lastId, entry);
    return { id: this.lastId, device, subscription, name, reader, header, connection, row };
  }

  entry(receiver: number): LedgerEntry {
    const entry = this.entries.get(receiver);
    if (!entry) throw new Error(`receiver ${receiver} is not in the ledger`);
    return entry;
  }

  rows(): LedgerRow[] {
    return Array.from(this.entries.values(), rowOf);
  }

  hear(news: 'retired' | 'changed' | 'selected', receiver: number): void {
    const entry = this.entries.get(receiver);
    if (!entry) return;
    if (news === 'changed') return entry.stateWriter.changed();
    if (news === 'selected') return entry.stateWriter.write();
    this.entries.delete(receiver);
    entry.retired();
    if (this.onReceiverEnd) queueMicrotask(() => this.onReceiverEnd?.(rowOf(entry)));
  }
}

function rowOf({ spec: { device, subscription, name, connection, row } }: LedgerEntry): LedgerRow {
  const publisherId = connection?.agents[0]?.publisherId;
  return { device: device.name, subscription, receiver: name, publisherId, ...tallyOf([row]) };
}
