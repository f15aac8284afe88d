import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { beforeAll, expect, inject, it, onTestFinished, vi } from 'vitest';
import { run, shared } from '../interop/outside.js';
import { freePort, scratch, yangcast } from '../testing/command.js';

const { netgauze, kafka } = inject('programs');
const WAIT = { timeout: 40_000, interval: 500 };
let broker: number;

function template(name: string, values: Record<string, string | number>) {
  const text = readFileSync(join(import.meta.dirname, name), 'utf8');
  return text.replace(new RegExp(Object.keys(values).join('|'), 'g'), (key) => String(values[key]));
}

const kcat = (...args: string[]) => run('kcat', ['-q', '-b', `127.0.0.1:${broker}`, ...args]);

beforeAll(async () => {
  const cwd = mkdtempSync(join(tmpdir(), 'yangcast-kafka-'));
  broker = await freePort();
  writeFileSync(join(cwd, 'kafka'), template('kafka.properties', { 9092: broker, 9093: await freePort() }));
  const java = ['-cp', join(kafka, '*')];
  run('java', [...java, 'kafka.tools.StorageTool', 'format', '-t', 'yangcast', '-c', 'kafka'], { cwd });
  const server = spawn('java', [...java, 'kafka.Kafka', 'kafka'], { cwd, stdio: 'ignore' });
  await vi.waitFor(() => kcat('-L'), WAIT);
  return async () => {
    if (server.kill('SIGKILL')) await once(server, 'exit');
    rmSync(cwd, { recursive: true });
  };
}, 300_000);

/** Runs a scenario against a NetGauze of its own, and reconciles the ledger with what reaches Kafka. */
async function collected(scenario: object, { flags = [] as string[], login = true, held = 0 } = {}) {
  const [udp, netconf] = [await freePort(), await freePort()];
  const topic = `run-${udp}`;
  const { folder, path, json } = scratch({
    'scenario.json': JSON.stringify({ duration: '10s', ...scenario }),
    'subscriptions.yaml': readFileSync(join(import.meta.dirname, 'subscriptions.yaml'), 'utf8'),
    'netgauze.yaml': template('netgauze.yaml', {
      ...{ 10003: udp, 8300: netconf, 9092: broker, 4317: await freePort() },
      'topic: telemetry': `topic: ${topic}`,
    }),
  });
  mkdirSync(path('schemas'));
  run('ssh-keygen', ['-q', '-t', 'ed25519', '-N', '', '-f', path('collector')]);
  const output = openSync(path('netgauze.log'), 'w');
  const collector = spawn(netgauze, ['netgauze.yaml'], {
    cwd: folder,
    stdio: ['ignore', output, output],
    env: { ...process.env, RUST_LOG: 'info,netgauze_yang_push::validation=trace' },
  });
  onTestFinished(() => void collector.kill('SIGKILL'));
  const lines = (pattern: RegExp) =>
    readFileSync(path('netgauze.log'), 'utf8')
      .split('\n')
      .filter((line) => pattern.test(line));
  await vi.waitFor(() => expect(lines(/Starting Kafka JSON publisher/)).toHaveLength(1), WAIT);

  const server = login ? ` --netconf ${netconf} --user collector --authorized-keys collector.pub` : '';
  const args = `run scenario.json --to 127.0.0.1:${udp} --report sent.json${server}`.split(' ');
  expect(await yangcast([...args, ...flags], folder).ended).toMatchObject({ code: 0 });
  const { sent } = json('sent.json');
  const passed = sent.messages - held;
  await vi.waitFor(() => expect(lines(/Successfully send|dropping/).length).toBe(passed), WAIT);
  expect(lines(login ? / (WARN|ERROR) / : /dropping/).slice(0, 3)).toEqual([]);

  writeFileSync(path('kafka.jsonl'), kcat('-C', '-t', topic, '-c', String(passed)));
  const { code, stdout } = await yangcast('reconcile sent.json kafka.jsonl --strict', folder).ended;
  expect(stdout).toContain(`${passed} of ${sent.messages} messages received`);
  expect(code).toBe(held === 0 ? 0 : 1);
  // While it fetches a subscription's modules, NetGauze passes updates on without validating them.
  const validated = lines(/Successfully validated/);
  const seen = (name: string) => new Set(validated.map((line) => line.split(`${name}="`)[1]?.split('"')[0]));
  if (login) expect(validated.length).toBeGreaterThan(sent.messages / 2);
  const text = readFileSync(path('kafka.jsonl'), 'utf8');
  return { sent, text, kinds: seen('notification_type'), contentIds: seen('router_content_id') };
}

const routers = {
  devices: 3,
  config: 'subscriptions.yaml',
  behaviours: [{ name: 'link-flaps', options: { interval: '1s' } }],
};
const KINDS = ['SubscriptionStarted', 'YangPushUpdate', 'YangPushChangeUpdate', 'SubscriptionTerminated'];

it('validates the updates of the built-in modules, in segments', async () => {
  const { sent, kinds } = await collected({ groups: [routers] });
  expect(sent.datagrams).toBeGreaterThan(sent.messages);
  expect(kinds).toEqual(new Set(KINDS));
});

it('validates OpenConfig', async () => {
  const subscription = {
    id: 1,
    'ietf-yang-push:datastore': 'ietf-datastores:operational',
    'ietf-yang-push:datastore-xpath-filter': '/openconfig-interfaces:interfaces',
    'ietf-yang-push:periodic': { period: 100 },
  };
  const config = { 'ietf-subscribed-notifications:subscriptions': { subscription: [subscription] } };
  const flags = ['--yang', shared('yang', 'openconfig'), '--module', 'openconfig-interfaces'];
  const { text, kinds } = await collected({ groups: [{ devices: 2, config }] }, { flags });
  expect(text).toContain('openconfig-interfaces:interfaces');
  expect(kinds).toContain('YangPushUpdate');
});

it('fetches the modules again after an upgrade, and follows a reboot', async () => {
  const yang = { paths: [shared('yang', 'ietf')], modules: ['ietf-interfaces', 'iana-if-type', 'ietf-ip'] };
  const timeline = [
    { at: '4s', upgrade: { yang } },
    { at: '9s', reboot: { downtime: '1s' } },
  ];
  const { kinds, contentIds } = await collected({ duration: '15s', groups: [routers], timeline });
  expect(kinds).toEqual(new Set([...KINDS, 'SubscriptionModified']));
  expect(contentIds.size).toBe(2);
});

// NetGauze's validator reads every payload as JSON, so CBOR passes only where it has no modules.
// It then holds each subscription-started back.
it('decodes CBOR', async () => {
  const { text } = await collected(
    { groups: [routers] },
    { flags: ['--encoding', 'cbor'], login: false, held: 2 * routers.devices },
  );
  // RFC 9254 §6.6: an enumeration is its number.
  expect(text).toContain('"oper-status":1');
  expect(text).toContain('push-change-update');
});
