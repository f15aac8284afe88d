type Cells = Float64Array | Uint32Array;

/** A few numbers in shared memory. A copy that is posted to another thread refers to the same numbers. */
export interface Row<Page extends Cells = Float64Array> {
  readonly page: Page;
  readonly at: number;
}

const CELLS_PER_PAGE = 2048;

/** Gives out rows of zeros. A row is never used twice: a page is freed when no thread refers to it any more. */
export class SharedRows<Page extends Cells> {
  private page: Page | undefined = undefined;
  private used = 0;

  constructor(private readonly type: { new (memory: SharedArrayBuffer): Page; BYTES_PER_ELEMENT: number }) {}

  allocate(cells: number): Row<Page> {
    if (!this.page || this.used + cells > this.page.length) {
      const size = Math.max(cells, CELLS_PER_PAGE) * this.type.BYTES_PER_ELEMENT;
      this.page = new this.type(new SharedArrayBuffer(size));
      this.used = 0;
    }
    this.used += cells;
    return { page: this.page, at: this.used - cells };
  }
}

export function readCell({ page, at }: Row, cell: number): number {
  return page[at + cell] ?? 0;
}

export function writeCell({ page, at }: Row, cell: number, value: number): void {
  page[at + cell] = value;
}

/** Not atomic, so only one thread may add to a cell. */
export function addToCell({ page, at }: Row, cell: number, amount: number): void {
  page[at + cell] = (page[at + cell] ?? 0) + amount;
}
