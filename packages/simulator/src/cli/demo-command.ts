import { formatEndpoint } from '@yangcast/common';
import { decodePayload, UdpNotifReceiver, type ReceivedMessage } from '@yangcast/transport-udp';
import type { Command } from 'commander';
import { Arrivals } from '../ledger/arrivals.js';
import { runScenario } from '../run/run-scenario.js';
import { duration, flag } from './flag-values.js';
import { interruptible } from './interruption.js';
import { createLog } from './log.js';
import { runStatus } from './run-status.js';
import { receiverSummary, runSummary } from './summaries.js';

const DEVICES = 20;

export function addDemoCommand(program: Command): void {
  program
    .command('demo')
    .description('run a small fleet against the built-in receiver, on loopback')
    .addOption(flag('--duration <time>', 'how long', duration).default('3s'))
    .action((flags: { duration: string }) => interruptible((signal) => demo(flags.duration, signal)));
}

async function demo(length: string, signal: AbortSignal): Promise<void> {
  const log = await createLog({});
  const arrivals = new Arrivals();
  let example: ReceivedMessage | undefined;
  const receiver = await UdpNotifReceiver.listen({
    port: 0,
    onMessage: (message) => {
      arrivals.note(message);
      if (message.payload.includes('"statistics"')) example = message;
    },
  });
  const to = formatEndpoint(receiver.address, receiver.port);
  console.log(`${DEVICES} simulated routers publish YANG-Push over UDP-notif to ${to} for ${length}.`);
  const report = await runScenario(
    { to, duration: length, groups: [{ devices: DEVICES, interfaces: 1, period: '500ms' }] },
    {
      signal,
      onWarning: (message) => log.warn(message),
      onStart: (publisher, elapsed) => log.showStatus(runStatus(publisher, elapsed)),
    },
  ).finally(async () => {
    log.endStatus();
    await receiver.close();
  });

  const heard = arrivals.report(receiver.stats());
  if (example) {
    console.log(`\nOne update, as the receiver decoded it from ${example.sourceAddress}:\n`);
    console.log(JSON.stringify(decodePayload(example), undefined, 2));
  }
  console.log(`\n${runSummary(report)}\n${receiverSummary(heard)}`);
  console.log('\nFor your own collector: yangcast run --devices 100 --to HOST:PORT');
  if (heard.received.messages !== report.sent.messages) process.exitCode = 1;
}
