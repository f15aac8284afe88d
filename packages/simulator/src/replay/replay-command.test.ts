import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readCapture, Reassembler, UdpNotifSender } from '@yangcast/transport-udp';
import { Command } from 'commander';
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest';
import { addReplayCommand } from './replay-command.js';

const scratch = mkdtempSync(join(tmpdir(), 'yangcast-'));
const [capture = '', output = '', report = ''] = ['in.pcap', 'out.pcap', 'report.json'].map((name) =>
  join(scratch, name),
);
const START = '2030-01-01T00:00:00Z';

/** Two routers: the first sends at 0, 10 and 20 s, the second at 30 s. */
beforeAll(async () => {
  vi.spyOn(console, 'log').mockReturnValue();
  let now = 0;
  const sender = new UdpNotifSender({ sockets: 'none', pcap: capture, now: () => now });
  const ignore = () => undefined;
  for (const [index, router] of [1, 1, 1, 2].entries()) {
    now = 1e12 + index * 10_000;
    const route = { remoteAddress: '192.0.2.99', remotePort: 9, localAddress: `192.0.2.${router}` };
    const channel = sender.open({
      ...route,
      publisherId: 7,
      maxSegmentSize: 500,
      onUp: ignore,
      onDown: ignore,
      onLost: ignore,
    });
    const header = {
      'event-time': new Date(now).toISOString(),
      hostname: 'real',
      'sequence-number': 40 + index,
    };
    const body = {
      'ietf-yp-notification:envelope': { ...header, contents: { router, filler: 'x'.repeat(800) } },
    };
    channel.send([Buffer.from(JSON.stringify(body))], 'json', 46, Infinity, 0);
  }
  await sender.close();
});
afterAll(() => rmSync(scratch, { recursive: true }));

async function command(...args: string[]) {
  const program = new Command().exitOverride();
  addReplayCommand(program);
  await program.parseAsync(['replay', '--quiet', ...args], { from: 'user' });
}

async function record(...flags: string[]) {
  await command(capture, '--pcap', output, '--start', START, ...flags);
  const messages: any[] = [];
  const reassembler = new Reassembler({
    onMessage: ({ payload, time, ...rest }) =>
      messages.push({
        ...rest,
        at: time - Date.parse(START),
        ...JSON.parse(String(payload))['ietf-yp-notification:envelope'],
      }),
  });
  const datagrams = [...readCapture(readFileSync(output))];
  for (const { payload, sourceAddress, time } of datagrams) reassembler.push(payload, sourceAddress, 1, time);
  return { messages, datagrams, stats: reassembler.stats() };
}

describe('yangcast replay', () => {
  it("gives each device its own identity, and one of the capture's routers in turn", async () => {
    const { messages, stats } = await record('--devices', '3', '--spread', '3s');
    const rows = messages.map((each) =>
      [
        each.at,
        each.sourceAddress,
        each.publisherId,
        each.hostname,
        each['sequence-number'],
        each.contents.router,
      ].join(' '),
    );
    expect(rows).toEqual([
      '0 127.1.0.1 1 replay-1 1 1',
      '2000 127.1.0.3 3 replay-3 1 1',
      '10000 127.1.0.1 1 replay-1 2 1',
      '12000 127.1.0.3 3 replay-3 2 1',
      '20000 127.1.0.1 1 replay-1 3 1',
      '22000 127.1.0.3 3 replay-3 3 1',
      '31000 127.1.0.2 2 replay-2 1 2',
    ]);
    for (const each of messages) expect(Date.parse(each['event-time'])).toBe(Date.parse(START) + each.at);
    expect(stats.missing).toBe(0);
  });

  it("keeps the segment size and the DSCP, and none of the capture's addresses", async () => {
    const { datagrams } = await record();
    expect(Math.max(...datagrams.map(({ payload }) => payload.length))).toBe(500);
    expect(new Set(datagrams.map(({ dscp, destinationAddress }) => `${dscp} ${destinationAddress}`))).toEqual(
      new Set(['46 127.0.0.1']),
    );
  });

  it('plays faster and again, and counts on', async () => {
    const { messages } = await record('--speed', '10', '--repeat', '2', '--spread', '0');
    expect(messages.map(({ at }) => at / 1000)).toEqual([0, 1, 2, 3, 4, 5, 6, 7]);
    expect(messages.map((each) => each['sequence-number'])).toEqual([1, 2, 3, 1, 4, 5, 6, 2]);
  });

  it('keeps to the rate until the duration is over, and reports what it sent', async () => {
    const { stats } = await record(
      '--speed',
      'max',
      '--rate',
      '80kbit',
      '--duration',
      '10s',
      '--report',
      report,
    );
    expect(stats.bytes / 100_000).toBeCloseTo(1, 1);
    const { messages, datagrams, bytes } = stats;
    expect(JSON.parse(readFileSync(report, 'utf8'))).toMatchObject({
      durationMs: 10_000,
      sent: { messages, datagrams, bytes },
    });
  });

  it.each([
    [[capture], 'needs --to HOST:PORT or --pcap FILE'],
    [[capture, '--pcap', capture], 'uses that file for something else'],
    [[capture, '--pcap', output, '--repeat', 'forever'], 'would never end'],
    [[capture, '--pcap', output, '--speed', '0'], '--speed must be a factor above 0'],
    [[capture, '--to', '127.0.0.1:9', '--address', '::1'], '::1 cannot reach 127.0.0.1'],
    [[join(scratch, 'none'), '--pcap', output], 'no such file or directory'],
  ])('refuses case %#', async (args, cause) => {
    await expect(command(...args)).rejects.toThrow(cause);
  });

  it('refuses a file that is no capture, and a capture without UDP-notif', async () => {
    const file = join(scratch, 'other');
    writeFileSync(file, 'some text that is long enough for a header');
    await expect(command(file, '--pcap', output)).rejects.toThrow(/cannot replay .*pcap/);
    writeFileSync(file, readFileSync(capture).subarray(0, 24));
    await expect(command(file, '--pcap', output)).rejects.toThrow('no complete UDP-notif message');
  });
});
