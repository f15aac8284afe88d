import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readCapture, UdpNotifSender } from '../index.js';
import { openChannel, pattern, temporaryFolder } from '../testing/harness.js';

const hex = (text: string) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const word = (value: number) => value.toString(16).padStart(4, '0');
const udp = hex(`0001 0002 0018 0000 ${'ab'.repeat(16)}`);

function ipv4(payload: Buffer, position = 0, protocol = 17) {
  return Buffer.concat([
    hex(
      `4528 ${word(20 + payload.length)} 0007 ${word(position)} ${word(0x4000 + protocol)} 0000 7f000001 7f000002`,
    ),
    payload,
  ]);
}

function ipv6Fragment(payload: Buffer, position: number) {
  const loopback = '1'.padStart(32, '0');
  const header = `6280 0000 ${word(16 + payload.length)} 0040 ${loopback} ${loopback}`;
  return Buffer.concat([hex(`${header} 2c00 0104 00000000 1100 ${word(position)} 00000007`), payload]);
}

/** A big-endian pcap file with nanosecond stamps. */
function pcap(linkType: number, ...frames: Buffer[]) {
  const records = frames.flatMap((frame) => [
    hex(`00000002 0016e360 ${`0000${word(frame.length)}`.repeat(2)}`),
    frame,
  ]);
  return Buffer.concat([
    hex(`a1b23c4d 00020004 00000000 00000000 0000ffff 0000${word(linkType)}`),
    ...records,
  ]);
}

describe('reading a capture', () => {
  const expected = { time: 2001.5, sourcePort: 1, destinationPort: 2, dscp: 10, payload: udp.subarray(8) };

  it.each([
    ['Ethernet', 1, `${'00'.repeat(12)} 0800`],
    ['two VLAN tags', 1, `${'00'.repeat(12)} 88a8 0005 8100 0006 0800`],
    ['Linux cooked', 113, `${'00'.repeat(14)} 0800`],
    ['Linux cooked, version 2', 276, `0800 ${'00'.repeat(18)}`],
    ['raw IP', 101, ''],
    ['BSD loopback', 0, '02000000'],
  ])('finds the datagram under %s, without the padding', (_, linkType, header) => {
    const file = pcap(linkType, Buffer.concat([hex(header), ipv4(udp), hex('0000')]));
    expect([...readCapture(file)]).toEqual([
      { ...expected, sourceAddress: '127.0.0.1', destinationAddress: '127.0.0.2' },
    ]);
  });

  it.each([
    ['IPv4', [ipv4(udp.subarray(16), 2), ipv4(udp.subarray(0, 16), 0x2000)]],
    ['IPv6', [ipv6Fragment(udp.subarray(16), 16), ipv6Fragment(udp.subarray(0, 16), 1)]],
  ])('joins %s fragments that come out of order', (_, frames) => {
    expect([...readCapture(pcap(101, ...frames))]).toMatchObject([expected]);
  });

  it.each([
    [pcap(101, ipv4(udp), ipv4(udp)).subarray(0, -1), 'ends in the middle of a frame'],
    [pcap(101, ipv4(udp), ipv4(udp).subarray(0, 30)), 'snapshot length'],
    [pcap(101, ipv4(udp), ipv4(udp, 0x2000)), 'lacks fragments'],
  ])('tells of what it cannot read (%#)', (file, reason) => {
    const skipped: string[] = [];
    expect([...readCapture(file, { onSkipped: (why) => skipped.push(why) })]).toHaveLength(1);
    expect(skipped).toEqual([expect.stringContaining(reason)]);
    expect(() => [...readCapture(file)]).toThrow(reason);
  });

  const mac = '00005e005301 00005e005302';
  const behind = (header: string, inner: Buffer) => Buffer.concat([hex(header), inner]);
  const ethernet = (packet: Buffer) => behind(`${mac} 0800`, packet);
  const mirrored = Buffer.concat([ethernet(ipv4(udp)), hex('0000 deadbeef')]);
  const inGre = (header: string, inner: Buffer) => ethernet(ipv4(behind(header, inner), 0, 47));
  const inUdp = (port: number, header: string) => {
    const inner = behind(header, mirrored);
    return ethernet(ipv4(behind(`c000 ${word(port)} ${word(8 + inner.length)} 0000`, inner)));
  };

  it.each([
    ['two MPLS labels', behind(`${mac} 8847 003e8040 003e9140`, ipv4(udp))],
    ['a pseudowire', behind(`${mac} 8847 003e9140`, mirrored)],
    ['a pseudowire with a control word', behind(`${mac} 8847 003e9140 00000000`, mirrored)],
    ['PPPoE', behind(`${mac} 8864 1100 0001 002e 0021`, ipv4(udp))],
    ['IP in IP', ethernet(ipv4(ipv4(udp), 0, 4))],
    ['GRE with a key', inGre('2000 0800 00000001', ipv4(udp))],
    ['ERSPAN I', inGre('0000 88be', mirrored)],
    ['ERSPAN II', inGre('1000 88be 00000001 1000000100000000', mirrored)],
    ['ERSPAN III', inGre(`1000 22eb 00000001 20000001 00000000 00000001 ${'00'.repeat(8)}`, mirrored)],
    ['VXLAN', inUdp(4789, '08000000 00000100')],
    ['Geneve', inUdp(6081, '0100 6558 00000100 01020300')],
    ['TZSP', inUdp(37_008, '0100 0001 00 0a01ff 01')],
  ])('finds the datagram inside %s', (_, frame) => {
    expect([...readCapture(pcap(1, frame))]).toMatchObject([expected]);
  });

  it("joins a tunnel's fragments once, though each was seen twice", () => {
    const gre = behind('0000 88be', mirrored);
    const [first, last] = [ipv4(gre.subarray(0, 32), 0x2000, 47), ipv4(gre.subarray(32), 4, 47)];
    const file = pcap(101, first, first, last, last);
    expect([...readCapture(file, { onSkipped: expect.unreachable })]).toMatchObject([expected]);
  });

  it('names the encapsulations that it does not open, but not what cannot hold a datagram', () => {
    const skipped: string[] = [];
    const file = pcap(1, hex(`${mac} 88e5`), hex(`${mac} 0806`), ethernet(ipv4(udp, 0, 50)));
    expect([...readCapture(file, { onSkipped: (why) => skipped.push(why) }), ...readCapture(file)]).toEqual(
      [],
    );
    expect(skipped).toEqual([expect.stringContaining('0x88e5'), expect.stringContaining('IPsec ESP')]);
  });

  it('refuses other files', () => {
    expect(() => [...readCapture(Buffer.from('hello'))]).toThrow('neither a pcap nor a pcapng');
    expect(() => [...readCapture(pcap(105, udp))]).toThrow('link type 105 is not supported');
  });
});

