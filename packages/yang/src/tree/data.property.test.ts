import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Entry, EntryList } from './data.js';

const numRuns = 40 * Number(process.env.FUZZ_FACTOR ?? 1);
const seed = Number(process.env.FUZZ_SEED ?? 32);

/** Runs of keys, so that lists cross the trie's widths and are compacted. */
const step = fc.record({
  back: fc.oneof(fc.constant(0), fc.nat(5)),
  adds: fc.boolean(),
  from: fc.oneof(fc.nat(40), fc.nat(1100)),
  count: fc.oneof(fc.integer({ min: 1, max: 3 }), fc.nat(80), fc.constant(1030)),
});

const same = (a: readonly unknown[], b: readonly unknown[]) =>
  a.length === b.length && a.every((item, at) => item === b[at]);

it('acts as an ordered map in every version, however versions branch', () => {
  const sizes = fc.constantFrom(0, 1, 31, 32, 33, 1023, 1024, 1025);
  const property = fc.property(sizes, fc.array(step, { maxLength: 16, size: 'max' }), (size, steps) => {
    const first = Array.from({ length: size }, (_, key) => new Entry(`${key}`, {}));
    const versions = [
      { list: EntryList.of([...first]), map: new Map(first.map((each) => [each.key, each])) },
    ];
    for (const { back, adds, from, count } of steps) {
      const base = versions.at(-1 - (back % versions.length))!;
      const map = new Map(base.map);
      let { list } = base;
      for (let key = from; key < from + count; key++) {
        const entry = new Entry(`${key}`, {});
        list = adds ? list.with(entry) : list.without(entry.key);
        if (adds) map.set(entry.key, entry);
        else map.delete(entry.key);
      }
      const differing = list.keysDifferingFrom(base.list);
      const changed = [...map.keys(), ...base.map.keys()].filter((key) => map.get(key) !== base.map.get(key));
      expect(changed.filter((key) => !differing.has(key))).toEqual([]);
      versions.push({ list, map });
    }
    const keys = Array.from({ length: 2200 }, (_, key) => `${key}`);
    for (const { list, map } of versions) {
      expect(list.size).toBe(map.size);
      expect(same(list.toArray(), [...map.values()]) && same([...list], [...map.values()])).toBe(true);
      expect(keys.filter((key) => list.get(key) !== map.get(key))).toEqual([]);
    }
  });
  fc.assert(property, { numRuns, seed });
});

it('names only the written key as differing, in a long list', () => {
  const list = EntryList.of(Array.from({ length: 5000 }, (_, key) => new Entry(`${key}`, {})));
  expect([...list.with(new Entry('4000', {})).keysDifferingFrom(list)]).toEqual(['4000']);
});
