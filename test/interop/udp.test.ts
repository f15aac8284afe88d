import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { requireLibc } from '../../packages/transport-udp/src/linux/libc.js';
import { DgramEgress } from '../../packages/transport-udp/src/send/dgram-egress.js';
import { submitDatagram } from '../../packages/transport-udp/src/send/flow.js';
import {
  openChannel,
  pattern,
  startReceiver,
  startSender,
  temporaryFolder,
} from '../../packages/transport-udp/src/testing/harness.js';
import { run } from './outside.js';

const fields = (...names: string[]) => [
  '-n',
  '-T',
  'fields',
  '-E',
  'separator=,',
  ...names.flatMap((name) => ['-e', name]),
];

/** DTLS records leave through node:dgram sockets whose options are set natively. */
async function sendAsDtlsWould(remotePort: number, dscp: number) {
  const ignore = () => undefined;
  let emptied!: () => void;
  const sent = new Promise<void>((resolve) => (emptied = resolve));
  const events = { failWhenUnreachable: false, emptied, writable: ignore, unreachable: ignore, warn: ignore };
  const egress = new DgramEgress(requireLibc(), 1, events);
  const route = {
    remoteAddress: '127.0.0.1',
    remotePort,
    localAddress: '127.1.0.8',
    localPort: 0,
    device: 'lo',
  };
  submitDatagram(egress.open(route, { refused: ignore, failed: ignore }), pattern(5), 0, {
    dscp,
    messageId: 0,
    tag: 0,
  });
  egress.flush();
  await sent;
  await egress.close();
}

describe('tshark', () => {
  it('reads our capture and finds every checksum good', async () => {
    const pcap = join(temporaryFolder(), 'out.pcap');
    const sender = startSender({ sockets: 'none', pcap, now: () => 1_700_000_000_250.5 });
    const ipv4 = openChannel(sender, 10_003, { localAddress: '127.1.0.1' });
    const ipv6 = openChannel(sender, 10_003, { remoteAddress: '::1', localPort: 4000 });
    for (const size of [0, 1, 2, 3]) ipv4.send(pattern(size), 0, 46);
    ipv6.send(pattern(1301), 0, 16);
    await sender.drain();
    const checks = ['-o', 'ip.check_checksum:TRUE', '-o', 'udp.check_checksum:TRUE'];
    const shown = fields(
      'frame.time_epoch',
      'ip.src',
      'ip.dsfield.dscp',
      'ip.checksum.status',
      'ipv6.tclass.dscp',
      'udp.srcport',
      'udp.length',
      'udp.checksum.status',
    );
    expect(
      run('tshark', ['-r', pcap, ...checks, ...shown])
        .trim()
        .split('\n'),
    ).toEqual([
      ...[20, 21, 22, 23].map((length) => `1700000000.250500000,127.1.0.1,46,1,,49152,${length},1`),
      ...[1240, 109].map((length) => `1700000000.250500000,,,,16,4000,${length},1`),
    ]);
  });

  it("sees each message's DSCP and source on loopback", async () => {
    const [ipv4, ipv6] = [await startReceiver(), await startReceiver({ address: '::1' })];
    const pcap = join(temporaryFolder(), 'live.pcapng');
    const filter = `udp and (dst port ${ipv4.port} or dst port ${ipv6.port})`;
    const capture = spawn('dumpcap', ['-i', 'lo', '-f', filter, '-c', '6', '-a', 'duration:20', '-w', pcap]);
    onTestFinished(() => void capture.kill());
    const exited = once(capture, 'exit');
    await new Promise<void>((resolve, reject) => {
      let log = '';
      capture.stderr.on('data', (text) => (log += String(text)).includes('File:') && resolve());
      exited.then(() => reject(new Error(`dumpcap cannot capture on lo: ${log}`)), reject);
    });

    const sender = startSender({ sockets: 'native', segmentOffload: false });
    const { send } = openChannel(sender, ipv4.port, { localAddress: '127.1.0.7', sourceInterface: 'lo' });
    send(pattern(2000), 0, 46);
    send(pattern(10), 0, 0);
    send(pattern(10), 0, 16);
    openChannel(sender, ipv6.port, { remoteAddress: '::1' }).send(pattern(10), 0, 34);
    await sender.drain();
    await sendAsDtlsWould(ipv4.port, 10);
    await exited;
    expect(
      run('tshark', ['-r', pcap, ...fields('ip.src', 'ip.dsfield.dscp', 'ipv6.tclass.dscp', 'udp.length')]),
    ).toBe(
      '127.1.0.7,46,,1240\n127.1.0.7,46,,808\n127.1.0.7,0,,30\n127.1.0.7,16,,30\n,,34,30\n127.1.0.8,10,,13\n',
    );
  });
});

describe('in a network namespace of its own', () => {
  const script = join(import.meta.dirname, '../../packages/transport-udp/src/testing/isolated.ts');
  const isolated = (setup: string, scenario: string, sockets: string) => {
    const command = `ip link set lo up && ${setup} && exec "$@"`;
    const node = [process.execPath, '--import', 'tsx', script, scenario, sockets];
    return JSON.parse(run('unshare', ['--map-root-user', '--net', 'sh', '-c', command, 'sh', ...node]));
  };

  it.each(['native', 'dgram'])('%s sockets wait for a slow link and lose nothing', (sockets) => {
    const result = isolated(
      'tc qdisc add dev lo root tbf rate 100mbit burst 100k limit 20m',
      'slow link',
      sockets,
    );
    expect(result).toMatchObject({ messages: 60, reordered: 0, missing: 0, lost: [], errors: [] });
    expect(result.pauses).toBeGreaterThan(0);
  });

  it.each(['native', 'dgram'])('%s sockets report a missing route on its own channel', (sockets) => {
    const result = isolated('true', 'other host', sockets);
    expect(result).toMatchObject({ messages: 2, lost: [1], errors: ['ENETUNREACH'] });
  });

  it('native sockets lose nothing to a shaper that would cut up an offloaded send', () => {
    const result = isolated(
      'tc qdisc add dev lo root tbf rate 100mbit burst 4k limit 20k',
      'slow link',
      'native',
    );
    expect(result).toMatchObject({ messages: 60, missing: 0, lost: [], errors: [] });
  });

  it('native sockets give up a link that takes nothing, and go on with the others', () => {
    const setup = [
      'ip link add name near type veth peer name far',
      'ip link set near up',
      'ip link set far up',
      'ip address add 192.0.2.2/24 dev near',
      'ip neighbour add 192.0.2.1 lladdr 02:00:00:00:00:02 dev near',
      'tc qdisc add dev near root pfifo limit 0',
    ];
    const result = isolated(setup.join(' && '), 'other host', 'native');
    expect(result).toMatchObject({ messages: 2, lost: [1], errors: ['ENOBUFS'] });
  });

  it('native sockets refuse to fragment', () => {
    const result = isolated('ip link set lo mtu 1500', 'too big', 'native');
    expect(result).toMatchObject({
      messages: 2,
      lost: [1, 2],
      errors: ['EMSGSIZE', 'EMSGSIZE'],
      warnings: [],
    });
  });

  it('node:dgram names the limit on open files', () => {
    const result = isolated('ulimit -n 150', 'many sources', 'dgram');
    expect(new Set(result.errors)).toEqual(new Set(['EMFILE']));
    expect(result.messages + result.lost.length).toBe(200);
  });
});
