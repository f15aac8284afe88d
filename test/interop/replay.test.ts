import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  decodePayload,
  readCapture,
  Reassembler,
  UdpNotifReceiver,
  type ReceivedMessage,
} from '@yangcast/transport-udp';
import { Command } from 'commander';
import { beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { addReplayCommand } from '../../packages/simulator/src/replay/replay-command.js';
import { temporaryFolder } from '../../packages/transport-udp/src/testing/harness.js';
import { python, run, shared } from './outside.js';

const captures = readdirSync(shared('captures')).filter((file) => file.endsWith('.pcap'));
const CHANGED =
  /(^|:)(event-time|eventTime|hostname|sysName|sequence-number|sequenceNumber|anchor-time|message-publisher-ids?)$|^ietf-yp-observation:timestamp$/;

beforeAll(() => void vi.spyOn(console, 'log').mockReturnValue());

async function replay(...args: string[]) {
  const program = new Command().exitOverride();
  addReplayCommand(program);
  await program.parseAsync(['replay', '--quiet', '--speed', 'max', ...args], { from: 'user' });
}

function messagesIn(file: string) {
  const messages: ReceivedMessage[] = [];
  const reassembler = new Reassembler({ onMessage: (message) => messages.push(message) });
  for (const { payload, sourceAddress, sourcePort, time } of readCapture(readFileSync(file)))
    reassembler.push(payload, sourceAddress, sourcePort, time);
  return messages;
}

/** A message as text, without what a replay changes. */
const unchanged = (message: ReceivedMessage) =>
  JSON.stringify(decodePayload(message), (name, value) => (CHANGED.test(name) ? '' : value));

function headerOf(message: ReceivedMessage) {
  const [time, host, sequenceNumber] = Object.values(Object.values(decodePayload(message) as object)[0]);
  return { time: Date.parse(time as string), host, sequenceNumber };
}

describe.each(captures)('a replay of %s', (name) => {
  const capture = shared('captures', name);

  it('reaches a collector as three routers, with new identities and the same contents', async () => {
    const received: ReceivedMessage[] = [];
    const receiver = await UdpNotifReceiver.listen({
      port: 0,
      onMessage: (message) => received.push(message),
    });
    onTestFinished(() => receiver.close());
    const started = Date.now();
    await replay(capture, '--devices', '3', '--rate', '100mbit', '--to', `127.0.0.1:${receiver.port}`);
    await receiver.drain();

    const originals = messagesIn(capture);
    expect(receiver.stats()).toMatchObject({
      sources: 3,
      missing: 0,
      incomplete: 0,
      malformed: 0,
      restarts: 0,
    });
    for (const device of [1, 2, 3]) {
      const own = received.filter(({ sourceAddress }) => sourceAddress === `127.1.0.${device}`);
      expect(own.map(unchanged)).toEqual(originals.map(unchanged));
      const counts = new Map<number, number>();
      for (const message of own) {
        const sequenceNumber = (counts.get(message.publisherId) ?? 0) + 1;
        counts.set(message.publisherId, sequenceNumber);
        expect(headerOf(message)).toMatchObject({ host: `replay-${device}`, sequenceNumber });
        // Some routers write whole seconds.
        expect(headerOf(message).time).toBeGreaterThan(started - 2000);
        expect(message.publisherId % 2 ** 24).toBe(device);
        const named = /message-publisher-id":\s*(\d+)/.exec(String(message.payload))?.[1];
        if (named !== undefined) expect(Number(named) % 2 ** 24).toBe(device);
      }
      expect(counts.size).toBe(new Set(originals.map(({ publisherId }) => publisherId)).size);
    }
  });
});

describe('a recorded replay of a pcapng file', () => {
  it('is read by tshark, and its CBOR by cbor2', async () => {
    const folder = temporaryFolder();
    const [input, output] = [join(folder, 'in.pcapng'), join(folder, 'out.pcap')];
    run('editcap', ['-F', 'pcapng', shared('captures', '6wind-vsr-cbor-2025-03.pcap'), input]);
    await replay(input, '--devices', '2', '--pcap', output);
    const routes = run('tshark', ['-r', output, '-T', 'fields', '-e', 'ip.src', '-e', 'ip.dst']);
    expect(new Set(routes.trim().split('\n'))).toEqual(
      new Set(['127.1.0.1\t127.0.0.1', '127.1.0.2\t127.0.0.1']),
    );

    const last = messagesIn(output).at(-1)!;
    const script = 'import cbor2, json, sys; print(json.dumps(cbor2.load(sys.stdin.buffer)))';
    const decoded = JSON.parse(run(python, ['-c', script], { input: last.payload }));
    expect(decoded['ietf-yp-notification:envelope'].hostname).toBe('replay-2');
  });
});
