import { describe, expect, it } from 'vitest';
import { toJsonText } from './json-text.js';

describe('toJsonText', () => {
  it('keeps empty objects, and writes a bigint as a string', () => {
    expect(toJsonText({ a: {}, b: 2n ** 64n - 1n })).toBe('{"a":{},"b":"18446744073709551615"}');
  });

  it.each([
    ['Map', new Map([['a', 1]])],
    ['Set', new Set([1])],
    ['Promise', Promise.resolve({})],
  ])('refuses a %s, which would empty the node', (name, value) => {
    expect(() => toJsonText({ node: value })).toThrow(`the value is not JSON: it holds a ${name}`);
  });
});
