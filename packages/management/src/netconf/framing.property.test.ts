import { DataError } from '@yangcast/yang';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { Deframer, frame, type Framing } from './framing.js';

const FUZZ = {
  numRuns: 300 * Number(process.env.FUZZ_FACTOR ?? 1),
  seed: Number(process.env.FUZZ_SEED ?? 6242),
};

const fragment = fc.constantFrom(
  '\n',
  '#',
  '##',
  '\n#',
  '\n##\n',
  '\n#2\n',
  '0',
  '7',
  ']',
  ']]>',
  '>',
  'é',
  '<a/>',
);
const text = fc.array(fragment, { minLength: 1, maxLength: 30 }).map((parts) => parts.join(''));
const sizes = fc.array(fc.integer({ min: 1, max: 20 }), { minLength: 1 });
const framings = fc.constantFrom<Framing>('chunked', 'end-of-message');

function cut(bytes: Buffer, lengths: number[]) {
  const pieces: Buffer[] = [];
  for (let at = 0; at < bytes.length; at += pieces.at(-1)!.length)
    pieces.push(bytes.subarray(at, at + lengths[pieces.length % lengths.length]!));
  return pieces;
}

/** The messages, and then the tag of the error if there is one. */
function read(pieces: Buffer[], framingOf: (index: number) => Framing, limit = 1000) {
  const deframer = new Deframer(limit);
  const results: string[] = [];
  try {
    for (const piece of pieces) {
      deframer.push(piece);
      for (let message; (deframer.framing = framingOf(results.length)), (message = deframer.next());)
        results.push(message.toString());
    }
  } catch (error) {
    if (!(error instanceof DataError)) throw error;
    results.push(error.tag);
  }
  return results;
}

describe('NETCONF framing', () => {
  it('gives back a hello and chunked messages, however they are chunked and delivered', () => {
    fc.assert(
      fc.property(fc.array(text), sizes, sizes, (messages, chunking, delivery) => {
        const chunked = messages.flatMap((message) => [
          ...cut(Buffer.from(message), chunking).flatMap((chunk) => [
            Buffer.from(`\n#${chunk.length}\n`),
            chunk,
          ]),
          Buffer.from('\n##\n'),
        ]);
        const stream = Buffer.concat([Buffer.from('<hello/>]]>]]>'), ...chunked]);
        const received = read(cut(stream, delivery), (index) => (index === 0 ? 'end-of-message' : 'chunked'));
        expect(received).toEqual(['<hello/>', ...messages]);
      }),
      FUZZ,
    );
  });

  it('reads what it writes, up to the limit and not a byte more', () => {
    const unmarked = text.map((message) => `${message}.`).filter((message) => !message.includes(']]>]]>'));
    fc.assert(
      fc.property(unmarked, framings, sizes, (message, framing, delivery) => {
        const bytes = Buffer.from(message);
        const pieces = cut(frame(framing, cut(bytes, delivery)), delivery);
        expect(read(pieces, () => framing, bytes.length)).toEqual([message]);
        expect(read(pieces, () => framing, bytes.length - 1)).toEqual(['too-big']);
      }),
      FUZZ,
    );
  });

  it('reads any bytes alike however they are delivered, and fails only with a DataError', () => {
    const noise = fc.oneof(
      text.map((each) => Buffer.from(each)),
      fc.uint8Array().map((each) => Buffer.from(each)),
    );
    fc.assert(
      fc.property(noise, framings, sizes, (bytes, framing, delivery) => {
        expect(read(cut(bytes, delivery), () => framing, 40)).toEqual(read([bytes], () => framing, 40));
      }),
      FUZZ,
    );
  });

  it.each([
    ['\n#0\n', 'malformed-message'],
    ['\n#01\na', 'malformed-message'],
    ['\n##\n', 'malformed-message'],
    ['\n#1\nab\n##\n', 'malformed-message'],
    ['\n#99999999999', 'malformed-message'],
    ['\n#4294967295\n', 'too-big'],
  ])('refuses %j at once', (stream, tag) => {
    expect(read([Buffer.from(stream)], () => 'chunked')).toEqual([tag]);
  });
});
