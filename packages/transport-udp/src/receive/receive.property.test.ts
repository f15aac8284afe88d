import { isIP, SocketAddress } from 'node:net';
import { canonicalAddress } from '@yangcast/common';
import { Encoder } from 'cbor-x';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { decodePayload, Reassembler } from '../index.js';
import { datagram } from '../testing/datagram.js';
import { fuzzing } from '../testing/fuzz.js';

it('delivers each message once, whatever the order and repetition of its segments', () => {
  const messages = fc.array(fc.array(fc.string(), { minLength: 1, maxLength: 5 }), {
    minLength: 1,
    maxLength: 8,
  });
  const shuffled = messages.chain((all) => {
    const datagrams = all.flatMap((pieces, id) =>
      pieces.map((piece, index) => datagram((id - 3) >>> 0, piece, [index, index === pieces.length - 1])),
    );
    const twice = [...datagrams, ...datagrams];
    return fc.tuple(fc.constant(all), fc.shuffledSubarray(twice, { minLength: twice.length }));
  });
  fc.assert(
    fc.property(shuffled, ([all, datagrams]) => {
      const texts: string[] = [];
      const reassembler = new Reassembler({
        onMessage: ({ messageId, payload }) => (texts[(messageId + 3) >>> 0] = payload.toString()),
      });
      for (const bytes of datagrams) reassembler.push(bytes, '::1', 1, 0);
      expect(texts).toEqual(all.map((pieces) => pieces.join('')));
      expect(reassembler.stats()).toMatchObject({ messages: all.length, duplicates: all.length, gaps: [] });
      expect(reassembler.memoryUsed).toBe(0);
    }),
    fuzzing(300),
  );
});

it('keeps its limits and its accounts on damaged datagrams', () => {
  const damaged = fc
    .tuple(fc.nat(6), fc.string(), fc.nat(3), fc.boolean(), fc.nat(40), fc.nat(255))
    .map(([id, text, segment, last, at, value]) => {
      const bytes = datagram(id, text, [segment, last]);
      bytes[at] = value;
      return bytes;
    });
  fc.assert(
    fc.property(fc.array(fc.tuple(damaged, fc.nat(1)), { size: 'medium' }), (arrivals) => {
      const reassembler = new Reassembler({ onMessage: () => undefined, maxMemory: 2000, timeout: 20 });
      for (const [now, [bytes, port]] of arrivals.entries()) {
        reassembler.push(bytes, '::1', port, now);
        expect(reassembler.memoryUsed).toBeLessThanOrEqual(2000);
      }
      reassembler.expire(Infinity);
      const { gaps, missing } = reassembler.stats();
      const named = gaps
        .flatMap(({ ranges }) => ranges)
        .reduce((sum, [first, last]) => sum + last - first + 1, 0);
      expect([named, reassembler.memoryUsed]).toEqual([missing, 0]);
    }),
    fuzzing(300),
  );
});

it('decodes the CBOR that cbor-x encodes', () => {
  const encoder = new Encoder({ useRecords: false, variableMapSize: true });
  fc.assert(
    fc.property(fc.json({ maxDepth: 4 }), (text) => {
      const value: unknown = JSON.parse(text);
      expect(JSON.stringify(decodePayload({ encoding: 'cbor', payload: encoder.encode(value) }))).toBe(
        JSON.stringify(value),
      );
    }),
    fuzzing(300),
  );
});

it('decodes any bytes as CBOR or refuses them with a cause', () => {
  fc.assert(
    fc.property(fc.uint8Array({ maxLength: 30 }), (payload) => {
      try {
        decodePayload({ encoding: 'cbor', payload });
      } catch (error) {
        expect((error as Error).message).toMatch(/ at byte \d+$|utf-8/);
      }
    }),
    fuzzing(2000),
  );
});

it('reads 64-bit integers in JSON exactly, and leaves strings alone', () => {
  fc.assert(
    fc.property(fc.bigInt(-(2n ** 63n), 2n ** 64n - 1n), fc.string(), (integer, text) => {
      const payload = Buffer.from(`[${JSON.stringify(`${text} ${integer}`)},${integer}]`);
      const exact = Number.isSafeInteger(Number(integer)) ? Number(integer) : integer;
      expect(decodePayload({ encoding: 'json', payload })).toEqual([`${text} ${integer}`, exact]);
    }),
    fuzzing(300),
  );
});

it('spells IPv6 addresses as Node does', () => {
  const sparse = fc.array(fc.constantFrom('0', '0', '10', 'a00', '1'), { minLength: 8, maxLength: 8 });
  fc.assert(
    fc.property(
      fc.oneof(
        fc.ipV6(),
        sparse.map((groups) => groups.join(':')),
      ),
      (address) => {
        fc.pre(isIP(address) === 6);
        const spelled = new SocketAddress({ address, family: 'ipv6' }).address;
        fc.pre(!spelled.includes('.'));
        expect(canonicalAddress(address)).toBe(spelled);
      },
    ),
    fuzzing(500),
  );
});
