// Change number n sets one interface's description to `#n`, so a receiver can tell which change it holds.

const MARK = '#'.charCodeAt(0);
const ZERO = '0'.charCodeAt(0);
/** A prime, so that the changes visit every entry, and not in the order that they lie in memory. */
const STRIDE = 7919;

const LAST_DIGITS = Array.from({ length: 1000 }, (_, value) => String(value).padStart(3, '0'));

/** V8 caches each number's text, and a new one for every change would fill the old generation of any sender. */
export function descriptionFor(sequence: number): string {
  if (sequence < 1000) return `#${sequence}`;
  return `#${Math.floor(sequence / 1000)}${LAST_DIGITS[sequence % 1000] ?? ''}`;
}

export function pickFor<Item>(sequence: number, items: readonly Item[]): Item {
  const item = items[(sequence * STRIDE) % items.length];
  if (item === undefined) throw new RangeError('there is no entry to change');
  return item;
}

export function sequenceIn(payload: Buffer): number | undefined {
  let at = payload.lastIndexOf(MARK);
  if (at < 0) return undefined;
  let sequence = 0;
  for (;;) {
    const digit = (payload[++at] ?? 0) - ZERO;
    if (digit < 0 || digit > 9) return sequence;
    sequence = sequence * 10 + digit;
  }
}
