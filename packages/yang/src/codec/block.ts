import type { Neighbours } from '../tree/data.js';
import type { EncodedEntries } from './encoded-entries.js';

/** Making an encoded block costs about as much as this many writes from templates. */
const PATIENCE = 8;
/** An encoded block that is written less often than this has not paid for itself. */
const PAYING_WRITES = 2 * PATIENCE;
/** For each of its counters, an encoded block bears this many misfits before it is made anew. */
const MISFITS_BORNE = 4;
/** For all encoded blocks of a thread. A fleet whose devices all differ would otherwise keep an update for each. */
const MOST_ENCODED_BYTES = 32 << 20;

let encodedBytes = 0;
const refunds = new FinalizationRegistry<number>((bytes) => (encodedBytes -= bytes));

/** A few neighbours in a list, cached on the first of them. It keeps their bytes while they stay the same. */
export class Block {
  private encoded: EncodedEntries | undefined = undefined;
  private entries: Neighbours = [];
  private hits = PAYING_WRITES;
  private missesInARow = 0;
  private patience = PATIENCE;

  encodedFor(entries: Neighbours): EncodedEntries | undefined {
    const { encoded } = this;
    if (encoded && encoded.misfits <= encoded.counters * MISFITS_BORNE && this.matches(entries)) {
      this.hits++;
      this.missesInARow = 0;
      return encoded;
    }
    if (++this.missesInARow > this.patience && encoded) {
      this.encoded = undefined;
      this.entries = [];
    }
    return undefined;
  }

  get wantsEncoding(): boolean {
    return this.missesInARow > this.patience && encodedBytes < MOST_ENCODED_BYTES;
  }

  /** Without an encoded block, notes that none could be made. */
  keep(encoded: EncodedEntries | undefined, entries: Neighbours): void {
    this.patience = this.hits < PAYING_WRITES ? 2 * this.patience : PATIENCE;
    this.hits = this.missesInARow = 0;
    this.encoded = encoded;
    this.entries = encoded ? entries : [];
    if (!encoded) return;
    encodedBytes += encoded.memoryBytes;
    refunds.register(encoded, encoded.memoryBytes);
  }

  private matches(present: Neighbours): boolean {
    const { entries } = this;
    if (present === entries) return true;
    return present.length === entries.length && present.every((entry, at) => entry === entries[at]);
  }
}
