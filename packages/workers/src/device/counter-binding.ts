import type { InstancePath } from '@yangcast/yang';
import { CounterBlock } from '../store/counter-block.js';
import { checkCounter, type Stores } from './stores.js';

/** Ties a block of shared memory to counter leaves. A changed cell acts as a write of its leaf. */
export class CounterBinding {
  private readonly block: CounterBlock;
  private readonly seen: (number | bigint)[] = [];
  private slots: (number | undefined)[] = [];
  private resolvedFor: Stores | undefined = undefined;
  private resolvedAt = 0;

  constructor(
    memory: SharedArrayBuffer,
    readonly paths: readonly string[],
  ) {
    this.block = new CounterBlock(memory);
  }

  static check(stores: Stores, paths: readonly string[]): InstancePath[] {
    return paths.map((path) => checkCounter(stores.model.paths.get(path)));
  }

  /** Starts the block at the counters' present values. */
  fill(stores: Stores, now: number): void {
    const reading = stores.counters.at(now);
    this.resolve(stores).forEach((slot, index) => {
      if (slot !== undefined) this.block.set(index, (this.seen[index] = reading.read(slot)));
    });
  }

  /** Brings in what the host has written since the last time. */
  collect(stores: Stores, now: number): void {
    const slots = this.resolve(stores);
    for (let index = 0; index < slots.length; index++) {
      const value = this.block.get(index);
      const slot = slots[index];
      if (value === this.seen[index] || slot === undefined) continue;
      this.seen[index] = value;
      stores.counters.write(slot, value, now);
    }
  }

  /** A leaf that is deleted and made again has another slot, so any new counter means looking again. */
  private resolve(stores: Stores): readonly (number | undefined)[] {
    if (stores !== this.resolvedFor || stores.counters.allocations !== this.resolvedAt) {
      this.slots = this.paths.map((path) => stores.counterNamed(path)?.slot);
      this.resolvedFor = stores;
      this.resolvedAt = stores.counters.allocations;
    }
    return this.slots;
  }
}
