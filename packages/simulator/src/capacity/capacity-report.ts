import { count, counted, elapsed, scaled } from '../ledger/figures.js';
import { element, headline, htmlPage, tableHtml } from '../page/page.js';
import { linePlot, plotGrid } from '../page/plot.js';
import type { Limit } from './search.js';
import type { Trial, TrialSettings } from './trials.js';

export interface CapacityReport
  extends TrialSettings, Pick<Trial, 'messagesPerSecond' | 'bitsPerSecond' | 'senderCores'> {
  readonly format: 'yangcast-capacity';
  readonly version: 1;
  readonly to: string;
  readonly limit: Limit | 'interrupted';
  /** How many devices send that much at the scenario's period. */
  readonly devices: number;
  /** How many did the sending. */
  readonly fleetDevices: number;
  readonly trials: readonly Trial[];
}

const LIMITS: Readonly<Record<CapacityReport['limit'], string>> = {
  collector: 'The collector was the limit',
  sender: 'The sender was the limit, not the collector, which may take more',
  rate: "The sender's --rate was the limit, not the collector, which may take more; raise --rate",
  interrupted: 'The search was interrupted, so the collector may take more',
};

const percent = (share: number): string => `${Number((share * 100).toPrecision(3))}%`;

export function trialText({ messagesPerSecond, bitsPerSecond, sent, received, ...trial }: Trial): string {
  const verdict = {
    passed: 'passed',
    lost: 'failed',
    'fell behind': `failed, ${elapsed(trial.backlogMs)} behind`,
  };
  return `${count(messagesPerSecond)} messages/s, ${scaled(bitsPerSecond, 'bit/s')}: ${count(received)} of ${count(sent)} counted, ${percent(trial.loss)} lost, ${verdict[trial.verdict]}`;
}

export function capacityLines(report: CapacityReport): string[] {
  const { to, messagesPerSecond, bitsPerSecond, devices, maxLoss, senderCores, limit } = report;
  const within = `within ${percent(maxLoss)} loss`;
  if (messagesPerSecond === 0) return [`${to} took none of the loads ${within}`, LIMITS[limit]];
  return [
    `${to} takes ${count(messagesPerSecond)} messages/s (${scaled(bitsPerSecond, 'bit/s')}) ${within}: ${counted(devices, 'device')} at the scenario's period`,
    `${LIMITS[limit]}. The sender spent ${senderCores.toFixed(2)} cores at that load`,
  ];
}

export function capacityPage(report: CapacityReport): string {
  const { trials, maxLoss, trialMs, fleetDevices } = report;
  const byLoad = trials.toSorted((a, b) => a.messagesPerSecond - b.messagesPerSecond);
  const curve = (
    label: string,
    y: (trial: Trial) => number,
  ): { label: string; points: [number, number][] } => ({
    label,
    points: byLoad.map((trial) => [trial.messagesPerSecond, y(trial)]),
  });
  const formatX = (rate: number): string => `${scaled(rate, '')}/s`;
  const rows = trials.map((trial) => [
    trial.verdict,
    ...[trial.messagesPerSecond, trial.sent, trial.received].map(count),
    ...[percent(trial.loss), elapsed(trial.backlogMs), trial.senderCores.toFixed(2)],
  ]);
  return htmlPage('yangcast capacity', [
    ...capacityLines(report).map((line) => element('p', `${line}.`)),
    headline({
      'Messages a second': count(report.messagesPerSecond),
      Payload: scaled(report.bitsPerSecond, 'bit/s'),
      Devices: count(report.devices),
    }),
    plotGrid([
      linePlot({
        title: 'Loss by load',
        curves: [{ ...curve('lost', ({ loss }) => loss), dotted: true }, curve('allowed', () => maxLoss)],
        ...{ formatX, formatY: percent },
      }),
      linePlot({
        title: "The sender's cores by load",
        curves: [{ ...curve('spent', ({ senderCores }) => senderCores), dotted: true }],
        ...{ formatX, formatY: (cores) => cores.toFixed(2) },
      }),
    ]),
    element('h2', `Trials of ${elapsed(trialMs)}, from ${counted(fleetDevices, 'device')}`),
    tableHtml({
      head: ['Verdict', 'Messages/s', 'Sent', 'Counted', 'Loss', 'Behind', "Sender's cores"],
      rows,
      textColumns: 1,
    }),
  ]);
}
