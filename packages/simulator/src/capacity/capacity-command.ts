import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { parseDuration, parseRate } from '@yangcast/engine';
import type { Command } from 'commander';
import { duration, flag, htmlReport, probability, text, type Reader } from '../cli/flag-values.js';
import { interruptible } from '../cli/interruption.js';
import { addLogFlags, createLog, type Log, type LogFlags } from '../cli/log.js';
import { addScenarioFlags, scenarioOf, type ScenarioFlags } from '../cli/scenario-flags.js';
import { ScenarioError } from '../errors.js';
import { checkOutputs, printBeside } from '../files/outputs.js';
import { counted } from '../ledger/figures.js';
import { writeJsonReport, writePieces } from '../ledger/write-report.js';
import { inputsOf } from '../scenario/load.js';
import type { Scenario } from '../scenario/scenario.js';
import { capacityLines, capacityPage, trialText, type CapacityReport } from './capacity-report.js';
import { AbsentMetricError, commandCount, metricCount, type ReadCount } from './collector-count.js';
import { withFleetLoad, type FleetLoad } from './fleet-load.js';
import { bestOf, FIRST_RATE, search } from './search.js';
import { Trials, type Time, type Trial, type TrialSettings } from './trials.js';

const DEFAULT_DEVICES = 100;
/** Of the start-up, for each device. */
const SPREAD_MS = 10;
/** The search keeps the time and loses nothing on purpose. A stored configuration could send elsewhere. */
const UNUSED_FLAGS = [
  ...['--duration', '--start-at', '--clock', '--start', '--pcap', '--state', '--reannounce'],
  ...['--loss', '--missing-segment', '--duplication', '--reordering', '--clock-skew'],
];

interface CapacityFlags extends ScenarioFlags, LogFlags {
  readonly countUrl?: string;
  readonly countMetric?: string;
  readonly countCommand?: string;
  readonly maxLoss: number;
  readonly trial: string;
  readonly settle: string;
  readonly json?: string;
  readonly report?: string;
}

