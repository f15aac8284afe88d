import { MinHeap } from './min-heap.js';

export interface Timer {
  readonly due: number;
  readonly order: number;
  readonly fire: () => void;
  heapIndex: number;
}

/** Many timers reduced to one deadline. Those due at the same time fire in the order they were set. */
export class Timers {
  private readonly heap = new MinHeap<Timer>(
    (a, b) => a.due < b.due || (a.due === b.due && a.order < b.order),
  );
  private count = 0;

  get deadline(): number {
    return this.heap.first?.due ?? Infinity;
  }

  set(due: number, fire: () => void): Timer {
    const timer = { due, order: this.count++, fire, heapIndex: -1 };
    this.heap.place(timer);
    return timer;
  }

  cancel(timer: Timer | undefined): void {
    if (timer) this.heap.remove(timer);
  }

  /** Fires the earliest timer if it is due, and tells whether it did. */
  fireNext(now: number): boolean {
    const timer = this.heap.first;
    if (!timer || timer.due > now) return false;
    this.heap.remove(timer);
    timer.fire();
    return true;
  }
}
