import { spawn } from 'node:child_process';
import { createPrivateKey } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Device } from '@yangcast/engine';
import { readCapture } from '@yangcast/transport-udp';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { configOf, lab, onChange, SN } from '../../packages/engine/src/testing/harness.js';
import { freePort } from '../../packages/transport-udp/src/testing/harness.js';
import { box, eventually, expectBalanced, LABEL, REAL_TIME } from '../testing/rig.js';
import { run } from './outside.js';

const APPLICATION_DATA = 23;
const folder = mkdtempSync(join(tmpdir(), 'yangcast-dtls-'));
const openssl = (command: string) => run('openssl', command.split(' '), { cwd: folder });

beforeAll(() => {
  const signed = ' -CA ca.pem -CAkey ca.key -addext basicConstraints=CA:FALSE';
  const named = ' -addext subjectAltName=IP:127.0.0.1';
  for (const [name, extra] of Object.entries({
    ca: '',
    stranger: named,
    server: signed + named,
    client: signed,
  })) {
    openssl(
      `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=${name} -keyout ${name}.key -out ${name}.pem${extra}`,
    );
    openssl(`crl2pkcs7 -nocrl -certfile ${name}.pem -outform DER -out ${name}.cms`);
  }
  writeFileSync(join(folder, 'garbage.cms'), 'no certificate');
});
afterAll(() => rmSync(folder, { recursive: true }));

/** ietf-crypto-types carries certificates in CMS. */
const certData = (name: string) => readFileSync(join(folder, `${name}.cms`), 'base64');
const clientKey = () =>
  createPrivateKey(readFileSync(join(folder, 'client.key')))
    .export({ format: 'der', type: 'sec1' })
    .toString('base64');
const trusting = (name: string, kind = 'ca-certs') => ({
  'server-authentication': {
    [kind]: { 'inline-definition': { certificate: [{ name, 'cert-data': certData(name) }] } },
  },
});
const identity = () => ({
  'client-identity': {
    certificate: {
      'inline-definition': {
        'private-key-format': 'ietf-crypto-types:ec-private-key-format',
        'cleartext-private-key': clientKey(),
        'cert-data': certData('client'),
      },
    },
  },
});

/** `openssl s_server`, which prints what it decrypts among its own remarks. */
async function startServer(name: string, port: number, extra: string[] = []) {
  const args = ['-dtls1_2', '-accept', `127.0.0.1:${port}`, '-cert', `${name}.pem`, '-key', `${name}.key`];
  const child = spawn('openssl', ['s_server', ...args, ...extra], { cwd: folder });
  onTestFinished(() => void child.kill());
  let output = '';
  for (const stream of [child.stdout, child.stderr])
    stream.on('data', (bytes: Buffer) => (output += bytes.toString('latin1')));
  const prints = (text: string) => eventually(() => (expect(output).toContain(text), output));
  await prints('ACCEPT');
  return {
    prints,
    notifications: () =>
      output.match(/(?<=:)(subscription-(started|terminated)|push-(change-)?update)(?=":)/g),
    async stop() {
      child.kill();
      await once(child, 'close');
      return output;
    },
  };
}

const configFor = (port: number, dtls: object) =>
  configOf([onChange('/lab:box')], {}, { 'remote-port': port, dtls });

async function startRouter(port: number, dtls: object) {
  const pcap = join(folder, `${port}.pcap`);
  const started = await lab(
    { address: '127.1.0.1', data: box({ label: 'confidential' }), config: configFor(port, dtls) },
    { ...REAL_TIME, pool: { workers: 1 }, transport: undefined, udp: { pcap } },
  );
  return { ...started, pcap };
}

async function receiverState(router: Device) {
  const state: any = await router.get({ path: `/${SN}subscriptions/subscription=1/receivers` });
  return state[`${SN}subscriptions`].subscription[0].receivers.receiver[0].state;
}

describe('a subscription over DTLS, against openssl s_server', () => {
  it.each([
    ['ca', 'ca-certs'],
    ['server', 'ee-certs'],
  ])('is sent encrypted to a server known by %s in %s, and ends with close_notify', async (name, kind) => {
    const port = await freePort();
    const server = await startServer('server', port);
    const { router, publisher, pcap, warnings } = await startRouter(port, trusting(name, kind));
    await server.prints('confidential');
    expect(await receiverState(router)).toBe('active');
    router.set(LABEL, `${'x'.repeat(5000)} tail`);
    await publisher.close();
    expect(await server.prints('DONE')).toContain(' tail');
    expect(server.notifications()).toEqual([
      'subscription-started',
      'push-update',
      'push-change-update',
      'subscription-terminated',
    ]);
    expect(readFileSync(pcap).includes('confidential')).toBe(false);
    expect(publisher.stats()).toMatchObject({ generated: 4, sent: 4 });
    expect(warnings).toEqual([]);
  });

  it('presents a client certificate, and shows the key to no reader or receiver', async () => {
    const port = await freePort();
    const server = await startServer('server', port, [
      '-Verify',
      '1',
      '-verify_return_error',
      '-CAfile',
      'ca.pem',
    ]);
    const { router } = await startRouter(port, { ...trusting('ca'), ...identity() });
    const output = await server.prints('confidential');
    expect(output).toMatch(/subject=CN ?= ?client/);
    expect(output + JSON.stringify(await router.get())).not.toContain(clientKey());
  });

  it.each([
    ['stranger', 'ca', /certificate of 127.0.0.1 is refused: self-signed/],
    ['server', 'garbage', /is not an X.509 certificate/],
  ])('gives no data to the %s when it trusts the %s, and says why', async (name, trusted, reason) => {
    const port = await freePort();
    const server = await startServer(name, port);
    const { router, publisher, pcap, warnings } = await startRouter(port, trusting(trusted));
    await eventually(() => expect(warnings.join()).toMatch(reason));
    expect(await receiverState(router)).toBe('connecting');
    await publisher.close();
    await server.stop();
    expect(server.notifications()).toBeNull();
    expect(
      [...readCapture(readFileSync(pcap))].filter(({ payload }) => payload[0] === APPLICATION_DATA),
    ).toEqual([]);
  });

  it('is refused without a way to verify the server', async () => {
    const { router } = await lab({}, { transport: undefined });
    await expect(router.configure(configFor(await freePort(), {}))).rejects.toThrow(
      "'ca-certs' or 'ee-certs'",
    );
  });

  it('waits for a server that starts late, and after its death starts again with what it missed', async () => {
    const port = await freePort();
    const { router, publisher, warnings } = await startRouter(port, trusting('ca'));
    await eventually(() => expect(warnings.join()).toContain('ECONNREFUSED'));
    const first = await startServer('server', port);
    await first.prints('confidential');
    await first.stop();

    router.set(LABEL, 'missed');
    await eventually(async () => expect(await receiverState(router)).toBe('connecting'));
    const second = await startServer('server', port);
    await second.prints('"label":"missed"');
    expect(second.notifications()).toEqual(['subscription-started', 'push-update']);
    expect(await receiverState(router)).toBe('active');
    await publisher.close();
    expectBalanced(publisher.stats());
  });

  it('connects once the configuration trusts the right certificate', async () => {
    const port = await freePort();
    const server = await startServer('stranger', port);
    const { router, warnings } = await startRouter(port, trusting('ca'));
    await eventually(() => expect(warnings).toHaveLength(1));
    await router.configure(configFor(port, trusting('stranger')));
    await server.prints('confidential');
    expect(server.notifications()).toEqual(['subscription-started', 'push-update']);
  });
});
