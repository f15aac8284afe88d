import { SchemaError } from '../../errors.js';
import { all, argumentOf } from '../syntax/substatements.js';
import type { Linked } from './link.js';

const NUMBERING = {
  enum: { keyword: 'value', min: -(2 ** 31), max: 2 ** 31 - 1 },
  bit: { keyword: 'position', min: 0, max: 2 ** 32 - 1 },
};

/**
 * The values of a type's enums or the positions of its bits (RFC 7950 §9.6.4, §9.7.4).
 * A derived type picks among the names of its `base`.
 */
export function numberNames(
  type: Linked,
  kind: 'enum' | 'bit',
  base: ReadonlyMap<string, number> | undefined,
): Map<string, number> {
  const { keyword, min, max } = NUMBERING[kind];
  const numbers = new Map<string, number>();
  const taken = new Set<number>();
  let highest: number | undefined;
  for (const item of all(type, kind)) {
    const name = item.argument;
    const error = (cause: string): SchemaError =>
      new SchemaError(`${kind} ${JSON.stringify(name)} ${cause}`, item);
    const inherited = base?.get(name);
    const number = Number(argumentOf(item, keyword) ?? inherited ?? (highest ?? -1) + 1);
    if (name === '') throw error('has no name');
    if (numbers.has(name)) throw error('is defined twice');
    if (base && inherited === undefined) throw error('is not in the base type');
    if (base && inherited !== number) throw error(`has another ${keyword} in the base type`);
    if (number < min || number > max) throw error(`needs a ${keyword} in ${min}..${max}`);
    if (taken.has(number)) throw error(`has the ${keyword} ${number}, which is taken`);
    numbers.set(name, number);
    taken.add(number);
    highest = Math.max(highest ?? number, number);
  }
  return numbers;
}
