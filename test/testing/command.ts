import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { decodePayload, readCapture, Reassembler } from '@yangcast/transport-udp';
import { onTestFinished } from 'vitest';

export const ROOT = resolve(import.meta.dirname, '../..');
export const START = '2026-01-01T00:00:00Z';

/** A folder that goes when the test ends. */
export function scratch(files: Record<string, string | Uint8Array> = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'yangcast-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, contents] of Object.entries(files)) writeFileSync(join(folder, name), contents);
  const path = (name: string) => join(folder, name);
  return { folder, path, json: (name: string) => JSON.parse(readFileSync(path(name), 'utf8')) };
}

/** Starts the built command. A text is split at its spaces. */
export function yangcast(args: string | string[], cwd: string, env: Record<string, string> = {}) {
  const argv = typeof args === 'string' ? args.split(' ') : args;
  const child = spawn(process.execPath, [join(ROOT, 'dist/cli.js'), ...argv], {
    cwd,
    env: { ...process.env, YANGCAST_PASSWORD: '', ...env },
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) {
    child[name].setEncoding('utf8').on('data', (text: string) => (output[name] += text));
  }
  const ended = once(child, 'close').then(([code]) => ({ code: code as number, ...output }));

  /** Resolves once stderr matches. */
  async function said(pattern: RegExp) {
    for (;;) {
      const match = pattern.exec(output.stderr);
      if (match) return match;
      const over = await Promise.race([once(child.stderr, 'data').then(() => false), ended]);
      if (over && !pattern.test(output.stderr)) throw new Error(`it ended with: ${output.stderr}`);
    }
  }

  function interrupt() {
    child.kill('SIGINT');
    return ended;
  }

  return { child, ended, said, interrupt };
}

export async function listening(flags: string, cwd: string) {
  const listener = yangcast(`listen --port 0 ${flags}`, cwd);
  return { ...listener, to: (await listener.said(/Listening on (\S+)\n/))[1]! };
}

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** The complete messages of a capture in JSON with envelopes. Times count from START. */
export function messagesIn(pcap: string) {
  const messages: any[] = [];
  const reassembler = new Reassembler({
    onMessage: (message) => {
      const envelope = (decodePayload(message) as any)['ietf-yp-notification:envelope'];
      const [name, body] = Object.entries<any>(envelope.contents)[0]!;
      messages.push({
        address: message.sourceAddress,
        publisherId: message.publisherId,
        messageId: message.messageId,
        text: message.payload.toString(),
        device: envelope.hostname,
        time: Date.parse(envelope['event-time']) - Date.parse(START),
        sentAt: message.time - Date.parse(START),
        name,
        kind: name.split(':')[1],
        body,
      });
    },
  });
  for (const { payload, sourceAddress, sourcePort, time } of readCapture(readFileSync(pcap))) {
    reassembler.push(payload, sourceAddress, sourcePort, time);
  }
  return messages;
}
