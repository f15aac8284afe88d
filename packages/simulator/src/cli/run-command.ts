import type { Endpoint } from '@yangcast/common';
import type { Publisher } from '@yangcast/engine';
import type { Command } from 'commander';
import { messageOf } from '../errors.js';
import { checkOutputs, printBeside, type OptionalFiles } from '../files/outputs.js';
import { subscriptionCount } from '../fleet/configuration.js';
import { counted } from '../ledger/figures.js';
import type { RunReport, Slice } from '../ledger/report.js';
import { writeReports } from '../ledger/write-report.js';
import { planRun } from '../run/plan.js';
import { RunFailure } from '../run/run-failure.js';
import { runScenario } from '../run/run-scenario.js';
import { inputsOf } from '../scenario/load.js';
import type { Scenario } from '../scenario/scenario.js';
import { SCENARIO_SCHEMA } from '../scenario/schema.js';
import { flag, listenAddress, repeatedFlag, slice, text } from './flag-values.js';
import { limitHeapGrowth } from './heap-growth.js';
import { interruptibleOnceLoaded } from './interruption.js';
import { logLoading } from './loading-progress.js';
import { addLogFlags, createLog, oneLine, type Log, type LogFlags } from './log.js';
import { metricsFlag, PUBLISHER_METRICS, serveMetrics } from './metrics.js';
import { runStatus } from './run-status.js';
import { addScenarioFlags, scenarioOf, type ScenarioFlags } from './scenario-flags.js';
import type { Driver } from './steering.js';
import { runSummary } from './summaries.js';

export interface RunFlags extends ScenarioFlags, LogFlags {
  readonly report?: string[];
  readonly metrics?: Endpoint;
  readonly console?: Endpoint;
  readonly partition?: Slice;
}

export function addRunCommands(program: Command): void {
  addRunFlags(program.command('run').description('publish a simulated fleet')).action(
    async (file: string | undefined, flags: RunFlags) => run(await scenarioOf(file, flags), flags),
  );
  addRunFlags(program.command('check').description('try what run would do, and send nothing'))
    .option('--strict', 'exit with 1 if data or configuration breaks a constraint of its modules')
    .action(check);
  program
    .command('schema')
    .description('print the JSON Schema of scenario files')
    .action(() => console.log(JSON.stringify(SCENARIO_SCHEMA, undefined, 2)));
}

export function addRunFlags(command: Command): Command {
  return addLogFlags(
    addScenarioFlags(command)
      .addOption(
        repeatedFlag('--report <file>', 'write the ledger as JSON, or as a page if it ends in .html', text),
      )
      .addOption(metricsFlag())
      .addOption(
        flag('--console <[host:]port>', 'serve a page that watches and steers the run', listenAddress(0)),
      )
      .addOption(flag('--partition <i/n>', 'run slice i of n, numbered from 0', slice)),
  );
}

export async function run(scenario: Scenario, flags: RunFlags, driver?: Driver): Promise<void> {
  const { report: reportFiles = [] } = flags;
  const outputs = [...reportFiles, scenario.pcap];
  checkOutputs(outputs, inputsOf(scenario));
  const log = await createLog(flags);
  let running: Publisher | undefined;
  const metrics =
    flags.metrics && (await serveMetrics(flags.metrics, PUBLISHER_METRICS, () => running?.stats()));
  const steered =
    (driver ?? flags.console) &&
    (await import('./steering.js')
      .then(({ startSteering }) => startSteering(scenario, flags, driver))
      .catch(async (error: unknown) => {
        await metrics?.close();
        throw error;
      }));
  logLoading(log);
  limitHeapGrowth(scenario);
  await interruptibleOnceLoaded(async (signal, onLoaded) => {
    const outcome = await runScenario(scenario, {
      signal,
      onLoaded,
      steering: steered?.steering,
      slice: flags.partition,
      password: process.env.YANGCAST_PASSWORD,
      onWarning: (message) => log.warn(message),
      onStart: (publisher, elapsed) => {
        const { devices } = (running = publisher).stats();
        if (signal.aborted || driver) return;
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
        await steered?.close();
      });
    const report = outcome instanceof RunFailure ? outcome.report : outcome;
    announce(report, log, flags, driver ? undefined : outputs);
    await writeReports(report, reportFiles).catch((error: unknown) => {
      if (!(outcome instanceof RunFailure)) throw error;
      log.warn(messageOf(error));
    });
    if (outcome instanceof RunFailure) throw outcome;
  });
}

/** Prints the totals. `outputs` is undefined under `drive`, whose stdout carries JSON-RPC. */
function announce(report: RunReport, log: Log, flags: LogFlags, outputs: OptionalFiles | undefined): void {
  const { devices, durationMs, sent, generated, dropped, suspensions, faults } = report;
  if (flags.log === 'json')
    log.info('finished', { devices, durationMs, sent, generated, dropped, suspensions, faults });
  if (outputs) printBeside(outputs, runSummary(report));
  else if (flags.log !== 'json') for (const line of runSummary(report).split('\n')) log.info(line);
  if (sent.datagrams === 0 && dropped.transport !== undefined) process.exitCode = 1;
}

async function check(file: string | undefined, flags: RunFlags & { strict?: boolean }): Promise<void> {
  const scenario = await scenarioOf(file, flags);
  checkOutputs([...(flags.report ?? []), scenario.pcap], inputsOf(scenario));
  const log = await createLog(flags);
  logLoading(log);
  const { groups, notes, broken } = await planRun(scenario, { checkOnly: true });
  for (const note of notes) log.warn(note);
  const devices = groups.reduce((sum, { size }) => sum + size, 0);
  const subscriptions = groups.reduce((sum, { size, config }) => sum + size * subscriptionCount(config), 0);
  const events = scenario.timeline?.length ?? 0;
  const totals = [
    counted(devices, 'device'),
    counted(subscriptions, 'subscription'),
    counted(events, 'event'),
  ];
  const { count, named } = broken;
  for (const line of named) console.log(oneLine(line));
  if (count > named.length) console.log(`and ${count - named.length} more`);
  const verdict = count === 0 ? 'is valid' : `can run, but breaks ${counted(count, 'constraint')}`;
  console.log(oneLine(`${file ?? 'The scenario'} ${verdict}: ${totals.join(', ')}`));
  if (count > 0 && flags.strict) process.exitCode = 1;
}
