import { readFile } from 'node:fs/promises';
import { familyOf, isLoopback, type Endpoint } from '@yangcast/common';
import { parseDuration, parseRate } from '@yangcast/engine';
import type { Command } from 'commander';
import { flag, jsonReport, text, whole, type Reader } from '../cli/flag-values.js';
import { interruptible } from '../cli/interruption.js';
import { addLogFlags, createLog, type Log, type LogFlags } from '../cli/log.js';
import { trafficText } from '../cli/summaries.js';
import { ScenarioError, systemCause } from '../errors.js';
import { checkOutputs, printBeside } from '../files/outputs.js';
import { AddressRange } from '../fleet/addresses.js';
import { unusedCollector } from '../fleet/unused-collector.js';
import { counted, elapsed } from '../ledger/figures.js';
import { writeJsonReport } from '../ledger/write-report.js';
import { realTime } from '../run/run-clock.js';
import { resolveEndpoint } from '../run/settings.js';
import { MAX_DEVICES } from '../scenario/schema.js';
import { parseEndpoint, parseTime } from '../scenario/values.js';
import { play, type ReplayClock, type ReplayReport } from './play.js';
import { readRecording, type Recording } from './recording.js';

interface ReplayFlags extends LogFlags {
  readonly to?: Endpoint;
  readonly devices?: number;
  readonly address?: string;
  readonly speed?: number;
  readonly repeat?: number;
  readonly spread?: number;
  readonly rate?: number;
  readonly duration?: number;
  readonly start?: number;
  readonly seed?: number;
  readonly pcap?: string;
  readonly report?: string;
}

const speed: Reader<number> = (value, name) => {
  if (value === 'max') return Infinity;
  if (/^\d*\.?\d+$/.test(value) && Number(value) > 0) return Number(value);
  throw new ScenarioError(`${name} must be a factor above 0, such as 10 or 0.5, or max, not '${value}'`);
};

const rounds: Reader<number> = (value, name) =>
  value === 'forever' ? Infinity : whole(1, 2 ** 32)(value, name);

export function addReplayCommand(program: Command): void {
  const command = program
    .command('replay')
    .description("turn one router's capture into a fleet")
    .argument('<capture>', 'a pcap or pcapng file with UDP-notif messages');
  for (const option of [
    flag('--to <host:port>', 'the collector; nothing is sent anywhere else', parseEndpoint),
    flag(
      '--devices <n>',
      'how many devices (default: one for each router in the capture)',
      whole(1, MAX_DEVICES),
    ),
    flag('--address <first>', 'first source address, a prefix, or none (default: 127.1.0.1)', text),
    flag('--speed <factor>', "of the capture's timing, or max (default: 1)", speed),
    flag('--repeat <n>', 'how often to play it, or forever (default: 1, or forever with --duration)', rounds),
    flag('--spread <time>', 'the devices start evenly over this time (default: 1s)', parseDuration),
    flag('--rate <rate>', 'such as 100mbit, or unlimited (default: 1gbit)', parseRate),
    flag('--duration <time>', 'when to stop', parseDuration),
    flag('--pcap <file>', 'record every datagram; without --to, nothing is sent and no time passes', text),
    flag('--start <time>', 'without --to: when the recording starts (default: now)', parseTime),
    flag('--seed <n>', 'decides the first Message IDs', whole(0, 2 ** 32 - 1)),
    flag('--report <file>', 'write what was sent as JSON', jsonReport),
  ])
    command.addOption(option);
  addLogFlags(command).action(replay);
}

async function replay(capture: string, flags: ReplayFlags): Promise<void> {
  checkFlags(flags);
  checkOutputs([flags.pcap, flags.report], [capture]);
  const log = await createLog(flags);
  const recording = await load(capture, log);
  const {
    devices = recording.routers.length,
    speed = 1,
    spread = 1000,
    rate = 1e9,
    duration = Infinity,
  } = flags;
  const { repeat = duration === Infinity ? 1 : Infinity, pcap, seed } = flags;
  if (devices < recording.routers.length)
    log.warn(`the capture has ${recording.routers.length} routers, so some of them are not played`);
  const to = flags.to ? await resolveEndpoint(flags.to) : unusedCollector(flags.address);
  const addresses = sourceAddresses(flags.address, devices, to.host, log);
  if (flags.to) await addresses?.checkUsable(false);
  log.info(`Playing ${counted(recording.messages.length, 'message')} on ${counted(devices, 'device')}`);

  const report = await interruptible((signal) =>
    play(recording, {
      ...{ devices, speed, repeat, spread, rate, duration, pcap, seed, to, addresses, signal },
      sends: flags.to !== undefined,
      clock: flags.to ? realTime(signal) : skippingClock(flags.start ?? Date.now()),
      onWarning: (message) => log.warn(message),
    }),
  );
  printBeside([pcap, flags.report], summary(report));
  if (flags.report !== undefined) writeJsonReport(report, flags.report);
  if (report.lost > 0) process.exitCode = 1;
}

function checkFlags({ to, pcap, start, repeat, duration, speed, rate }: ReplayFlags): void {
  if (to) {
    if (start !== undefined) throw new ScenarioError('--start is for a recording, so it cannot go with --to');
  } else if (pcap === undefined) {
    throw new ScenarioError(
      "replay needs --to HOST:PORT or --pcap FILE; it never uses the capture's addresses",
    );
  } else if ((repeat ?? (duration === undefined ? 1 : Infinity)) === Infinity) {
    const timeStandsStill = speed === Infinity && rate === Infinity;
    if (duration === undefined || timeStandsStill)
      throw new ScenarioError('this recording would never end; give --repeat a number');
  }
}

async function load(capture: string, log: Log): Promise<Recording> {
  try {
    return readRecording(await readFile(capture), (message) => log.warn(`${capture}: ${message}`));
  } catch (error) {
    throw new ScenarioError(`cannot replay ${capture}: ${systemCause(error)}`);
  }
}

function sourceAddresses(
  first: string | undefined,
  devices: number,
  host: string,
  log: Log,
): AddressRange | undefined {
  if (first === 'none') return undefined;
  const range = first === undefined ? AddressRange.loopback(0, devices) : AddressRange.parse(first, devices);
  const source = range.at(0);
  const reaches = familyOf(source) === familyOf(host) && (isLoopback(host) || !isLoopback(source));
  if (reaches && (first !== undefined || process.platform === 'linux')) return range;
  if (first !== undefined) throw new ScenarioError(`--address: ${source} cannot reach ${host}`);
  log.warn(
    `${source} cannot reach ${host}, so devices share this host's address; --address gives them their own`,
  );
  return undefined;
}

/** Jumps to each time that is waited for. */
function skippingClock(start: number): ReplayClock {
  let time = start;
  return {
    now: () => time,
    waitUntil(until) {
      time = Math.max(time, until);
      return Promise.resolve();
    },
  };
}

function summary({ transmitted, sent, devices, durationMs, lost }: ReplayReport): string {
  const line = `${transmitted ? 'Sent' : 'Recorded'} ${trafficText(sent)}, from ${counted(devices, 'device')} in ${elapsed(durationMs)}`;
  return lost > 0 ? `${line}\nLost ${counted(lost, 'message')}` : line;
}
