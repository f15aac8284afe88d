import type { Endpoint } from '@yangcast/common';
import { parseDuration, parseRate } from '@yangcast/engine';
import { didYouMean } from '@yangcast/yang';
import { Option } from 'commander';
import { ScenarioError } from '../errors.js';
import type { Slice } from '../ledger/report.js';
import { isPage } from '../ledger/write-report.js';
import { parseEndpoint } from '../scenario/values.js';

/** Reads a flag's value. `name` is the flag's, for the error. */
export type Reader<Value> = (text: string, name: string) => Value;

export function flag<Value>(syntax: string, help: string, read: Reader<Value>): Option {
  const option = new Option(syntax, help);
  return option.argParser((text) => read(text, option.long ?? syntax));
}

export function repeatedFlag<Value>(syntax: string, help: string, read: Reader<Value>): Option {
  const option = new Option(syntax, `${help} (repeats)`);
  return option.argParser<Value[]>((text, earlier: Value[] | undefined) => [
    ...(earlier ?? []),
    read(text, option.long ?? syntax),
  ]);
}

function refusal(name: string, demand: string, text: string, hint = ''): ScenarioError {
  return new ScenarioError(`${name} must be ${demand}, not '${text}'${hint}`);
}

/** A value that starts with two dashes is the next flag, taken because the value was forgotten. */
export const text: Reader<string> = (value, name) => {
  if (value === '' || value.startsWith('--')) throw new ScenarioError(`${name} needs a value`);
  return value;
};

export const jsonReport: Reader<string> = (value, name) => {
  if (isPage(value)) throw refusal(name, 'a JSON file', value, '; run, merge and reconcile write a page');
  return text(value, name);
};

export const htmlReport: Reader<string> = (value, name) => {
  if (isPage(value)) return value;
  throw refusal(name, 'a file that ends in .html', value, '; for JSON there is --json');
};

export function whole(min: number, max: number): Reader<number> {
  return (value, name) => {
    if (/^\d+$/.test(value) && Number(value) >= min && Number(value) <= max) return Number(value);
    throw refusal(name, `a whole number from ${min} to ${max}`, value);
  };
}

/** A port alone is on loopback. */
export function listenAddress(lowestPort: number): Reader<Endpoint> {
  return (value, name) =>
    value.includes(':')
      ? parseEndpoint(value, name)
      : { host: '127.0.0.1', port: whole(lowestPort, 65_535)(value, name) };
}

export function choice<const Value extends string>(...values: Value[]): Reader<Value> {
  return (value, name) => {
    const found = values.find((each) => each === value);
    if (found === undefined)
      throw refusal(name, `one of ${values.join(', ')}`, value, didYouMean(value, values));
    return found;
  };
}

/** Checks a value now, while its flag's name is known, and passes it on as it was written. */
export function checkedBy(parse: Reader<unknown>): Reader<string> {
  return (value, name) => {
    parse(value, name);
    return value;
  };
}

export const duration = checkedBy(parseDuration);
export const rate = checkedBy(parseRate);

export const probability: Reader<number> = (value, name) => {
  const [, amount, percent] = /^(\d*\.?\d+)(%?)$/.exec(value) ?? [];
  const chance = Number(amount) / (percent ? 100 : 1);
  if (chance <= 1) return chance;
  throw refusal(name, 'a probability such as 0.01 or 1%', value);
};

export const slice: Reader<Slice> = (value, name) => {
  const [index = NaN, count = NaN] = /^(\d{1,9})\/(\d{1,9})$/.exec(value)?.slice(1).map(Number) ?? [];
  if (index < count) return { index, count };
  throw refusal(name, 'I/N with I from 0 to N-1, such as 0/4', value);
};
