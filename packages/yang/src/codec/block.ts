import type { Neighbours } from '../tree/data.js';
import type { Sheet } from './sheet.js';

/** Making a sheet costs about as much as this many writes from templates. */
const PATIENCE = 8;
/** A sheet that is written less often than this has not paid for itself. */
const PAYING_WRITES = 2 * PATIENCE;
/** For each of its counters, a sheet bears this many misfits before it is made anew. */
const MISFITS_BORNE = 4;
/** For all sheets of a thread. A fleet whose devices all differ would otherwise keep an update for each. */
const MOST_SHEET_BYTES = 32 << 20;

let sheetBytes = 0;
const refunds = new FinalizationRegistry<number>((bytes) => (sheetBytes -= bytes));

/** A few neighbours in a list, cached on the first of them. It keeps a sheet of them while they stay the same. */
export class Block {
  private sheet: Sheet | undefined = undefined;
  private entries: Neighbours = [];
  private hits = PAYING_WRITES;
  private missesInARow = 0;
  private patience = PATIENCE;

  sheetFor(entries: Neighbours): Sheet | undefined {
    const { sheet } = this;
    if (sheet && sheet.misfits <= sheet.counters * MISFITS_BORNE && this.matches(entries)) {
      this.hits++;
      this.missesInARow = 0;
      return sheet;
    }
    if (++this.missesInARow > this.patience && sheet) {
      this.sheet = undefined;
      this.entries = [];
    }
    return undefined;
  }

  get wantsSheet(): boolean {
    return this.missesInARow > this.patience && sheetBytes < MOST_SHEET_BYTES;
  }

  /** Without a sheet, notes that none could be made. */
  keep(sheet: Sheet | undefined, entries: Neighbours): void {
    this.patience = this.hits < PAYING_WRITES ? 2 * this.patience : PATIENCE;
    this.hits = this.missesInARow = 0;
    this.sheet = sheet;
    this.entries = sheet ? entries : [];
    if (!sheet) return;
    sheetBytes += sheet.memoryBytes;
    refunds.register(sheet, sheet.memoryBytes);
  }

  private matches(present: Neighbours): boolean {
    const { entries } = this;
    if (present === entries) return true;
    return present.length === entries.length && present.every((entry, at) => entry === entries[at]);
  }
}
