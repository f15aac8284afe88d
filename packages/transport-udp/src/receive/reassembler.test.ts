import { describe, expect, it } from 'vitest';
import { Reassembler, type ReassemblerOptions } from '../index.js';
import { datagram } from '../testing/datagram.js';

function start(options: Partial<ReassemblerOptions> = {}) {
  const texts: string[] = [];
  const reasons: string[] = [];
  const reassembler = new Reassembler({
    onMessage: ({ payload }) => texts.push(payload.toString()),
    onMalformed: (reason) => reasons.push(reason),
    ...options,
  });
  const push = (bytes: Buffer, now = 0, port = 1) => reassembler.push(bytes, '127.0.0.1', port, now);
  return { reassembler, texts, reasons, push };
}

describe('the reassembler', () => {
  it('names gaps across the wrap, and closes them when messages come late', () => {
    const { reassembler, push } = start();
    for (const id of [2 ** 32 - 3, 5, 3, 3]) push(datagram(id, 'x'));
    const ranges = [
      [2 ** 32 - 2, 2 ** 32 - 1],
      [0, 2],
      [4, 4],
    ];
    expect(reassembler.stats()).toMatchObject({
      messages: 3,
      missing: 6,
      reordered: 1,
      duplicates: 1,
      gaps: [{ ranges }],
    });
  });

  it('gives a message up after the timeout, once', () => {
    const { reassembler, texts, push } = start({ timeout: 100 });
    push(datagram(1, 'a', [0, false]), 0);
    push(datagram(1, 'b', [1, true]), 100);
    reassembler.expire(Infinity);
    expect(texts).toEqual([]);
    expect(reassembler.stats()).toMatchObject({ incomplete: 1, gaps: [{ ranges: [[1, 1]] }] });
  });

  it.each([
    ['from a new port', 0, 2, 1],
    ['after a silence', 11_000, 1, 1],
    ['far ahead', 0, 1, 2 ** 30],
    ['far behind', 0, 1, 2 ** 32 - 5000],
  ])('takes an ID %s for a restart', (_, now, port, id) => {
    const { reassembler, push } = start();
    for (const early of [1, 2]) push(datagram(early, 'old'));
    for (const late of [id, id + 1]) push(datagram(late, 'new'), now, port);
    expect(reassembler.stats()).toMatchObject({ messages: 4, restarts: 1, duplicates: 0, gaps: [] });
  });

  it('delivers a message under an ID that was given up long ago', () => {
    const { texts, push } = start();
    push(datagram(1, 'lo', [0, false]));
    push(datagram(1, 'ne', [0, false]), 600_000);
    push(datagram(1, 'w', [1, true]), 600_000);
    expect(texts).toEqual(['new']);
  });

  it('tells a restart without a silence from a copy, by the age of the ID', () => {
    const { reassembler, push } = start();
    for (let id = 1; id <= 60; id++) push(datagram(id, 'old'), id * 1000);
    for (const id of [52, 1, 1, 2]) push(datagram(id, 'new'), 61_000);
    expect(reassembler.stats()).toMatchObject({ messages: 62, restarts: 1, duplicates: 2 });
  });

  it('keeps to its limits on memory, publishers and gaps', () => {
    const { reassembler, push } = start({ maxMemory: 10_000, maxPublishers: 3, maxGapRanges: 20 });
    for (let id = 0; id < 200; id += 2) push(datagram(id, 'x'.repeat(1000), [0, false]));
    expect(reassembler.memoryUsed).toBeLessThanOrEqual(10_000);
    expect(reassembler.stats().incomplete).toBe(94);
    expect(reassembler.stats().gaps[0]!.ranges.length).toBeLessThanOrEqual(20);
    for (let host = 2; host < 10; host++) reassembler.push(datagram(1, 'x'), `127.0.0.${host}`, 1, 0);
    expect(reassembler.stats()).toMatchObject({ sources: 3, incomplete: 100, missing: 199 });
    expect(reassembler.memoryUsed).toBe(0);
  });

  it('says why a datagram is malformed', () => {
    const { reassembler, reasons, push } = start();
    push(Buffer.from('hi'));
    push(datagram(1, 'x').fill(0x01, 0, 1));
    push(datagram(1, 'xy').subarray(0, 13));
    push(datagram(1, 'x', [0, true]).fill(9, 12, 13));
    push(datagram(1, 'x', [1, true]));
    push(datagram(1, 'x', [2, false]));
    expect(reasons).toEqual([
      '2 bytes are too few for a UDP-notif header',
      'UDP-notif version 0 is not supported',
      'Message Length is 14 in a datagram of 13 bytes',
      'option 9 is not supported',
      'a segment is numbered after the last one',
    ]);
    expect(reassembler.stats()).toMatchObject({ malformed: 5, messages: 0 });
  });
});
