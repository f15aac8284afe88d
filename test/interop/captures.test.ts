import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { decodePayload, readCapture, Reassembler, type ReceivedMessage } from '@yangcast/transport-udp';
import { describe, expect, it } from 'vitest';
import { temporaryFolder } from '../../packages/transport-udp/src/testing/harness.js';
import { python, run, shared } from './outside.js';

const files = readdirSync(shared('captures'));
const names = files.filter((file) => file.endsWith('.pcap')).map((file) => file.replace(/\.pcap$/, ''));

function reassemble(path: string) {
  const messages: ReceivedMessage[] = [];
  const reassembler = new Reassembler({ onMessage: (message) => messages.push(message) });
  for (const { payload, sourceAddress, sourcePort, time } of readCapture(readFileSync(path))) {
    reassembler.push(payload, sourceAddress, sourcePort, time);
  }
  reassembler.expire(Infinity);
  return { messages, stats: reassembler.stats() };
}

describe.each(names)('the capture %s', (name) => {
  const path = shared('captures', `${name}.pcap`);

  it('decodes in full, and holds the payloads that were extracted from it', () => {
    const { messages, stats } = reassemble(path);
    expect(stats).toMatchObject({
      malformed: 0,
      duplicates: 0,
      incomplete: name.endsWith('distributed') ? 1 : 0,
    });
    for (const message of messages) expect(decodePayload(message)).toBeTypeOf('object');
    const extracts = files.filter((file) => file.startsWith(`${name}.`) && !file.endsWith('.pcap'));
    expect(extracts.length).toBeGreaterThan(1);
    for (const extract of extracts) {
      const kind = extract.split('.')[1]!;
      const first = messages.find(({ payload }) => payload.includes(`:${kind}`));
      expect(first?.payload.toString('latin1'), extract).toBe(
        readFileSync(shared('captures', extract), 'latin1'),
      );
    }
  });

  it('reads the same after editcap makes it pcapng', () => {
    const converted = join(temporaryFolder(), 'converted.pcapng');
    run('editcap', ['-F', 'pcapng', path, converted]);
    const summary = (file: string) =>
      [...readCapture(readFileSync(file))].map((found) => ({
        ...found,
        payload: found.payload.toString('hex'),
      }));
    expect(summary(converted)).toEqual(summary(path));
  });
});

it("decodes a router's CBOR as cbor2 does", () => {
  const path = shared('captures', '6wind-vsr-cbor-2025-03.push-update.cbor');
  const script = 'import cbor2, json, sys; print(json.dumps(cbor2.load(open(sys.argv[1], "rb"))))';
  expect(decodePayload({ encoding: 'cbor', payload: readFileSync(path) })).toEqual(
    JSON.parse(run(python, ['-c', script, path])),
  );
});
