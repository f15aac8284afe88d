import { decodePayload } from '@yangcast/transport-udp';
import { Encoder } from 'cbor-x';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { MessageTemplate } from './message-template.js';

const fuzz = {
  numRuns: 200 * Number(process.env.FUZZ_FACTOR ?? 1),
  seed: Number(process.env.FUZZ_SEED ?? 7),
};
const cbor = new Encoder({ useRecords: false, variableMapSize: true });
const encoders = {
  json: (value: unknown) => Buffer.from(JSON.stringify(value, undefined, 1)),
  cbor: (value: unknown) => Buffer.from(cbor.encode(value)),
};
const stamp = {
  time: Date.parse('2030-01-01T00:00:00.500Z'),
  hostName: 'new "name"',
  sequenceNumber: 70_000,
  publisherId: (captured: number) => captured + 1000,
};

const before = {
  time: '2025-03-04T09:00:00.250123+02:00',
  observed: '2025-03-04T06:59:58Z',
  host: 'é',
  number: 5,
  id: 0,
};
const after = {
  time: '2030-01-01T02:00:00.500123+02:00',
  observed: '2029-12-31T23:59:58Z',
  host: stamp.hostName,
  number: 70_000,
  id: 1000,
};

const message = ({ time, observed, host, number, id }: typeof before, data: unknown) => ({
  'ietf-yp-notification:envelope': {
    'event-time': time,
    hostname: host,
    'sequence-number': number,
    contents: {
      'ietf-yang-push:push-update': {
        'datastore-contents': { hostname: 'kept', timestamp: before.time, data },
        'ietf-yp-observation:timestamp': observed,
        'ietf-distributed-notif:message-publisher-id': [id, id + 1],
      },
    },
  },
});

const fill = (payload: Buffer, encoding: 'json' | 'cbor' | 'xml') =>
  Buffer.concat(new MessageTemplate(payload, encoding).fill(stamp));

describe.each(['json', 'cbor'] as const)('a template of a %s message', (encoding) => {
  const encode = encoders[encoding];

  it('changes identities and times, and no other byte, whatever the data is', () => {
    fc.assert(
      fc.property(fc.jsonValue({ stringUnit: 'grapheme' }), (data) => {
        expect(fill(encode(message(before, data)), encoding)).toEqual(encode(message(after, data)));
      }),
      fuzz,
    );
  });

  it('leaves a damaged message as readable as it was', () => {
    const isReadable = (payload: Buffer) => {
      try {
        decodePayload({ encoding, payload });
        return true;
      } catch {
        return false;
      }
    };
    fc.assert(
      fc.property(fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 3 }), (damage) => {
        const payload = encode(message(before, [1, 'two']));
        for (const [at, byte] of damage) payload[at % payload.length] = byte;
        if (isReadable(payload)) expect(isReadable(fill(payload, encoding))).toBe(true);
        else expect(fill(payload, encoding)).toEqual(payload);
      }),
      fuzz,
    );
  });

  it('passes on unchanged a message that is nested too deeply', () => {
    const deep = Array.from({ length: 600 }).reduce((inner) => ({ inner }), {});
    const payload = encode(message(before, deep));
    expect(fill(payload, encoding).equals(payload)).toBe(true);
  });
});
