import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Endpoint } from '@yangcast/common';
import { UdpNotifSender } from '@yangcast/transport-udp';
import { ScenarioError } from '../errors.js';
import type { AddressRange } from '../fleet/addresses.js';
import type { Traffic } from '../ledger/report.js';
import type { RunClock } from '../run/run-clock.js';
import type { RecordedRouter, Recording } from './recording.js';
import { MAX_PUBLISHERS, ReplayedDevice } from './replayed-device.js';
import { timetable, type Timing } from './timetable.js';

export type ReplayClock = Pick<RunClock, 'now' | 'waitUntil'>;

interface PlayOptions extends Timing {
  /** The only destination. Its host is an IP address. */
  readonly to: Endpoint;
  /** False for a replay that is only recorded. */
  readonly sends: boolean;
  readonly addresses: AddressRange | undefined;
  /** Payload bits a second. */
  readonly rate: number;
  /** Milliseconds. */
  readonly duration: number;
  readonly pcap?: string | undefined;
  readonly seed?: number | undefined;
  readonly clock: ReplayClock;
  readonly signal: AbortSignal;
  readonly onWarning: (message: string) => void;
}

export interface ReplayReport {
  readonly devices: number;
  readonly transmitted: boolean;
  readonly durationMs: number;
  readonly sent: Traffic;
  /** Messages that the system refused. */
  readonly lost: number;
}

/** The most that one UDP datagram carries. */
const UNSEGMENTED = 65_507;
/** How much unused rate is saved up, since timers are coarse. */
const BURST_MS = 5;
/** Sending pauses after so many messages, so that signals and socket events are handled. */
const MESSAGES_PER_TURN = 256;

export async function play(recording: Recording, options: PlayOptions): Promise<ReplayReport> {
  const { clock, signal, pcap, seed, onWarning, sends } = options;
  if (recording.routers.some(({ publishers }) => publishers.size > MAX_PUBLISHERS))
    throw new ScenarioError(`a router in the capture has more than ${MAX_PUBLISHERS} Publisher IDs`);
  const sender = new UdpNotifSender({
    sockets: sends ? 'auto' : 'none',
    anySource: options.addresses !== undefined,
    pcap,
    seed,
    now: () => clock.now(),
    onWarning,
  });
  const deviceFor = fleetOf(sender, options);
  const start = clock.now();
  const end = start + options.duration;
  let paidUntil = start;
  let count = 0;
  try {
    for (const { due, device, message } of timetable(recording, options)) {
      const time = Math.min(end, Math.max(start + due, paidUntil));
      if (++count % MESSAGES_PER_TURN === 0) await nextTurn();
      if (sender.congested) await sender.drain();
      if (time > clock.now()) {
        sender.flush();
        await clock.waitUntil(time);
      }
      const now = clock.now();
      if (signal.aborted || now >= end) break;
      const bytes = deviceFor(device, message.router).send(message, now);
      paidUntil = Math.max(paidUntil, now - BURST_MS) + (8000 * bytes) / options.rate;
    }
  } finally {
    await sender.close();
  }
  const { messages, datagrams, bytes, lostMessages } = sender.stats();
  const durationMs = Math.round(clock.now() - start);
  return {
    devices: options.devices,
    transmitted: sends,
    durationMs,
    sent: { messages, datagrams, bytes },
    lost: lostMessages,
  };
}

/** Makes each device when it first sends. */
function fleetOf(
  sender: UdpNotifSender,
  { to, addresses, onWarning }: PlayOptions,
): (index: number, router: RecordedRouter) => ReplayedDevice {
  const devices: ReplayedDevice[] = [];
  let hasWarned = false;
  const warnOnce = (cause: string): void => {
    if (!hasWarned) onWarning(`messages are being lost: ${cause}`);
    hasWarned = true;
  };
  return (index, router) =>
    (devices[index] ??= new ReplayedDevice(index, router, (publisherId) =>
      sender.open({
        remoteAddress: to.host,
        remotePort: to.port,
        localAddress: addresses?.at(index),
        publisherId,
        maxSegmentSize: router.segments ? router.largestDatagram : UNSEGMENTED,
        onUp: () => undefined,
        onDown: (error) => warnOnce(error.message),
        onLost: ({ cause }) => warnOnce(cause),
      }),
    ));
}
