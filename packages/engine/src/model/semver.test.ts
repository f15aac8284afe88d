import { describe, expect, it } from 'vitest';
import { isCompatible, semverOf } from './semver.js';

describe('YANG Semver', () => {
  it.each([
    ['1.2.3', '1.2.3'],
    ['1.2.4', '1.2.3'],
    ['1.10.0', '1.9.7'],
    ['1.1.1_compatible', '1.1.0'],
    ['1.1.1_compatible', '1.0.0'],
    ['1.1.2_compatible', '1.1.1_compatible'],
    ['1.1.2_non_compatible', '1.1.2_non_compatible'],
    ['1.2.3-draft.1+build', '1.2.3'],
    ['0.2.0', '0.2.0'],
  ])('%s serves a subscriber that wants %s', (offered, wanted) => {
    expect(isCompatible(offered, wanted)).toBe(true);
  });

  it.each([
    ['2.0.0', '1.2.3'],
    ['1.2.2', '1.2.3'],
    ['1.1.9', '1.2.0'],
    ['1.1.2_non_compatible', '1.1.0'],
    ['1.3.1_non_compatible', '1.2.0'],
    ['1.2.2_non_compatible', '1.2.1_non_compatible'],
    ['1.2.0', '1.1.1_compatible'],
    ['0.3.0', '0.2.0'],
    ['spring', 'spring'],
  ])('%s does not serve a subscriber that wants %s', (offered, wanted) => {
    expect(isCompatible(offered, wanted)).toBe(false);
  });

  it('does not take a free-text label for a version', () => {
    expect(
      ['1.0.0', 'R1.0', '1.0', `1.0.0-${'a'.repeat(128)}`].map((version) => semverOf({ version })),
    ).toEqual(['1.0.0', undefined, undefined, undefined]);
  });
});
