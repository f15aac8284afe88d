/** An item knows its place in the heap, so it can be moved or removed without a search. -1 when outside. */
export interface HeapItem {
  heapIndex: number;
}

export class MinHeap<Item extends HeapItem> {
  private items: Item[] = [];

  constructor(private readonly precedes: (a: Item, b: Item) => boolean) {}

  get first(): Item | undefined {
    return this.items[0];
  }

  /** In no particular order. */
  get all(): readonly Item[] {
    return this.items;
  }

  /** Adds the item, or moves it to where it now belongs. */
  place(item: Item): void {
    if (this.items.length === 0) {
      // A push would make room for 17, and most heaps of a large fleet never hold two.
      this.items = [item];
      item.heapIndex = 0;
      return;
    }
    if (item.heapIndex < 0) item.heapIndex = this.items.push(item) - 1;
    this.raise(item);
    this.sink(item);
  }

  remove(item: Item): void {
    if (item.heapIndex < 0) return;
    const last = this.items.pop();
    if (last && last !== item) {
      this.put(last, item.heapIndex);
      this.place(last);
    }
    item.heapIndex = -1;
  }

  private raise(item: Item): void {
    while (item.heapIndex > 0) {
      const parent = this.items[(item.heapIndex - 1) >> 1];
      if (!parent || !this.precedes(item, parent)) return;
      this.swap(item, parent);
    }
  }

  private sink(item: Item): void {
    for (let at = 2 * item.heapIndex + 1; at < this.items.length; at = 2 * item.heapIndex + 1) {
      const left = this.items[at];
      const right = at + 1 < this.items.length ? this.items[at + 1] : undefined;
      const child = left && right && this.precedes(right, left) ? right : left;
      if (!child || !this.precedes(child, item)) return;
      this.swap(item, child);
    }
  }

  private swap(a: Item, b: Item): void {
    const at = a.heapIndex;
    this.put(a, b.heapIndex);
    this.put(b, at);
  }

  private put(item: Item, at: number): void {
    this.items[at] = item;
    item.heapIndex = at;
  }
}
