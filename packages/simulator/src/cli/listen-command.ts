import { formatEndpoint, type Endpoint } from '@yangcast/common';
import { parseDuration } from '@yangcast/engine';
import { UdpNotifReceiver, type ReceivedMessage } from '@yangcast/transport-udp';
import { Option, type Command } from 'commander';
import { checkOutputs, printBeside } from '../files/outputs.js';
import { Arrivals } from '../ledger/arrivals.js';
import { count, scaled } from '../ledger/figures.js';
import { writeJsonReport } from '../ledger/write-report.js';
import { duration, flag, jsonReport, text, whole } from './flag-values.js';
import { interruptible } from './interruption.js';
import { jsonLine } from './json-line.js';
import { addLogFlags, createLog, type LogFlags, type Status } from './log.js';
import { metricsFlag, RECEIVER_METRICS, serveMetrics } from './metrics.js';
import { receiverSummary, SOCKET_DROPS_ADVICE } from './summaries.js';

/** Output that a slow reader has not taken. Beyond it, lines are counted and left out. */
const MAX_BACKLOG_BYTES = 256 << 20;
const TICK_MS = 50;
/** With Linux's default net.core.rmem_max, these hold 52 MiB together. */
const MAX_SOCKETS = 128;

interface ListenFlags extends LogFlags {
  readonly port: number;
  readonly address: string;
  readonly duration?: string;
  readonly idle?: string;
  readonly count?: number;
  readonly report?: string;
  readonly json?: boolean;
  readonly metrics?: Endpoint;
}

export function addListenCommand(program: Command): void {
  const command = program
    .command('listen')
    .description('receive UDP-notif and count what is missing')
    .addOption(flag('--port <port>', 'the UDP port; 0 takes a free one', whole(0, 65_535)).default(10_003))
    .addOption(
      flag('--address <address>', 'the local address; 0.0.0.0 or :: for all', text).default('127.0.0.1'),
    )
    .addOption(
      new Option('--json', 'print each message as a line of JSON (default when stdout is no terminal)'),
    )
    .addOption(new Option('--no-json', 'only count, which is much faster'))
    .addOption(flag('--duration <time>', 'stop after this time (default: at Ctrl-C)', duration))
    .addOption(flag('--idle <time>', 'stop when messages have come and then none for this time', duration))
    .addOption(flag('--count <n>', 'stop after this many messages', whole(1, Number.MAX_SAFE_INTEGER)))
    .addOption(flag('--report <file>', 'write what was received as JSON, for reconcile', jsonReport))
    .addOption(metricsFlag());
  addLogFlags(command).action((flags: ListenFlags) => interruptible((signal) => listen(flags, signal)));
}

async function listen(flags: ListenFlags, signal: AbortSignal): Promise<void> {
  checkOutputs([flags.report]);
  const { stdout } = process;
  const { json = !stdout.isTTY, count: wanted = Infinity } = flags;
  const log = await createLog(flags);
  const arrivals = new Arrivals();
  const seen = { messages: 0, unprinted: 0, lastAt: Infinity };
  const onMessage = (message: ReceivedMessage): void => {
    arrivals.note(message);
    seen.lastAt = message.time;
    if (++seen.messages > wanted || !json || !stdout.writable) return;
    if (stdout.writableLength > MAX_BACKLOG_BYTES) seen.unprinted++;
    else stdout.write(jsonLine(message));
  };
  const { port, address } = flags;
  const receiver = await UdpNotifReceiver.listen({
    port,
    address,
    onMessage,
    maxSockets: MAX_SOCKETS,
    onError: ({ message }) => log.warn(message),
  });
  const metrics =
    flags.metrics &&
    (await serveMetrics(flags.metrics, RECEIVER_METRICS, () => receiver.stats()).catch(
      async (error: unknown) => {
        await receiver.close();
        throw error;
      },
    ));
  log.info(`Listening on ${formatEndpoint(receiver.address, receiver.port)}`, {
    address: receiver.address,
    port: receiver.port,
  });
  if (!(json && stdout.isTTY)) log.showStatus(() => statusOf(receiver));

  const end = Date.now() + (flags.duration === undefined ? Infinity : parseDuration(flags.duration));
  const idle = flags.idle === undefined ? Infinity : parseDuration(flags.idle);
  let readerGone = false;
  stdout.once('error', () => (readerGone = true));
  await until(
    () =>
      signal.aborted ||
      readerGone ||
      seen.messages >= wanted ||
      Date.now() >= Math.min(end, seen.lastAt + idle),
  );
  await receiver.close();
  await metrics?.close();
  log.endStatus();

  const report = arrivals.report(receiver.stats());
  if (seen.unprinted > 0)
    log.warn(`${count(seen.unprinted)} messages were not printed: the reader was too slow`);
  if (report.socketDrops) log.warn(SOCKET_DROPS_ADVICE);
  if (flags.log === 'json') log.info('finished', { ...report, publishers: report.publishers.length });
  else if (json) for (const line of receiverSummary(report).split('\n')) log.info(line);
  if (!json) printBeside([flags.report], receiverSummary(report));
  if (flags.report !== undefined) writeJsonReport(report, flags.report);
}

function until(condition: () => boolean): Promise<void> {
  return new Promise((resolve) => {
    const timer = setInterval(() => {
      if (!condition()) return;
      clearInterval(timer);
      resolve();
    }, TICK_MS);
  });
}

function statusOf(receiver: UdpNotifReceiver): Status {
  const { messages, bytes, sources, missing, duplicates, socketDrops = 0 } = receiver.stats();
  return {
    text: `${count(messages)} messages  ${scaled(bytes, 'B')}  ${count(sources)} sources  missing ${count(missing)}  socket drops ${count(socketDrops)}`,
    fields: { messages, bytes, sources, missing, duplicates, socketDrops },
  };
}
