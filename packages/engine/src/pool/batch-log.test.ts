import { expect, it } from 'vitest';
import { BatchLog } from './batch-log.js';

it('gives back the batches from a serial on, across reused and oversized slabs', () => {
  const log = new BatchLog();
  const sizeOf = (serial: number) => (serial % 7 === 0 ? 1_500_000 : 100_000 + serial);
  for (let serial = 1; serial <= 60; serial++) {
    log.append(serial, new Uint8Array(sizeOf(serial)).fill(serial));
    if (serial % 20 === 10) log.forgetBefore(serial - 1);
  }
  const kept = Array.from({ length: 12 }, (_, at) => 49 + at);
  expect(Array.from(log.batches(), (batch) => [batch[0], batch.at(-1), batch.length])).toEqual(
    kept.map((serial) => [serial, serial, sizeOf(serial)]),
  );
  expect(log.bytes).toBe(kept.reduce((sum, serial) => sum + 12 + sizeOf(serial), 0));
});
