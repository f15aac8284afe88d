import type { Publisher } from '@yangcast/engine';
import type { Command } from 'commander';
import { messageOf } from '../errors.js';
import { checkOutputs, printBeside } from '../files/outputs.js';
import { subscriptionCount } from '../fleet/configuration.js';
import { counted } from '../ledger/figures.js';
import type { RunReport, Slice } from '../ledger/report.js';
import { writeReports } from '../ledger/write-report.js';
import { planRun } from '../run/plan.js';
import { RunFailure } from '../run/run-failure.js';
import { runScenario } from '../run/run-scenario.js';
import { inputsOf } from '../scenario/load.js';
import { SCENARIO_SCHEMA } from '../scenario/schema.js';
import type { Endpoint } from '../scenario/values.js';
import { flag, repeatedFlag, slice, text } from './flag-values.js';
import { interruptibleOnceLoaded } from './interruption.js';
import { logLoading } from './loading-progress.js';
import { addLogFlags, createLog, oneLine, type Log, type LogFlags } from './log.js';
import { metricsFlag, PUBLISHER_METRICS, serveMetrics } from './metrics.js';
import { runStatus } from './run-status.js';
import { addScenarioFlags, scenarioOf, type ScenarioFlags } from './scenario-flags.js';
import { runSummary } from './summaries.js';

interface RunFlags extends ScenarioFlags, LogFlags {
  readonly report?: string[];
  readonly metrics?: Endpoint;
  readonly partition?: Slice;
}

export function addRunCommands(program: Command): void {
  addRunFlags(program.command('run').description('publish a simulated fleet')).action(run);
  addRunFlags(program.command('check').description('try what run would do, and send nothing')).action(check);
  program
    .command('schema')
    .description('print the JSON Schema of scenario files')
    .action(() => console.log(JSON.stringify(SCENARIO_SCHEMA, undefined, 2)));
}

function addRunFlags(command: Command): Command {
  return addLogFlags(
    addScenarioFlags(command)
      .addOption(
        repeatedFlag('--report <file>', 'write the ledger as JSON, or as a page if it ends in .html', text),
      )
      .addOption(metricsFlag())
      .addOption(flag('--partition <i/n>', 'run slice i of n, numbered from 0', slice)),
  );
}

async function run(file: string | undefined, flags: RunFlags): Promise<void> {
  const { report: reportFiles = [] } = flags;
  const scenario = await scenarioOf(file, flags);
  const outputs = [...reportFiles, ...[scenario.pcap ?? []].flat()];
  checkOutputs(outputs, inputsOf(scenario));
  const log = await createLog(flags);
  let running: Publisher | undefined;
  const metrics =
    flags.metrics && (await serveMetrics(flags.metrics, PUBLISHER_METRICS, () => running?.stats()));
  logLoading(log);
  await interruptibleOnceLoaded(async (signal, onLoaded) => {
    const outcome = await runScenario(scenario, {
      signal,
      onLoaded,
      slice: flags.partition,
      password: process.env.YANGCAST_PASSWORD,
      onWarning: (message) => log.warn(message),
      onStart: (publisher, elapsed) => {
        const { devices } = (running = publisher).stats();
        if (signal.aborted) return;
        const until = scenario.duration === undefined ? 'until Ctrl-C' : `for ${scenario.duration}`;
        log.info(`${counted(devices, 'device')} up, running ${until}`, { devices });
        log.showStatus(runStatus(publisher, elapsed));
      },
    })
      .catch((error: unknown) => {
        if (error instanceof RunFailure) return error;
        throw error;
      })
      .finally(async () => {
        log.endStatus();
        await metrics?.close();
      });
    const report = outcome instanceof RunFailure ? outcome.report : outcome;
    announce(report, log, flags, outputs);
    await writeReports(report, reportFiles).catch((error: unknown) => {
      if (!(outcome instanceof RunFailure)) throw error;
      log.warn(messageOf(error));
    });
    if (outcome instanceof RunFailure) throw outcome;
  });
}

function announce(report: RunReport, log: Log, flags: LogFlags, outputs: readonly string[]): void {
  const { devices, durationMs, sent, generated, dropped, suspensions, faults } = report;
  if (flags.log === 'json')
    log.info('finished', { devices, durationMs, sent, generated, dropped, suspensions, faults });
  printBeside(outputs, runSummary(report));
  if (sent.datagrams === 0 && dropped.transport !== undefined) process.exitCode = 1;
}

async function check(file: string | undefined, flags: RunFlags): Promise<void> {
  const scenario = await scenarioOf(file, flags);
  checkOutputs([...(flags.report ?? []), ...[scenario.pcap ?? []].flat()], inputsOf(scenario));
  const log = await createLog(flags);
  logLoading(log);
  const { groups, notes } = await planRun(scenario, { checkOnly: true });
  for (const note of notes) log.warn(note);
  const totals = [
    counted(
      groups.reduce((sum, { size }) => sum + size, 0),
      'device',
    ),
    counted(
      groups.reduce((sum, { size, config }) => sum + size * subscriptionCount(config), 0),
      'subscription',
    ),
    counted(scenario.timeline?.length ?? 0, 'event'),
  ];
  console.log(oneLine(`${file ?? 'The scenario'} is valid: ${totals.join(', ')}`));
}
