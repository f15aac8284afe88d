import { writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { stringify } from 'yaml';
import { parseDocument } from './document.js';
import { readLines } from './read-lines.js';
import { fuzz, saved } from './testing/saved.js';

it('reads any integer in YAML exactly', async () => {
  const exact = async (value: bigint) =>
    String(await parseDocument(stringify(value), 'a.yaml')) === String(value);
  await fc.assert(fc.asyncProperty(fc.bigInt(-(2n ** 70n), 2n ** 70n), exact), fuzz(100));
});

it('gives any YAML either a value that JSON can hold, or an error that names the file', async () => {
  const token = fc.constantFrom(
    'a',
    ': ',
    '- ',
    '\n',
    ' ',
    '\t',
    '&x ',
    '*x',
    '[',
    ']',
    '{',
    '}',
    '<<',
    '"',
    '!t ',
    '1e999',
    '? ',
  );
  const property = fc.asyncProperty(fc.string({ unit: token, maxLength: 20 }), async (text) => {
    const outcome = await parseDocument(text, 'a.yaml').then(
      (value) => `a.yaml: ${JSON.stringify(value)}`,
      (error: unknown) => (error as Error).message,
    );
    expect(outcome).toMatch(/^a\.yaml:/);
  });
  await fc.assert(property, fuzz(300));
});

it('reads the same lines with any line end and encoding, across chunks', async () => {
  const file = saved('lines', '');
  const lines = fc.array(
    fc.string({ unit: fc.constantFrom('a', 'é', '😀', 'b'.repeat(32_766)), minLength: 1, maxLength: 4 }),
    { minLength: 1 },
  );
  const property = fc.asyncProperty(
    lines,
    fc.constantFrom('\n', '\r\n', '\r'),
    fc.constantFrom('utf8', 'utf16le'),
    async (written, end, encoding) => {
      writeFileSync(file, `\uFEFF${written.join(end)}`, encoding);
      const read = [];
      for await (const line of readLines(file)) read.push(line);
      expect(read).toEqual(written);
    },
  );
  await fc.assert(property, fuzz(30));
});
