import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { DataError } from '../errors.js';
import {
  ByteWriter,
  encoderFor,
  NO_COUNTERS,
  parseJson,
  parseTree,
  parseXml,
  splitTree,
  treeToJson,
  xmlToJson,
} from './index.js';
import { encode, pensWithCounters, root, sampleData, schema } from './testing/sample.js';
import { rewriteNames } from './xpath-names.js';

const runs = {
  numRuns: 150 * Number(process.env.FUZZ_FACTOR ?? 1),
  seed: Number(process.env.FUZZ_SEED ?? 9254),
};

const text = fc.string({
  unit: fc.constantFrom(...Array.from('ab <>&"\'\\/,%:\r\n\té😀\x7f')),
  maxLength: 5,
});
const encoding = fc.constantFrom('json', 'xml', 'cbor');
const animal = fc.record({ row: text, id: fc.nat(255), note: text }, { requiredKeys: ['row', 'id'] });
const pen = fc.record(
  {
    name: text,
    note: text,
    visits: fc.bigInt(0n, 2n ** 64n - 1n).map(String),
    animal: fc.uniqueArray(animal, { selector: ({ id }) => id }),
    tag: fc.uniqueArray(text, { maxLength: 2 }),
    'farm:barn': fc.record({ size: fc.nat(65_535) }),
  },
  { requiredKeys: ['name'] },
);
const tree = fc
  .tuple(text, fc.uniqueArray(pen, { selector: ({ name }) => name }))
  .map(([words, pens]) => parseTree(root, { 'zoo:types': { text: words }, 'zoo:pens': { pen: pens } }));

/** A document with a few characters put in or cut out. */
const damaged = (document: string) =>
  fc
    .array(fc.tuple(fc.nat(document.length), fc.nat(3), fc.string({ maxLength: 2 })), { maxLength: 3 })
    .map((cuts) =>
      cuts.reduce(
        (result, [at, length, put]) => result.slice(0, at) + put + result.slice(at + length),
        document,
      ),
    );

function failureOf(action: () => unknown): unknown {
  try {
    action();
    return undefined;
  } catch (error) {
    return error;
  }
}

/** Each leaf that is no key, with the keys above it; and each entry that has only keys. */
function facts(json: any, path = ''): string[] {
  if (typeof json !== 'object') return [`${path}=${json}`];
  if (Array.isArray(json)) return json.flatMap((item) => facts(item, path));
  const { name, row, id, ...rest } = json;
  const here = path + JSON.stringify([name, row, id]);
  const below = Object.entries(rest).flatMap(([member, value]) => facts(value, `${here}/${member}`));
  return below.length > 0 ? below : [here];
}

describe('reading', () => {
  it('parses JSON as JSON.parse does', () => {
    const value = fc
      .jsonValue()
      .map((json) => JSON.stringify(json, (_, v) => (typeof v === 'number' ? v % 2 ** 53 : v), 1));
    fc.assert(
      fc.property(value, (json) => JSON.stringify(parseJson(json), null, 1) === json),
      runs,
    );
  });

  it('refuses damaged JSON if JSON.parse does, and only with a DataError', () => {
    fc.assert(
      fc.property(damaged(JSON.stringify(sampleData)), (json) => {
        if (failureOf(() => JSON.parse(json))) expect(() => parseJson(json)).toThrow(DataError);
        const failure = failureOf(() => parseTree(root, parseJson(json)));
        if (failure) expect(failure).toBeInstanceOf(DataError);
      }),
      runs,
    );
  });

  it('refuses damaged XML only with a DataError', () => {
    fc.assert(
      fc.property(damaged(encode('xml', parseTree(root, sampleData)).toString()), (xml) => {
        const failure = failureOf(() => xmlToJson(schema, root, parseXml(`<a>${xml}</a>`).children));
        if (failure) expect(failure).toBeInstanceOf(DataError);
      }),
      runs,
    );
  });

  it('changes nothing in an expression but its prefixes', () => {
    const unchanged = { prefix: (written?: string) => written, literal: (content: string) => content };
    fc.assert(
      fc.property(
        damaged("/a:b[c='d:e' and f(../g:*) > 1.5]/h"),
        (xpath) => rewriteNames(xpath, unchanged) === xpath,
      ),
      runs,
    );
  });
});

describe('writing', () => {
  it('loses nothing in JSON or XML', () => {
    fc.assert(
      fc.property(tree, (data) => {
        const json = treeToJson(root, data);
        expect(JSON.parse(encode('json', data).toString())).toEqual(json);
        expect(
          xmlToJson(schema, root, parseXml(`<a>${encode('xml', data).toString()}</a>`).children),
        ).toEqual(json);
      }),
      runs,
    );
  });

  it('writes a counter as it writes the same value in a plain leaf', () => {
    fc.assert(
      fc.property(encoding, text, fc.bigInt(0n, 2n ** 64n - 1n), fc.nat(63), (format, note, bits, shift) => {
        const count = bits >> BigInt(shift);
        const read = (slot: number) =>
          slot === 1 ? Number(count % 2n ** 32n) : count < 2n ** 53n ? Number(count) : count;
        const data = pensWithCounters([note]);
        const plain = encode(format, parseTree(root, treeToJson(root, data, { read }))).toString('hex');
        for (let round = 0; round < 3; round++)
          expect(encode(format, data, { read }).toString('hex')).toBe(plain);
      }),
      runs,
    );
  });

  it('writes the same bytes in slices of any size', () => {
    fc.assert(
      fc.property(tree, encoding, fc.nat(200), fc.boolean(), (data, format, budget, cached) => {
        if (cached) encode(format, data);
        const slices = encoderFor(schema, format).slices(root, data, NO_COUNTERS);
        const chunks = [];
        for (let done = false; !done;) {
          const out = new ByteWriter(8);
          done = slices.write(out, budget);
          expect(out.length).toBeLessThan(budget + 500);
          chunks.push(out.take());
        }
        expect(Buffer.concat(chunks).toString('hex')).toBe(encode(format, data).toString('hex'));
      }),
      runs,
    );
  });

  it('splits a tree into parts that fit and hold everything once', () => {
    fc.assert(
      fc.property(tree, encoding, fc.integer({ min: 260, max: 900 }), (data, format, maxBytes) => {
        const parts = [...splitTree(encoderFor(schema, format), root, data, NO_COUNTERS, maxBytes)];
        for (const part of parts) expect(encode(format, part).length).toBeLessThanOrEqual(maxBytes);
        expect(parts.flatMap((part) => facts(treeToJson(root, part)))).toEqual(facts(treeToJson(root, data)));
      }),
      runs,
    );
  });
});
