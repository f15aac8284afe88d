import { inspect } from 'node:util';
import { didYouMean } from '@yangcast/yang';
import { OptionError } from './errors.js';

/** `group` is what stands before each name in the message, such as `pool.`. */
export function checkNames(options: unknown, known: readonly string[], group = ''): void {
  if (typeof options !== 'object' || options === null) {
    throw new OptionError(
      `${group.slice(0, -1) || 'the options'} must be an object, not ${inspect(options)}`,
    );
  }
  for (const name of Object.keys(options)) {
    if (!known.includes(name))
      throw new OptionError(`there is no option ${group}${name}${didYouMean(name, known)}`);
  }
}

export function checkArray(name: string, value: unknown): void {
  if (!Array.isArray(value)) throw new OptionError(`${name} must be an array, not ${inspect(value)}`);
}

export function checkFlag(name: string, value: unknown): void {
  if (typeof value !== 'boolean')
    throw new OptionError(`${name} must be true or false, not ${inspect(value)}`);
}

export function wholeNumber<Fallback>(
  name: string,
  value: number | undefined,
  fallback: Fallback,
  min = 1,
  max = Infinity,
): number | Fallback {
  if (value === undefined) return fallback;
  if ((Number.isInteger(value) || value === Infinity) && value >= min && value <= max) return value;
  const range = max === Infinity ? `from ${min} up` : `from ${min} to ${max}`;
  throw new OptionError(`${name} must be a whole number ${range}, not ${inspect(value)}`);
}

export function oneOf<const Value extends string>(
  name: string,
  value: Value,
  allowed: readonly Value[],
): Value {
  if (allowed.includes(value)) return value;
  throw new OptionError(`${name} must be one of ${allowed.join(', ')}, not ${inspect(value)}`);
}

/** Control characters and lone surrogates have no place in XML, and so none in a YANG string. */
export function checkText(name: string, value: unknown): void {
  if (typeof value === 'string' && /^(?:[^\p{Cc}\p{Cs}\uFFFE\uFFFF]|[\t\n\r])+$/u.test(value)) return;
  throw new OptionError(`${name} must be text without control characters, not ${inspect(value)}`);
}
