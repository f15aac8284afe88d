import { describe, expect, it } from 'vitest';
import { BatchWriter } from './batch.js';
import { pack, unpack } from './packing.js';

describe('pack', () => {
  it('needs no new memory once it has room for the value', () => {
    const value = 'x'.repeat(100_000);
    const { buffer } = pack(value);
    const buffers = new Set(Array.from({ length: 100 }, () => pack(value).buffer));
    expect([...buffers].map((each) => each === buffer)).toEqual([true]);
  });

  it('does not write over a batch that has been taken', () => {
    const writer = new BatchWriter();
    writer.step(7);
    const first = writer.take();
    writer.step(8);
    const second = writer.take();
    expect([first, second].map((batch) => (unpack(batch) as number[]).at(-1))).toEqual([7, 8]);
  });
});
