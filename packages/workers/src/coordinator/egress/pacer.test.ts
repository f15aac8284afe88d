import { expect, it } from 'vitest';
import { Pacer } from './pacer.js';

it.each([
  { backlogged: false, pause: 50, bytes: 8_000 },
  { backlogged: true, pause: 50, bytes: 50_000 },
  { backlogged: true, pause: 5000, bytes: 100_000 },
])(
  'saves $bytes bytes of 1,000 a millisecond in $pause ms, backlogged: $backlogged',
  ({ backlogged, pause, bytes }) => {
    const pacer = new Pacer(8e6, 0);
    pacer.spend(pacer.available);
    pacer.refill(pause, backlogged);
    expect(pacer.available).toBe(bytes);
  },
);
