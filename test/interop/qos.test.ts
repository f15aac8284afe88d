import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { configOf, lab, periodic } from '../../packages/engine/src/testing/harness.js';
import { startReceiver, temporaryFolder } from '../../packages/transport-udp/src/testing/harness.js';
import { box, REAL_TIME } from '../testing/rig.js';
import { run } from './outside.js';

it("shows tshark each configured subscription's DSCP, on every segment and state notification", async () => {
  const { port } = await startReceiver();
  const pcap = join(temporaryFolder(), 'live.pcapng');
  const limits = ['-c', '11', '-a', 'duration:30'];
  const capture = spawn('dumpcap', ['-i', 'lo', '-f', `udp and dst port ${port}`, ...limits, '-w', pcap]);
  onTestFinished(() => void capture.kill());
  const exited = once(capture, 'exit');
  await new Promise<void>((resolve, reject) => {
    let log = '';
    capture.stderr.on('data', (text) => (log += String(text)).includes('File:') && resolve());
    exited.then(() => reject(new Error(`dumpcap cannot capture on lo: ${log}`)), reject);
  });

  const subscriptions = [
    { ...periodic('/lab:box/label', 100_000), dscp: 46 },
    { ...periodic('/lab:box/secret', 100_000), dscp: 10 },
    periodic('/lab:box/secret', 100_000),
  ];
  const { publisher } = await lab(
    {
      address: '127.1.0.9',
      data: box({ label: 'x'.repeat(3000) }),
      config: configOf(subscriptions, {}, { 'remote-port': port }),
    },
    { ...REAL_TIME, transport: undefined, udp: { sockets: 'native', segmentOffload: false } },
  );
  await publisher.close();
  await exited;

  const seen = run('tshark', ['-r', pcap, '-n', '-T', 'fields', '-e', 'ip.src', '-e', 'ip.dsfield.dscp']);
  // For each: started, an update and terminated. The first one's update has three segments.
  expect(seen.trim().split('\n').sort()).toEqual(
    [0, 0, 0, 10, 10, 10, 46, 46, 46, 46, 46].map((dscp) => `127.1.0.9\t${dscp}`),
  );
});
