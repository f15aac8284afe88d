import fc from 'fast-check';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { Entry, EntryList, type DataObject } from '../tree/index.js';
import { ByteWriter, encoderFor, parseTree, treeToJson, type Encoding } from './index.js';
import { EncodedEntries } from './encoded-entries.js';
import { encode, pensWithCounters, root, schema } from './testing/sample.js';

const runs = {
  numRuns: 40 * Number(process.env.FUZZ_FACTOR ?? 1),
  seed: Number(process.env.FUZZ_SEED ?? 8641),
};

const ENCODINGS = ['json', 'xml', 'cbor'] as const;
/** More than a block waits before it makes an encoded block. */
const WARM_UP = 10;

const notes = (count: number) => Array.from({ length: count }, (_, at) => `note ${at}`);
const pens = (data: DataObject) => (data['zoo:pens'] as DataObject).pen as EntryList;
const withPens = (pen: EntryList) => ({ 'zoo:pens': { pen } });

/** Odd slots are those of 32-bit counters. */
function reading(count: bigint) {
  const read = (slot: number) => {
    const value = (count + BigInt(slot >> 1)) % 2n ** (slot % 2 ? 32n : 64n);
    return value < 2n ** 53n ? Number(value) : value;
  };
  return { read };
}

function expectPlainBytes(format: Encoding, data: DataObject, count: bigint) {
  const plain = encode(format, parseTree(root, treeToJson(root, data, reading(count))));
  expect(encode(format, data, reading(count)).toString('latin1')).toBe(plain.toString('latin1'));
}

function warmed(format: Encoding, entries: number, count: bigint) {
  const data = pensWithCounters(notes(entries));
  for (let round = 0; round < WARM_UP; round++) encode(format, data, reading(count));
  return data;
}

afterEach(() => vi.restoreAllMocks());

describe('a list that is written again and again', () => {
  it.each(ENCODINGS)('has its counters exact in %s, at each change of width', (format) => {
    const written = vi.spyOn(EncodedEntries.prototype, 'write');
    const decimal = Array.from({ length: 19 }, (_, power) => 10n ** BigInt(power + 1));
    for (const edge of [...decimal, 24n, 2n ** 8n, 2n ** 16n, 2n ** 32n, 2n ** 53n, 2n ** 64n]) {
      const data = warmed(format, 5, edge - 2n);
      written.mockClear();
      for (const count of [edge - 2n, edge - 1n, edge, edge - 5n]) expectPlainBytes(format, data, count);
      expect(written).toHaveBeenCalledTimes(4);
    }
  });

  it('gives the plain bytes, whatever happens to its counters and entries', () => {
    const count = fc.tuple(fc.bigInt(0n, 2n ** 64n - 1n), fc.bigInt(0n, 63n)).map(([bits, by]) => bits >> by);
    const step = fc.record({
      count,
      at: fc.nat(40),
      edit: fc.constantFrom('none', 'none', 'change', 'remove'),
    });
    const steps = fc.array(step, { maxLength: 12 });
    fc.assert(
      fc.property(fc.constantFrom(...ENCODINGS), fc.nat(40), count, steps, (format, extra, first, all) => {
        let data = warmed(format, 13 + extra, first);
        for (const { count, at, edit } of all) {
          const list = pens(data);
          const entry = list.at(at % list.end);
          if (entry && edit === 'remove') data = withPens(list.without(entry.key));
          if (entry && edit === 'change')
            data = withPens(list.with(new Entry(entry.key, { ...entry.data, note: 'new' })));
          for (let round = 0; round < at / 2; round++) encode(format, data, reading(count));
          expectPlainBytes(format, data, count);
        }
      }),
      runs,
    );
  });

  it('keeps the bytes of the entries that have not changed', () => {
    const list = pens(warmed('json', 48, 1n));
    const entry = list.at(20)!;
    const written = vi.spyOn(EncodedEntries.prototype, 'write');
    expectPlainBytes('json', withPens(list.with(new Entry(entry.key, { ...entry.data, note: 'new' }))), 1n);
    expect(written).toHaveBeenCalledTimes(2);
  });

  it('gives the same bytes in slices', () => {
    const data = warmed('json', 50, 7n);
    const slices = encoderFor(schema, 'json').slices(root, data, reading(1234n));
    const out = new ByteWriter();
    while (!slices.write(out, 1));
    expect(Buffer.from(out.view())).toEqual(encode('json', pensWithCounters(notes(50)), reading(1234n)));
  });

  it('caches no block of entries that would overrun a slice', () => {
    const data = pensWithCounters(notes(16).map((note) => note.repeat(1000)));
    const written = vi.spyOn(EncodedEntries.prototype, 'write');
    for (let round = 0; round < 2 * WARM_UP; round++) expectPlainBytes('json', data, 5n);
    expect(written).not.toHaveBeenCalled();
  });

  // The last test, since it uses up the room of this thread.
  it('keeps at most 32 MiB of encoded blocks', () => {
    const long = notes(16).map((note) => note.padEnd(2500));
    const lists = Array.from({ length: 1000 }, () => pensWithCounters(long));
    const out = new ByteWriter();
    const writeAll = () =>
      lists.forEach((data) => {
        out.length = 0;
        encoderFor(schema, 'json').writeObject(out, root, data, reading(5n));
      });
    for (let round = 0; round < WARM_UP; round++) writeAll();
    const written = vi.spyOn(EncodedEntries.prototype, 'write');
    writeAll();
    expect(written.mock.calls.length).toBeGreaterThan(0);
    expect(written.mock.calls.length * 16 * 2500).toBeLessThan(32 << 20);
  });
});
