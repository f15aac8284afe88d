import fc from 'fast-check';
import { expect, it } from 'vitest';
import { fuzzing } from '../testing/fuzz.js';
import { readCapture } from './read-capture.js';

const UDP = '0001 0002 000c 0000 abababab';
const IPV4 = `4500 0020 0007 0000 4011 0000 7f000001 7f000002 ${UDP}`;
const IPV6 = `6000 0000 0014 2c40 ${'1'.padStart(32, '0').repeat(2)} 1100 0000 00000007 ${UDP}`;
const SAMPLES = [
  `a1b2c3d4 00020004 00000000 00000000 0000ffff 00000001
   00000002 00000000 00000032 00000032 ${'00'.repeat(12)} 8100 0006 0800 ${IPV4}`,
  `0a0d0d0a 0000001c 1a2b3c4d 00010000 ffffffffffffffff 0000001c
   00000001 0000001c 00650000 0000ffff 0009 0001 09000000 0000001c
   00000006 0000005c 00000000 00000000 77359400 0000003c 0000003c ${IPV6} 0000005c
   00000003 00000030 00000020 ${IPV4} 00000030`,
].map((text) => Buffer.from(text.replace(/\s/g, ''), 'hex'));

it('reads the undamaged samples', () => {
  expect(SAMPLES.map((file) => [...readCapture(file)].map(({ time }) => time))).toEqual([
    [2000],
    [2000, 2000],
  ]);
});

it('reads a damaged capture or refuses it in its own words', () => {
  const edits = fc.array(fc.tuple(fc.nat(250), fc.nat(255)), { maxLength: 6 });
  fc.assert(
    fc.property(fc.constantFrom(...SAMPLES), edits, fc.option(fc.nat(250)), (sample, changes, cut) => {
      const file = Buffer.from(sample.subarray(0, cut ?? undefined));
      for (const [at, value] of changes) file[at] = value;
      try {
        for (const { time } of readCapture(file, { onSkipped: () => undefined })) expect(time).not.toBeNaN();
      } catch (error) {
        expect((error as Error).message).toMatch(/^the (capture|file) /);
      }
    }),
    fuzzing(3000),
  );
});
