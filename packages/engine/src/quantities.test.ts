import { expect, it } from 'vitest';
import { parseDuration, parseRate } from './quantities.js';

it('reads durations in milliseconds, without binary rounding', () => {
  expect([250, '0', '100ms', '1.1s', '2m', ' 1 H ', '1d'].map((each) => parseDuration(each))).toEqual([
    250, 0, 100, 1100, 120_000, 3_600_000, 86_400_000,
  ]);
});

it('reads rates in bits a second', () => {
  expect([8, '1e9', '2.5Gbit', '100mbit', 'unlimited'].map((each) => parseRate(each))).toEqual([
    8,
    1e9,
    2.5e9,
    1e8,
    Infinity,
  ]);
});

it.each(['', 's', '-1s', '5 weeks', '1constructor', NaN, -1])('refuses %j as either', (quantity) => {
  expect(() => parseDuration(quantity, 'period')).toThrow('period must be a time');
  expect(() => parseRate(quantity, 'rate')).toThrow('rate must be bits a second');
});
