import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { UdpNotifReceiver, UdpNotifSender } from '../index.js';
import type {
  ChannelOptions,
  LostMessage,
  ReceivedMessage,
  ReceiverOptions,
  SenderOptions,
} from '../index.js';
import { loadLibc } from '../linux/libc.js';

export const hasNativeSockets = !(loadLibc() instanceof Error);
export const socketKinds = hasNativeSockets ? (['native', 'dgram'] as const) : (['dgram'] as const);

/** Bytes that differ from place to place and from seed to seed. */
export function pattern(length: number, seed = 0) {
  return Buffer.from(Uint8Array.from({ length }, (_, index) => (index * 31 + (index >> 8) + seed) % 251));
}

export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'yangcast-udp-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

export async function startReceiver(options: Partial<ReceiverOptions> = {}) {
  const messages: ReceivedMessage[] = [];
  const receiver = await UdpNotifReceiver.listen({
    port: 0,
    onMessage: (message) => messages.push(message),
    ...options,
  });
  onTestFinished(() => receiver.close());
  return { receiver, messages, port: receiver.port };
}

/** A loopback port that was ours a moment ago, and is closed now. */
export async function freePort() {
  const receiver = await UdpNotifReceiver.listen({ port: 0, onMessage: () => undefined });
  await receiver.close();
  return receiver.port;
}

export function startSender(options: SenderOptions = {}) {
  const sender = new UdpNotifSender(options);
  onTestFinished(() => sender.close());
  return sender;
}

/** Opens a channel to loopback, and records what its callbacks are told. */
export function openChannel(
  sender: UdpNotifSender,
  remotePort: number,
  options: Partial<ChannelOptions> = {},
) {
  const lost: LostMessage[] = [];
  const errors: Error[] = [];
  let onUp!: () => void;
  let onDown!: (error: Error) => void;
  const cameUp = new Promise<void>((resolve) => (onUp = resolve));
  const wentDown = new Promise<Error>((resolve) => (onDown = resolve));
  const channel = sender.open({
    remoteAddress: '127.0.0.1',
    remotePort,
    publisherId: 1,
    onUp,
    onDown: (error) => {
      errors.push(error);
      onDown(error);
    },
    onLost: (message) => lost.push(message),
    ...options,
  });
  const send = (payload: Uint8Array, tag = 0, dscp = 0) =>
    channel.send([payload], 'json', dscp, Infinity, tag);
  return { channel, send, lost, errors, cameUp, wentDown };
}
