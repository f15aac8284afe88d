import type { Interval, LeafType } from '@yangcast/yang';

export type NumberType = Extract<LeafType, { readonly ranges: readonly Interval[] }>;

/** The value of the type that is nearest to a number, as RFC 7951 writes it. */
export function nearestAllowed(type: NumberType, value: number | bigint): number | string {
  return toJson(type, nearest(type.ranges, scaled(type, value)));
}

/** The value that is so many whole steps after `start`, going round at the end of the type's ranges. */
export function nthAllowed(type: NumberType, start: number | bigint, steps: number): number | string {
  const { ranges } = type;
  const first = nearest(ranges, scaled(type, start));
  const size = ({ min, max }: Interval): bigint => max - min + 1n;
  const below = (range: Interval): bigint =>
    first > range.max ? size(range) : first > range.min ? first - range.min : 0n;
  const sum = (measure: (range: Interval) => bigint): bigint =>
    ranges.reduce((total, range) => total + measure(range), 0n);
  const step = sum(size) > scaled(type, steps) ? scaled(type, steps) : BigInt(steps);
  let place = (sum(below) + step) % sum(size);
  for (const range of ranges) {
    if (place < size(range)) return toJson(type, range.min + place);
    place -= size(range);
  }
  return toJson(type, first);
}

function digitsOf(type: NumberType): number {
  return type.base === 'decimal64' ? type.fractionDigits : 0;
}

/** In the unit of the type's ranges. Two decimals are enough for a made-up value. */
function scaled(type: NumberType, value: number | bigint): bigint {
  const digits = digitsOf(type);
  if (typeof value === 'bigint') return value * 10n ** BigInt(digits);
  const kept = Math.min(digits, 2);
  return BigInt(Math.round(value * 10 ** kept)) * 10n ** BigInt(digits - kept);
}

function nearest(ranges: readonly Interval[], value: bigint): bigint {
  const range = ranges.find(({ max }) => value <= max) ?? ranges.at(-1);
  if (!range) return value;
  return value < range.min ? range.min : value > range.max ? range.max : value;
}

function toJson(type: NumberType, value: bigint): number | string {
  const digits = digitsOf(type);
  if (digits === 0) return type.base.endsWith('64') ? String(value) : Number(value);
  const text = String(value < 0n ? -value : value).padStart(digits + 1, '0');
  return `${value < 0n ? '-' : ''}${text.slice(0, -digits)}.${text.slice(-digits)}`;
}
