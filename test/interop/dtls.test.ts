import { spawn } from 'node:child_process';
import { createPrivateKey, X509Certificate } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readCapture, type DtlsOptions } from '@yangcast/transport-udp';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { datagram } from '../../packages/transport-udp/src/testing/datagram.js';
import { startDtlsServer } from '../../packages/transport-udp/src/testing/dtls-server.js';
import {
  freePort,
  openChannel,
  pattern,
  startSender,
} from '../../packages/transport-udp/src/testing/harness.js';
import { run } from './outside.js';

const folder = mkdtempSync(join(tmpdir(), 'yangcast-dtls-'));
const file = (name: string) => readFileSync(join(folder, name));
const openssl = (command: string) => run('openssl', command.split(' '), { cwd: folder });
const trusting = (): DtlsOptions => ({ caCertificates: [file('ca.pem').toString()] });

beforeAll(() => {
  const issue = (name: string, extra = '') =>
    openssl(
      `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=${name} -keyout ${name}.key -out ${name}.pem${extra}`,
    );
  const signed = ' -CA ca.pem -CAkey ca.key -addext basicConstraints=CA:FALSE';
  issue('ca');
  issue('stranger', ' -addext subjectAltName=IP:127.0.0.1');
  issue('server', `${signed} -addext subjectAltName=IP:127.0.0.1,DNS:localhost`);
  issue('elsewhere', `${signed} -addext subjectAltName=DNS:collector.example`);
  issue('client', signed);
  openssl('crl2pkcs7 -nocrl -certfile stranger.pem -certfile ca.pem -outform DER -out bundle.cms');
});
afterAll(() => rmSync(folder, { recursive: true }));

/** `openssl s_server`, which prints what it decrypts among its own remarks. */
async function startServer(name: string, extra: string[] = [], wantedPort?: number) {
  const port = wantedPort ?? (await freePort());
  const args = ['-dtls1_2', '-accept', `127.0.0.1:${port}`, '-cert', `${name}.pem`, '-key', `${name}.key`];
  const child = spawn('openssl', ['s_server', ...args, ...extra], { cwd: folder });
  onTestFinished(() => void child.kill());
  let output = Buffer.alloc(0);
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (bytes: Buffer) => {
      output = Buffer.concat([output, bytes]);
      child.emit('output');
    });
  }
  const prints = async (text: string | Buffer) => {
    while (!output.includes(text)) await once(child, 'output');
    return output;
  };
  const stop = async () => {
    child.kill();
    await once(child, 'close');
    return output;
  };
  await prints('ACCEPT');
  return { port, prints, stop };
}

