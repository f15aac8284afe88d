/** Seeded random numbers. The same seed and label give the same numbers, whatever else has been drawn. */
export class Dice {
  private state: number;

  constructor(seed: number, label = '') {
    // FNV-1a.
    let hash = 0x811c9dc5;
    for (const character of `${seed} ${label}`) hash = Math.imul(hash ^ character.charCodeAt(0), 0x01000193);
    this.state = hash;
  }

  /** From 0 up to 1: a Weyl sequence through MurmurHash3's finaliser. */
  readonly fraction = (): number => {
    let bits = (this.state = (this.state + 0x9e3779b9) | 0);
    bits = Math.imul(bits ^ (bits >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
  };

  between(low: number, high: number): number {
    return low + this.fraction() * (high - low);
  }

  /** Both ends included. */
  integer(low: number, high: number): number {
    return Math.floor(this.between(low, high + 1));
  }
}

/** Up to `limit` items, starting at an index that wraps around. */
export function rotated<Item>(items: readonly Item[], start: number, limit = items.length): Item[] {
  const first = start % items.length;
  const tail = items.slice(first, first + limit);
  return [...tail, ...items.slice(0, Math.min(first, limit - tail.length))];
}
