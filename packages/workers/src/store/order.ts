import { ownKey } from '@yangcast/yang';
import type { CheckedEdit } from './edit.js';

/** No key can be this, since keys are percent-encoded. */
const ENDS = ' ';

/** The keys of a list as a ring, in which one is added, removed or moved in constant time. */
export class Order implements Iterable<string> {
  private readonly next = new Map([[ENDS, ENDS]]);
  private readonly previous = new Map([[ENDS, ENDS]]);

  constructor(keys: Iterable<string>) {
    for (const key of keys) this.add(key);
  }

  has(key: string): boolean {
    return this.next.has(key);
  }

  /** A key that is there keeps its place. */
  add(key: string, before = ENDS): void {
    if (this.has(key)) return;
    this.link(this.previous.get(before), key);
    this.link(key, before);
  }

  delete(key: string): void {
    if (!this.has(key)) return;
    this.link(this.previous.get(key), this.next.get(key));
    this.next.delete(key);
  }

  /** A point that is missing, or is the moved key itself, leaves the order alone. */
  move(key: string, { where, point }: CheckedEdit): void {
    const anchor = (point && ownKey(point)) ?? ENDS;
    if (anchor === key || !this.has(key) || !this.has(anchor)) return;
    this.delete(key);
    this.add(key, where === 'first' || where === 'after' ? this.next.get(anchor) : anchor);
  }

  *[Symbol.iterator](): Iterator<string> {
    for (let key = this.next.get(ENDS) ?? ENDS; key !== ENDS; key = this.next.get(key) ?? ENDS) yield key;
  }

  private link(first = ENDS, second = ENDS): void {
    this.next.set(first, second);
    this.previous.set(second, first);
  }
}
