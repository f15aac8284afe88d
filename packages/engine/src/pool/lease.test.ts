import { expect, it } from 'vitest';
import { Lease } from './lease.js';

it('frees a buffer only after its last holder', () => {
  const buffer = new ArrayBuffer(64);
  const spares: ArrayBuffer[] = [];
  const lease = new Lease(buffer, spares);
  const held = Lease.hold(new Uint8Array(buffer, 8, 8));
  expect(Lease.hold(new Uint8Array(buffer, 8, 8).slice())).toBeUndefined();
  expect(Lease.detach(new Uint8Array(buffer)).buffer).not.toBe(buffer);
  lease.release();
  expect(spares).toEqual([]);
  held?.release();
  expect(spares[0]).toBe(buffer);
});
