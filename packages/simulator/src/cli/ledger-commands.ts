import { Option, type Command } from 'commander';
import { messageOf, ScenarioError } from '../errors.js';
import { checkOutputs, printBeside } from '../files/outputs.js';
import { breakdown, count, counted } from '../ledger/figures.js';
import { mergeReports } from '../ledger/merge.js';
import { ReceivedMessages } from '../ledger/read-received.js';
import { readRunReport } from '../ledger/read-report.js';
import { reconcile, type Finding, type Reconciliation } from '../ledger/reconcile.js';
import { sumOf, type PublisherRecord, type RunReport } from '../ledger/report.js';
import { writePieces, writeReports } from '../ledger/write-report.js';
import { flag, htmlReport, repeatedFlag, text } from './flag-values.js';
import { oneLine } from './log.js';
import { runSummary, SOCKET_DROPS_ADVICE } from './summaries.js';

const CAUSES: Readonly<Record<Finding['cause'], string>> = {
  loss: 'injected loss',
  missingSegment: 'injected missing segment',
  unsent: 'refused by the socket',
  'socket-drop': "dropped at the receiver's socket",
  unexplained: 'UNEXPLAINED',
  'never-sent': 'not in the ledger',
};

interface ReconcileFlags {
  readonly to?: string;
  readonly strict?: boolean;
  readonly json?: boolean;
  readonly report?: string;
}

export function addLedgerCommands(program: Command): void {
  program
    .command('reconcile')
    .description('name the messages that a receiver lacks; exit 1 if the ledger does not explain them')
    .argument('<report>', 'the JSON report of run')
    .argument('<received...>', "reports of listen, or a collector's JSON Lines; - is stdin")
    .addOption(flag('--to <host:port>', 'the receiver in question, where the fleet had several', text))
    .addOption(new Option('--strict', 'exit 1 for any message that is missing or was dropped'))
    .addOption(new Option('--json', 'print the result as JSON'))
    .addOption(
      flag('--report <file>', "write a page with the receiver's side beside the sender's", htmlReport),
    )
    .action(reconcileFiles);
  program
    .command('merge')
    .description("join the reports of a fleet's slices, or turn one into a page")
    .argument('<reports...>', 'JSON reports of run')
    .addOption(
      repeatedFlag(
        '--report <file>',
        'write JSON, or a page if it ends in .html',
        text,
      ).makeOptionMandatory(),
    )
    .action(mergeFiles);
}

async function reconcileFiles(reportFile: string, files: string[], flags: ReconcileFlags): Promise<void> {
  checkOutputs([flags.report], [reportFile, ...files]);
  const report = await readRunReport(reportFile);
  const publishers = publishersTo(report, flags.to);
  const received = new ReceivedMessages(publishers, report.subscriptions);
  for (const file of files) await received.read(file);
  const result = reconcile(publishers, received);
  const { skippedLines } = received;
  if (flags.json) console.log(JSON.stringify({ ...result, dropped: report.dropped, skippedLines }));
  else console.log(describe(result, report, skippedLines).map(oneLine).join('\n'));
  if (flags.report !== undefined)
    writePieces(flags.report, [(await import('../ledger/report-page.js')).reportPage(report, result)]);
  const flawless = result.counts.explained === 0 && sumOf(report.dropped) === 0;
  if (!result.agrees || (flags.strict && !flawless)) process.exitCode = 1;
}

function publishersTo({ publishers }: RunReport, to: string | undefined): readonly PublisherRecord[] {
  const chosen = publishers.filter((publisher) => to === undefined || publisher.to === to);
  if (to === undefined || chosen.length > 0) return chosen;
  const known = [...new Set(publishers.map((publisher) => publisher.to))];
  throw new ScenarioError(`nothing was sent to ${to}; the report has ${known.join(', ') || 'no receivers'}`);
}

function describe(result: Reconciliation, { dropped }: RunReport, skippedLines: number): string[] {
  const { issued, received, explained, socketDrops, unexplained, unexpected } = result.counts;
  const byCount = result.devices.filter((row) => row.byCount);
  const atSocket = socketDrops > 0 ? `${count(socketDrops)} dropped at its socket, ` : '';
  const verdict = result.agrees
    ? 'The receiver agrees with the ledger'
    : 'The receiver does NOT agree with the ledger';
  return [
    ...result.missing.map((finding) => `missing: ${findingText(finding)}`),
    ...result.unexpected.map((finding) => `unexpected: ${findingText(finding)}`),
    ...byCount.flatMap(({ device, ...row }) => [
      ...(row.unexplained > 0
        ? [`missing: ${device}, ${counted(row.unexplained, 'message')} by count (UNEXPLAINED)`]
        : []),
      ...(row.unexpected > 0
        ? [`unexpected: ${device}, ${counted(row.unexpected, 'message')} by count`]
        : []),
    ]),
    ...(byCount.length > 0
      ? [
          `Compared ${counted(byCount.length, 'source')} by counts alone: the lines have no ids, or only sequence numbers that a reboot started again`,
        ]
      : []),
    ...(socketDrops > 0 ? [`Cause: ${SOCKET_DROPS_ADVICE}`] : []),
    ...(skippedLines > 0 ? [`Skipped ${counted(skippedLines, 'line')} without a message of this fleet`] : []),
    ...(sumOf(dropped) > 0 ? [`The publisher itself dropped: ${breakdown(dropped)}`] : []),
    `${verdict}: ${count(received)} of ${counted(issued, 'message')} received, ${count(explained)} missing as the ledger says, ${atSocket}${count(unexplained)} unexplained, ${count(unexpected)} unexpected`,
  ];
}

function findingText({ device, publisherId, firstMessageId, lastMessageId, cause }: Finding): string {
  const ids =
    firstMessageId === lastMessageId
      ? `message ${firstMessageId}`
      : `messages ${firstMessageId}-${lastMessageId}`;
  return `${device ?? 'unknown device'}, publisher ${publisherId}, ${ids} (${CAUSES[cause]})`;
}

async function mergeFiles([first = '', ...others]: string[], flags: { report: string[] }): Promise<void> {
  checkOutputs(flags.report, [first, ...others]);
  let merged = await readRunReport(first);
  for (const file of others) {
    const report = await readRunReport(file);
    try {
      merged = mergeReports(merged, report);
    } catch (error) {
      throw new ScenarioError(`${file}: ${messageOf(error)}`);
    }
  }
  const { indexes, count: slices } = merged.slices;
  if (indexes.length < slices) console.error(`warning: these are only ${indexes.length} of ${slices} slices`);
  await writeReports(merged, flags.report);
  printBeside(flags.report, runSummary(merged));
}
