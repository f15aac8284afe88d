import { describe, expect, it } from 'vitest';
import { ByteWriter, Token } from './byte-writer.js';

const text = (bytes: Uint8Array) => Buffer.from(bytes).toString();

describe('ByteWriter', () => {
  it('keeps what it holds as it grows', () => {
    const out = new ByteWriter(1);
    out.ascii('abc');
    out.token(Token.of('defgh', 0x69));
    out.utf8('é😀');
    out.raw(Buffer.from('x'.repeat(100)));
    expect(text(out.view())).toBe(`abcdefghié😀${'x'.repeat(100)}`);
  });

  it.each(['', '01', '010203040506f07f09', 'ffffffffffffffff', '0000000000000080', '0100000000000000'])(
    'writes the token %s exactly, whatever double its bytes spell',
    (hex) => {
      const out = new ByteWriter(1);
      out.token(Token.of(...Buffer.from(hex, 'hex')));
      expect(Buffer.from(out.view()).toString('hex')).toBe(hex);
    },
  );

  it.each([3, 900])('gives away %i bytes that can be transferred, and goes on', (count) => {
    const out = new ByteWriter(1000);
    out.ascii('a'.repeat(count));
    const taken = out.take();
    out.ascii('next');
    const moved = structuredClone(taken, { transfer: [taken.buffer] });
    expect([text(moved), taken.length, text(out.take())]).toEqual(['a'.repeat(count), 0, 'next']);
  });

  it('writes into a recycled buffer', () => {
    const out = new ByteWriter(8);
    out.ascii('first');
    const { buffer } = out.take();
    out.recycle(buffer);
    out.ascii('second');
    expect(text(out.take())).toBe('second');
    expect(out.bytes.buffer).toBe(buffer);
  });
});
