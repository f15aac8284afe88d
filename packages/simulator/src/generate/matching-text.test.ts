import { compilePattern } from '@yangcast/yang';
import { describe, expect, it } from 'vitest';
import { Dice } from './dice.js';
import { matchingText } from './matching-text.js';

function textFor(sources: string[], min = 0n, max = 10_000n) {
  const patterns = sources.map((source) => compilePattern(source));
  return matchingText({ patterns, lengths: [{ min, max }] }, new Dice(1));
}

describe('a text from patterns', () => {
  it.each([
    '[0-9a-f]{2}(\\.[0-9a-f]{4}){3,9}\\.00',
    '\\$6\\$[a-z]{16}\\$[A-Z./]{86}',
    'on|off',
    '',
    '[α-ω]+',
  ])('matches %s', (source) => {
    expect(textFor([source])).toMatch(new RegExp(`^(?:${source})$`));
  });

  it('has an allowed length', () => {
    expect(textFor(['(ab)+'], 101n, 102n)).toBe('ab'.repeat(51));
  });

  it('is undefined where there is none', () => {
    expect(textFor(['a+', 'b+'])).toBeUndefined();
  });
});
