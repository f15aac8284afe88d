import type { Range } from '@yangcast/transport-udp';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { fuzz } from '../files/testing/saved.js';
import { markOf } from './collector-line.js';
import { reconcile, type Finding } from './reconcile.js';

const spell = (findings: readonly Finding[]) =>
  findings
    .flatMap(({ firstMessageId, lastMessageId, cause }) =>
      Array.from(
        { length: lastMessageId - firstMessageId + 1 },
        (_, at) => `${firstMessageId + at} ${cause}`,
      ),
    )
    .sort();

it('finds what a comparison of each single ID finds, also where the IDs wrap', () => {
  const fate = fc.record({ lost: fc.boolean(), copies: fc.nat(2) });
  const property = fc.property(
    fc.constantFrom(0, 100, 2 ** 32 - 4),
    fc.array(fate, { minLength: 3, maxLength: 30 }),
    (base, fates) => {
      // The first and the last lie just outside what was sent.
      const all = fates.map((each, at) => ({ ...each, id: (base + at) >>> 0 }));
      const sent = all.slice(1, -1);
      const loss = sent.filter(({ lost }) => lost).map(({ id }) => id);
      const publisher = {
        publisherId: 1,
        device: 'r',
        to: '',
        connections: 1,
        firstMessageId: sent[0]!.id,
        lastMessageId: sent.at(-1)!.id,
        mishaps: { loss },
      };
      const received = all
        .flatMap(({ id, copies }) => Array.from({ length: copies }, (): Range => [id, id]))
        .reverse();
      const result = reconcile([publisher], { byPublisher: new Map([[1, received]]) });

      const missing = sent.filter(({ copies }) => copies === 0);
      const unexpected = all.filter((each) => each.copies > 0 && (each.lost || !sent.includes(each)));
      expect(spell(result.missing)).toEqual(
        missing.map(({ id, lost }) => `${id} ${lost ? 'loss' : 'unexplained'}`).sort(),
      );
      expect(spell(result.unexpected)).toEqual(
        unexpected.map((each) => `${each.id} ${sent.includes(each) ? 'loss' : 'never-sent'}`).sort(),
      );
      expect(result.agrees).toBe(unexpected.length === 0 && missing.every(({ lost }) => lost));
      expect(result.counts.received).toBe(sent.length - missing.length);
    },
  );
  fc.assert(property, fuzz(300));
});

it("finds a message's ids under any wrapping and beside any other JSON", () => {
  const wrappers = fc.array(fc.tuple(fc.constantFrom('payload', 'x:message', '__proto__'), fc.boolean()), {
    maxLength: 4,
  });
  const property = fc.property(
    fc.nat(),
    fc.nat(),
    wrappers,
    fc.jsonValue(),
    (publisherId, messageId, layers, noise) => {
      const line = layers.reduce<unknown>(
        (inner, [name, asText]) => ({ [name]: asText ? JSON.stringify(inner) : inner, noise }),
        { publisher_id: publisherId, 'message-id': messageId },
      );
      expect(markOf(line)).toEqual({ publisherId, messageId });
    },
  );
  fc.assert(property, fuzz(100));
});
