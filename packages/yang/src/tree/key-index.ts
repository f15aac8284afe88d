/** Slots by key. It only grows, so the versions of a list share one; each ignores the slots past its own end. */
export class KeyIndex {
  readonly slots = new Map<string, number>();
  /** For a key that was removed and added again: its slot before this one. */
  earlier: Map<number, number> | undefined = undefined;

  constructor(public end: number) {}

  append(key: string): void {
    const before = this.slots.get(key);
    if (before !== undefined) (this.earlier ??= new Map()).set(this.end, before);
    this.slots.set(key, this.end++);
  }
}
