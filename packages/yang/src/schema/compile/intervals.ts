import { SchemaError } from '../../errors.js';
import type { Interval } from '../leaf-type.js';
import { describeIntervals, parseScaled } from '../values/numbers.js';
import type { Linked } from './link.js';

/** Applies a `range` or `length`, which can only narrow what the base type allows (RFC 7950 §9.2.4). */
export function narrow(
  base: readonly Interval[],
  restriction: Linked | undefined,
  fractionDigits = 0,
): readonly Interval[] {
  if (!restriction) return base;
  const error = (cause: string): SchemaError =>
    new SchemaError(
      `bad ${restriction.keyword} ${JSON.stringify(restriction.argument)}: ${cause}`,
      restriction,
    );
  const parseBound = (text: string): bigint => {
    const bound =
      text === 'min' ? base[0]?.min : text === 'max' ? base.at(-1)?.max : parseScaled(text, fractionDigits);
    if (bound === undefined) throw error(`${JSON.stringify(text)} is not a value of the type`);
    return bound;
  };

  const intervals = restriction.argument.split('|').map((part): Interval => {
    const bounds = part.split('..').map((text) => parseBound(text.trim()));
    const [min, max = min] = bounds;
    if (min === undefined || max === undefined || bounds.length > 2)
      throw error('a part has more than two bounds');
    if (min > max) throw error('a lower bound is above its upper bound');
    return { min, max };
  });
  intervals.sort((a, b) => Number(a.min - b.min));

  const allowed = joinAdjacent(base);
  intervals.forEach(({ min, max }, index) => {
    const previous = intervals[index - 1];
    if (previous && min <= previous.max) throw error('its parts overlap');
    if (!allowed.some((outer) => outer.min <= min && max <= outer.max)) {
      throw error(`the base type allows only ${describeIntervals(base, fractionDigits)}`);
    }
  });
  return intervals;
}

function joinAdjacent(intervals: readonly Interval[]): Interval[] {
  const joined: { min: bigint; max: bigint }[] = [];
  for (const { min, max } of intervals) {
    const last = joined.at(-1);
    if (last?.max === min - 1n) last.max = max;
    else joined.push({ min, max });
  }
  return joined;
}