describe('DTLS against openssl s_server', () => {
  it.each(['native', 'dgram'] as const)(
    'sends a record for each segment, then close_notify (%s)',
    async (sockets) => {
      const server = await startServer('server');
      const pcap = join(folder, `${sockets}.pcap`);
      const sender = startSender({ sockets, pcap, firstMessageId: 9 });
      const { channel, send, cameUp } = openChannel(sender, server.port, {
        dtls: trusting(),
        localAddress: '127.1.0.1',
      });
      expect(channel.up).toBe(false);
      await cameUp;
      const payload = pattern(1500);
      send(payload);
      await sender.close();
      const output = await server.prints('DONE');
      const segments = [
        datagram(9, payload.subarray(0, 1179), [0, false]),
        datagram(9, payload.subarray(1179), [1, true]),
      ];
      expect(output.includes(Buffer.concat(segments))).toBe(true);
      const records = [...readCapture(readFileSync(pcap))].map((found) => [
        found.payload[0],
        found.payload.length,
      ]);
      const [applicationData, alert] = [23, 21];
      expect(records.slice(-3)).toEqual([
        [applicationData, 1232],
        [applicationData, 374],
        [alert, 39],
      ]);
      expect(sender.stats()).toMatchObject({ messages: 1, datagrams: 2, bytes: 1500 });
    },
  );

  it.each<[string, string, () => DtlsOptions, string?]>([
    ['a host name', 'server', trusting, 'localhost'],
    ['a given name', 'elsewhere', () => ({ ...trusting(), serverName: 'collector.example' })],
    ['a CA in DER', 'server', () => ({ caCertificates: [new X509Certificate(file('ca.pem')).raw] })],
    ['a CA in a CMS bundle', 'server', () => ({ caCertificates: [file('bundle.cms')] })],
    ['a pinned certificate', 'elsewhere', () => ({ serverCertificates: [file('elsewhere.pem')] })],
    [
      'a CA beside another pin',
      'server',
      () => ({ ...trusting(), serverCertificates: [file('stranger.pem')] }),
    ],
  ])('accepts a server by %s', async (_, name, dtls, remoteAddress = '127.0.0.1') => {
    const server = await startServer(name);
    const sender = startSender();
    const { send, cameUp } = openChannel(sender, server.port, { remoteAddress, dtls: dtls() });
    await cameUp;
    send(Buffer.from('telemetry'));
    sender.flush();
    expect((await server.prints('telemetry')).toString()).toMatch(/CIPHER is ECDHE-ECDSA-AES\d+-GCM/);
  });

  it.each<[string, () => DtlsOptions, string]>([
    ['stranger', trusting, 'self-signed certificate'],
    ['elsewhere', trusting, 'IP address mismatch'],
    ['server', () => ({ ...trusting(), serverName: 'collector.example' }), 'hostname mismatch'],
    ['server', () => ({ serverCertificates: [file('elsewhere.pem')] }), 'not one of the configured'],
    ['elsewhere', () => ({ ...trusting(), serverCertificates: [file('server.pem')] }), 'IP address mismatch'],
    ['client', () => ({ ...trusting(), serverCertificates: [file('ca.pem')] }), 'IP address mismatch'],
  ])('gives no data to a wrong certificate (%#: %s)', async (name, dtls, reason) => {
    const server = await startServer(name);
    const pcap = join(folder, 'refused.pcap');
    const sender = startSender({ pcap });
    const { send, wentDown, lost } = openChannel(sender, server.port, { dtls: dtls() });
    send(Buffer.from('secret'));
    expect((await wentDown).message).toMatch(new RegExp(`certificate of .* is refused: .*${reason}`));
    send(Buffer.from('secret'));
    await sender.close();
    expect(lost).toHaveLength(2);
    expect([...readCapture(readFileSync(pcap))].filter(({ payload }) => payload[0] === 23)).toEqual([]);
    expect((await server.stop()).includes('secret')).toBe(false);
  });

  const demanding = ['-Verify', '1', '-verify_return_error', '-CAfile', 'ca.pem'];

  it.each(['PEM', 'DER'])('presents a client certificate given in %s', async (format) => {
    const server = await startServer('server', demanding);
    const [certificate, privateKey] = [file('client.pem'), file('client.key')];
    const der = {
      certificate: new X509Certificate(certificate).raw,
      privateKey: createPrivateKey(privateKey).export({ format: 'der', type: 'sec1' }),
    };
    const identity = format === 'PEM' ? { certificate, privateKey } : der;
    await openChannel(startSender(), server.port, { dtls: { ...trusting(), ...identity } }).cameUp;
    expect((await server.prints('CIPHER is')).toString()).toMatch(/subject=CN ?= ?client/);
  });

  it('goes down without a client certificate that the server needs, or with the wrong key', async () => {
    const { port } = await startServer('server', demanding);
    const sender = startSender();
    expect((await openChannel(sender, port, { dtls: trusting() }).wentDown).message).toContain(
      'handshake failure',
    );
    const dtls = { ...trusting(), certificate: file('client.pem'), privateKey: file('server.key') };
    expect((await openChannel(sender, port, { dtls }).wentDown).message).toContain('does not go with');
  });

  it('goes down when the server dies, and a new channel goes on with the next ID', async () => {
    const first = await startServer('server');
    const sender = startSender({ firstMessageId: 1 });
    const old = openChannel(sender, first.port, { dtls: trusting() });
    await old.cameUp;
    await first.stop();
    old.send(Buffer.from('one'));
    sender.flush();
    expect(await old.wentDown).toMatchObject({ code: 'ECONNREFUSED' });
    old.channel.close();
    await sender.drain();

    const second = await startServer('server', [], first.port);
    const fresh = openChannel(sender, first.port, { dtls: trusting() });
    await fresh.cameUp;
    fresh.send(Buffer.from('two'));
    sender.flush();
    expect((await second.prints('two')).includes(datagram(2, 'two'))).toBe(true);
  });

  it("goes down on the server's close_notify", async () => {
    // s_server closes its socket before it says goodbye, so this takes another server.
    const server = await startDtlsServer(join(folder, 'server.pem'), join(folder, 'server.key'));
    const { cameUp, wentDown } = openChannel(startSender(), server.port, { dtls: trusting() });
    await cameUp;
    server.sendCloseNotify();
    expect((await wentDown).message).toBe('127.0.0.1 closed the DTLS session');
  });

  it('repeats its hello to a silent server, and then gives up', async () => {
    const silent = createSocket('udp4');
    onTestFinished(() => void silent.close());
    await new Promise<void>((resolve) => silent.bind(0, '127.0.0.1', resolve));
    let hellos = 0;
    silent.on('message', (record) => (hellos += Number(record[0] === 22)));
    const dtls = { ...trusting(), handshakeTimeout: 1800 };
    const error = await openChannel(startSender(), silent.address().port, { dtls }).wentDown;
    expect([error.message, hellos]).toEqual(['the DTLS handshake with 127.0.0.1 took over 1800 ms', 2]);
  });
});
