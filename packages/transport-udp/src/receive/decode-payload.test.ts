import { describe, expect, it } from 'vitest';
import { decodePayload } from './decode-payload.js';

const cbor = (hex: string) => decodePayload({ encoding: 'cbor', payload: Buffer.from(hex, 'hex') });

describe('decoding a payload', () => {
  it.each([
    ['1bffffffffffffffff', 2n ** 64n - 1n],
    ['3b7fffffffffffffff', -(2n ** 63n)],
    ['3affffffff', -(2 ** 32)],
    ['1b0000000000000005', 5],
    ['c482211b7fffffffffffffff', '92233720368547758.07'],
    ['c4822224', '-0.005'],
    ['bf61619ff6ffff', { a: [null] }],
    ['7f61616162ff', 'ab'],
    ['f93e00', 1.5],
  ])('reads the CBOR %s exactly', (hex, value) => {
    expect(cbor(hex)).toEqual(value);
  });

  it('treats __proto__ as a plain key', () => {
    const json = decodePayload({
      encoding: 'json',
      payload: Buffer.from('{"__proto__":18446744073709551615}'),
    });
    expect(Object.entries(json as object)).toEqual([['__proto__', 2n ** 64n - 1n]]);
    expect(Object.entries(cbor('a1695f5f70726f746f5f5fa0') as object)).toEqual([['__proto__', {}]]);
  });

  it('gives XML as text', () => {
    expect(decodePayload({ encoding: 'xml', payload: Buffer.from('<a>é</a>') })).toBe('<a>é</a>');
  });

  it('names the cause of a refusal', () => {
    expect(() => cbor('81'.repeat(1000))).toThrow('nesting is deeper than 512');
    expect(() => cbor('9bffffffffffffffff')).toThrow('the data ends early');
    expect(() => decodePayload({ encoding: 'json', payload: Buffer.from('{') })).toThrow(
      'cannot decode the JSON',
    );
  });
});