describe('writing a capture', () => {
  async function record(pcap: string, budget: number) {
    const sender = new UdpNotifSender({ sockets: 'none', pcap, now: () => 1_700_000_000_123 });
    const { channel } = openChannel(sender, 10_003, { localAddress: '127.1.0.9' });
    const rest = channel.send([pattern(2_000_000)], 'json', 16, budget, 0);
    while (rest?.remaining) rest.resume(budget);
    await sender.close();
    return readFileSync(pcap);
  }

  it('gives the same bytes for the same messages, however they are sliced', async () => {
    const path = join(temporaryFolder(), 'out.pcap');
    const file = await record(path, Infinity);
    expect(file.equals(await record(path, 5000))).toBe(true);
    const datagrams = [...readCapture(file)];
    expect(datagrams).toHaveLength(1645);
    expect(datagrams[0]).toMatchObject({
      time: 1_700_000_000_123,
      sourceAddress: '127.1.0.9',
      sourcePort: 49_152,
      dscp: 16,
    });
  });

  it('names a file that it cannot create', async () => {
    await expect(record(join(temporaryFolder(), 'no', 'out.pcap'), 1)).rejects.toThrow(
      'cannot write the capture',
    );
  });

  it.runIf(existsSync('/dev/full'))('fails at close when the disk was full', async () => {
    const sender = new UdpNotifSender({ sockets: 'none', pcap: '/dev/full' });
    await expect(sender.close()).rejects.toThrow('ENOSPC');
  });
});
