import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readCapture, Reassembler, UdpNotifSender, type WireFault, type WireFaults } from '../index.js';
import { openChannel, pattern, startSender, temporaryFolder } from '../testing/harness.js';

const small = pattern(100);
const large = pattern(3000);

/** Sends 500 messages for each of two publishers into a capture, and reads that back. */
async function simulate(faults: WireFaults, interleaved = true) {
  const pcap = join(temporaryFolder(), 'faults.pcap');
  const told: WireFault[] = [];
  const onFault = (fault: WireFault) => told.push(fault);
  const sender = startSender({
    sockets: 'none',
    pcap,
    now: () => 0,
    firstMessageId: 0,
    faults: { ...faults, onFault },
  });
  const channels = [1, 2].map((publisherId) => openChannel(sender, 10_003, { publisherId }));
  for (let index = 0; index < 1000; index++) {
    const [channel, id] = interleaved ? [index % 2, index >> 1] : [Math.floor(index / 500), index % 500];
    channels[channel]!.send(id % 2 ? large : small, id + 7);
  }
  await sender.close();
  const delivered = new Set<string>();
  const reassembler = new Reassembler({ onMessage: (message) => delivered.add(nameOf(message)) });
  for (const { payload } of readCapture(readFileSync(pcap))) reassembler.push(payload, '127.0.0.1', 1, 0);
  reassembler.expire(Infinity);
  return { told, delivered, sent: sender.stats(), received: reassembler.stats() };
}

function nameOf({ publisherId, messageId }: { publisherId: number; messageId: number }) {
  return `${publisherId}/${messageId}`;
}

describe('wire faults', () => {
  const all = { seed: 1, loss: 0.1, duplication: 0.1, reordering: 0.1, missingSegment: 0.1 };

  it('name exactly the messages that do not arrive', async () => {
    const { told, delivered, sent, received } = await simulate(all);
    const gone = told.filter(({ kind }) => kind === 'loss' || kind === 'missingSegment');
    expect(gone.filter((fault) => delivered.has(nameOf(fault)))).toEqual([]);
    expect(delivered.size + gone.length).toBe(1000);
    expect(told.every(({ messageId, tag }) => tag === messageId + 7)).toBe(true);
    expect(received).toMatchObject({
      messages: sent.messages - sent.faults.loss - sent.faults.missingSegment,
      datagrams: sent.datagrams,
      duplicates: sent.faults.duplication,
      incomplete: sent.faults.missingSegment,
      restarts: 0,
    });
    expect(Math.abs(sent.faults.loss - 100)).toBeLessThan(30);
  });

  it('put each delayed message behind a later one, unless none follows', async () => {
    const { told, received } = await simulate({ seed: 2, reordering: 0.2 });
    expect(received).toMatchObject({ messages: 1000, gaps: [] });
    expect(received.reordered).toBe(told.filter(({ messageId }) => messageId < 499).length);
    expect(received.reordered).toBeGreaterThan(150);
  });

  it('depend on the seed, and not on how channels interleave', async () => {
    const names = async (faults: WireFaults, interleaved: boolean) =>
      (await simulate(faults, interleaved)).told.map((fault) => `${fault.kind} ${nameOf(fault)}`).sort();
    expect(await names(all, false)).toEqual(await names(all, true));
    expect(await names({ ...all, seed: 2 }, true)).not.toEqual(await names(all, true));
  });

  it('refuse what is no probability', () => {
    expect(() => new UdpNotifSender({ faults: { seed: 1, loss: 5 } })).toThrow(
      'faults.loss must be a probability',
    );
    expect(() => new UdpNotifSender({ faults: { seed: 1, loss: 0.6, duplication: 0.6 } })).toThrow('above 1');
  });
});
