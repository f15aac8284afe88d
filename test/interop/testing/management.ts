import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { UdpNotifReceiver } from '@yangcast/transport-udp';
import { onTestFinished } from 'vitest';
import { PASSWORD, scratchFolder } from '../../../packages/management/src/testing/lab.js';
import { python, run } from '../outside.js';

const CLI = resolve(import.meta.dirname, '../../../dist/cli.js');

/** Like `run`, but a server in this process goes on meanwhile. */
export async function runAside(program: string, args: string[]) {
  return (await promisify(execFile)(program, args, { timeout: 50_000, maxBuffer: 1 << 26 })).stdout;
}

/** Runs Python with `m`, an ncclient session, and `given`. What it leaves in `result` comes back. */
export async function ncclient(
  login: { host: string; port: number; key_filename?: string },
  script: string,
  given = {},
) {
  const prelude = `
import json, sys
from ncclient import manager
from ncclient.operations import RPCError
from ncclient.xml_ import to_ele, to_xml
login, given = map(json.loads, sys.argv[1:])
m = manager.connect(username='ops', hostkey_verify=False, allow_agent=False, look_for_keys=False, **login)
def rpc(xml): return m.dispatch(to_ele(xml)).xml
def notification(): return m.take_notification(timeout=20).notification_xml
`;
  const credentials = JSON.stringify({ ...login, ...(!login.key_filename && { password: PASSWORD }) });
  const program = `${prelude}${script}\nm.close_session()\nprint(json.dumps(result))`;
  return JSON.parse(await runAside(python, ['-c', program, credentials, JSON.stringify(given)]));
}

export function sshKey(type: string) {
  const file = join(scratchFolder(), 'id');
  run('ssh-keygen', ['-q', '-t', type, '-N', '', '-C', 'test', '-f', file]);
  return { file, line: readFileSync(`${file}.pub`, 'utf8') };
}

/** A program whose output is read as it comes. `until` gives the text up to the next match, and the match. */
export function converse(program: string, args: string[], env = {}) {
  const child = spawn(program, args, { env: { ...process.env, ...env } });
  onTestFinished(() => void child.kill('SIGKILL'));
  let text = '';
  let ended = false;
  let wake = () => undefined as unknown;
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding('utf8').on('data', (more: string) => {
      text += more;
      wake();
    });
  }
  const exit = once(child, 'close').then(([code]) => {
    ended = true;
    wake();
    return code as number | null;
  });
  const until = async (pattern: RegExp) => {
    while (!pattern.test(text)) {
      if (ended) throw new Error(`${program} ended before ${pattern.source}: ${text}`);
      await new Promise<void>((resolve) => (wake = resolve));
    }
    const match = pattern.exec(text)!;
    const taken = text.slice(0, match.index + match[0].length);
    text = text.slice(taken.length);
    return taken;
  };
  return { child, exit, until };
}

/** `yangcast run` with NETCONF on 127.1.0.1 upward, once it listens. */
export async function command(...flags: string[]) {
  const probe = createServer().listen(0, '127.1.0.1');
  await once(probe, 'listening');
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  const management = ['--netconf', String(port), '--user', 'ops'];
  const running = converse(
    process.execPath,
    [CLI, 'run', '--duration', '2m', '--workers', '1', ...management, ...flags],
    {
      YANGCAST_PASSWORD: PASSWORD,
    },
  );
  await running.until(/devices? up/);
  return { ...running, port };
}

/** Receives UDP-notif on loopback. */
export async function collector() {
  const messages: { source: string; json: any }[] = [];
  const receiver = await UdpNotifReceiver.listen({
    port: 0,
    onMessage: ({ sourceAddress, payload }) =>
      messages.push({ source: sourceAddress, json: JSON.parse(payload.toString()) }),
  });
  onTestFinished(() => receiver.close());
  return { port: receiver.port, messages };
}
