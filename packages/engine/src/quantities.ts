import type { Duration } from './api/options.js';
import { OptionError } from './errors.js';

const MILLISECONDS = new Map(Object.entries({ ms: 1, s: 1000, m: 60_000, h: 3_600_000, d: 86_400_000 }));
const BITS = new Map(Object.entries({ '': 1, bit: 1, kbit: 1e3, mbit: 1e6, gbit: 1e9, tbit: 1e12 }));

function scaled(quantity: number | string, units: ReadonlyMap<string, number>): number {
  if (typeof quantity !== 'string') return quantity;
  const [, amount, unit = ''] =
    /^(\d+(?:\.\d+)?(?:e\d+)?) ?([a-z]*)$/.exec(quantity.trim().toLowerCase()) ?? [];
  // Fifteen digits undo the binary rounding of a product such as 1.1 × 1000.
  return Number((Number(amount) * (units.get(unit) ?? NaN)).toPrecision(15));
}

/** In milliseconds. `name` is the option's, for the error. */
export function parseDuration(duration: Duration, name = 'a duration'): number {
  const milliseconds = duration === '0' ? 0 : scaled(duration, MILLISECONDS);
  if (Number.isFinite(milliseconds) && milliseconds >= 0) return milliseconds;
  throw new OptionError(`${name} must be a time such as 100ms, 5s or 2m, not '${duration}'`);
}

/** In bits a second; Infinity for `unlimited`. */
export function parseRate(rate: number | string, name = 'a rate'): number {
  const bits = rate === 'unlimited' ? Infinity : scaled(rate, BITS);
  if (typeof bits === 'number' && bits > 0) return bits;
  throw new OptionError(
    `${name} must be bits a second such as 100mbit or 1gbit, or 'unlimited', not '${rate}'`,
  );
}