const httpUrl: Reader<string> = (value, name) => {
  if (/^https?:\/\//.test(value) && URL.canParse(value)) return value;
  throw new ScenarioError(`${name} must be a URL such as http://127.0.0.1:9464/metrics, not '${value}'`);
};

export function addCapacityCommand(program: Command): void {
  const command = program
    .command('capacity')
    .description(
      `find the highest load that a collector takes; by default ${DEFAULT_DEVICES} devices send it`,
    )
    .addOption(flag('--count-url <url>', "the collector's Prometheus metrics", httpUrl))
    .addOption(flag('--count-metric <name>', 'the one that counts messages; it is summed over labels', text))
    .addOption(flag('--count-command <command>', 'or a shell command that prints that count', text))
    .addOption(flag('--max-loss <share>', 'that a trial may lose', probability).default(0.001, '0.1%'))
    .addOption(flag('--trial <time>', 'the length of each trial', duration).default('10s'))
    .addOption(
      flag('--settle <time>', 'a count that stands still for so long is final', duration).default('2s'),
    )
    .addOption(flag('--json <file>', 'write the result and the trials as JSON', text))
    .addOption(flag('--report <file>', 'write a page with the loss curve', htmlReport));
  addLogFlags(addScenarioFlags(command, UNUSED_FLAGS)).action(capacity);
}

async function capacity(file: string | undefined, flags: CapacityFlags): Promise<void> {
  const readCount = counterOf(flags);
  const settings = {
    maxLoss: flags.maxLoss,
    trialMs: parseDuration(flags.trial),
    settleMs: parseDuration(flags.settle),
  };
  if (settings.trialMs < 100) throw new ScenarioError(`--trial must be at least 100ms, not '${flags.trial}'`);
  const given = await scenarioOf(file, file === undefined ? { devices: DEFAULT_DEVICES, ...flags } : flags);
  const { to } = given;
  if (to === undefined) throw new ScenarioError('there is nowhere to send: give --to HOST:PORT');
  const outputs = [flags.json, flags.report];
  checkOutputs(outputs, inputsOf(given));
  await readCount().catch((error: unknown) => {
    if (!(error instanceof AbsentMetricError)) throw error;
  });
  const log = await createLog(flags);
  if ([given.timeline, given.faults].some((part) => Object.keys(part ?? {}).length > 0))
    log.warn("the search leaves out the scenario's timeline and faults");

  const rate = parseRate(given.egress?.rate ?? '1gbit');
  const result = await interruptible((signal) =>
    withFleetLoad(
      steady(given),
      { signal, password: process.env.YANGCAST_PASSWORD, onWarning: (message) => log.warn(message) },
      (load) => measure(load, new Trials(load, readCount, settings, realTime(signal)), { rate, log, signal }),
    ),
  );
  const report: CapacityReport = { format: 'yangcast-capacity', version: 1, to, ...settings, ...result };
  printBeside(outputs, capacityLines(report).join('\n'));
  if (flags.json !== undefined) writeJsonReport(report, flags.json);
  if (flags.report !== undefined) writePieces(flags.report, [capacityPage(report)]);
  if (report.messagesPerSecond === 0 || report.limit === 'interrupted') process.exitCode = 1;
}

function counterOf({ countUrl, countMetric, countCommand }: CapacityFlags): ReadCount {
  if (countUrl && countMetric && !countCommand) return metricCount(countUrl, countMetric);
  if (countCommand && !countUrl && !countMetric) return commandCount(countCommand);
  throw new ScenarioError(
    "give the collector's count: either --count-url with --count-metric, or --count-command",
  );
}

/** The scenario's fleet as it starts, without all that would change or spoil its load. */
function steady(scenario: Scenario): Scenario {
  const devices = (scenario.groups ?? []).reduce(
    (sum, group) => sum + (group.initial ?? group.devices ?? 1),
    0,
  );
  return {
    ...scenario,
    ...{ clock: 'real', start: undefined, startAt: undefined, duration: undefined },
    ...{ timeline: undefined, faults: undefined, pcap: undefined },
    spread: scenario.spread ?? devices * SPREAD_MS,
    egress: { ...scenario.egress, rate: 'unlimited', reannounce: undefined },
    management: { ...scenario.management, state: undefined },
  };
}

async function measure(
  load: FleetLoad,
  trials: Trials,
  { rate, log, signal }: { readonly rate: number; readonly log: Log; readonly signal: AbortSignal },
): Promise<Omit<CapacityReport, 'format' | 'version' | 'to' | keyof TrialSettings>> {
  const done: Trial[] = [];
  const ceiling = (): number => {
    const { messages, bytes } = load.sent();
    return messages > 0 ? (rate * messages) / (8 * bytes) : Infinity;
  };
  const run = async (target: number): Promise<Trial> => {
    const trial = await trials.run(target);
    log.info(`Trial ${done.push(trial)}: ${trialText(trial)}`, trial);
    return trial;
  };
  let limit: CapacityReport['limit'] = 'interrupted';
  try {
    log.info(`${counted(load.devices, 'device')} up; waiting for the count to settle`);
    const first = Math.min(FIRST_RATE, ceiling());
    await trials.warmUp(first, Math.max((1000 * load.devices) / first, 1000));
    limit = await search(run, ceiling);
  } catch (error) {
    if (!signal.aborted) throw error;
  }
  const { messagesPerSecond = 0, bitsPerSecond = 0, senderCores = 0 } = bestOf(done) ?? {};
  const devices = Math.floor((messagesPerSecond * load.devices) / load.ownRate()) || 0;
  return {
    limit,
    messagesPerSecond,
    bitsPerSecond,
    devices,
    senderCores,
    fleetDevices: load.devices,
    trials: done,
  };
}

function realTime(signal: AbortSignal): Time {
  return {
    now: () => performance.now(),
    sleep: (milliseconds) =>
      milliseconds > 0 ? sleep(milliseconds, undefined, { signal }) : nextTurn(undefined, { signal }),
    cpuMs: () => {
      const { user, system } = process.cpuUsage();
      return (user + system) / 1000;
    },
  };
}
