import { describe, expect, it } from 'vitest';
import { beats, configurationOf, findBest, type Setting } from './search.js';

const HOLDER = { dropped: 0, perSecond: 1000, cpuUs: 100, delayMs: 1 };

describe('a setting', () => {
  it.each([
    ['wins by sending more', { perSecond: 1200, cpuUs: 200 }, true],
    ['wins by less CPU', { cpuUs: 80 }, true],
    ['does not win within the noise', { perSecond: 1050, cpuUs: 95 }, false],
    ['does not win by dropping', { dropped: 1, cpuUs: 10 }, false],
    ['does not win by sending less', { perSecond: 800, cpuUs: 10 }, false],
    ['does not win by a long delay', { delayMs: 10, cpuUs: 80 }, false],
  ])('%s', (_, change, wins) => {
    expect(beats({ ...HOLDER, ...change }, HOLDER)).toBe(wins);
  });
});

describe('the search', () => {
  const start = { workers: 1, batchSize: 512, batchDelay: 0 };
  const search = (figuresOf: (setting: Setting) => object) =>
    findBest({
      start,
      cores: 4,
      rounds: 1,
      measure: (setting) => Promise.resolve({ ...HOLDER, ...figuresOf(setting) }),
      onStage: () => undefined,
    });

  it('keeps the given setting where nothing is clearly better', async () => {
    expect(await search(() => ({}))).toEqual(start);
  });

  it('finds the fewest workers that keep up, and then the cheapest batches', async () => {
    const best = await search(({ workers, batchSize }) => ({
      dropped: workers < 2 ? 50 : 0,
      cpuUs: batchSize > 512 ? 50 : 100,
    }));
    expect(configurationOf(best)).toBe('pool:\n  workers: 2\n  batchSize: 4096\n  batchDelay: 0ms\n');
  });
});
