import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { limitHeapGrowth, runScenario, writeReports, type RunReport } from '@yangcast/simulator';
import { LOST, type Conditions, type Load, type Variant } from '../harness/load.js';
import { cpuSeconds, peakResidentMib, sum } from '../harness/meters.js';
import { Sink } from '../harness/sink.js';
import { atMost, provided } from '../harness/verdicts.js';
import { formatNumber } from '../output/numbers.js';

const INTERFACES = 48;
const PERIODIC_SUBSCRIPTION = 1;
/** subscription-started and subscription-terminated. */
const STATE_NOTIFICATIONS = 2;

const FULL = { size: 30_000, shares: [1 / 4, 1 / 2, 1], periodMs: 10_000, periods: 3 };
const QUICK = { size: 1000, shares: [1 / 4, 1], periodMs: 1000, periods: 1 };

/** Periods that were dropped, or that a device has simply not sent. */
export function missedPeriods({ subscriptions }: Pick<RunReport, 'subscriptions'>, periods: number): number {
  return sum(
    subscriptions
      .filter(({ subscription }) => subscription === PERIODIC_SUBSCRIPTION)
      .map(({ sent, dropped }) =>
        Math.max(sum(Object.values(dropped)), periods + STATE_NOTIFICATIONS - sent),
      ),
  );
}

export function fleetLoad({ quick }: Conditions): Load {
  const { size, shares, periodMs, periods } = quick ? QUICK : FULL;
  const run = (sink: Sink, devices: number, duration: number, onStart?: () => void): Promise<RunReport> => {
    const groups = [{ devices, interfaces: INTERFACES, period: periodMs }];
    return runScenario({ to: `127.0.0.1:${sink.port}`, duration, groups }, { onStart });
  };
  const nameOf = (devices: number): string => `start of ${formatNumber(devices)}`;
  const startUp = (devices: number): Variant => ({
    name: nameOf(devices),
    maxRounds: 3,
    measure: async () => ({ startUpSeconds: (await run(await Sink.open(), devices, 1)).startupMs / 1000 }),
  });
  const steady: Variant = {
    name: `${formatNumber(size)} running`,
    maxRounds: 1,
    async measure() {
      const sink = await Sink.open();
      let cpuAtStart = 0;
      // The tenth of a period lets the last update that is due leave.
      const report = await run(sink, size, (periods + 0.1) * periodMs, () => (cpuAtStart = cpuSeconds()));
      return {
        startUpSeconds: report.startupMs / 1000,
        residentMib: peakResidentMib(),
        cpuSeconds: cpuSeconds() - cpuAtStart,
        latenessMs: report.timing.latenessMs / report.timing.periodicUpdates,
        missed: missedPeriods(report, periods),
        lost: await sink.lost(report.sent.messages),
      };
    },
  };
  return {
    name: 'fleet',
    workload: `The default fleet, with ${INTERFACES} interfaces and 3 subscriptions a device, for ${periods} × ${periodMs / 1000} s`,
    metrics: [
      { key: 'startUpSeconds', label: 'start-up s' },
      { key: 'residentMib', label: 'peak MiB' },
      { key: 'cpuSeconds', label: 'CPU s once up' },
      { key: 'latenessMs', label: 'mean lateness ms' },
      { key: 'missed', label: 'missed periods', fault: true },
      LOST,
    ],
    variants: [startUp(1), ...shares.map((share) => startUp(size * share)), steady],
    judge(figures) {
      // What one device takes is the fixed cost, which would make any growth look gentler than it is.
      const eachOf = (devices: number): number =>
        (figures(nameOf(devices), 'startUpSeconds') - figures(nameOf(1), 'startUpSeconds')) / devices;
      const [whole, quarter] = [eachOf(size), eachOf(size / 4)];
      const growth = atMost(
        'Start-up per device, against a quarter of the fleet',
        whole / quarter,
        1.25,
        '×',
      );
      const missed = atMost('Missed periods', figures(steady.name, 'missed'), 0);
      return [
        atMost(
          `Peak resident with ${formatNumber(size)} devices`,
          figures(steady.name, 'residentMib'),
          1024,
          ' MiB',
        ),
        provided(figures(steady.name, 'lost') === 0, 'messages were lost', missed),
        provided(whole > 0 && quarter > 0, 'within the noise', growth),
      ];
    },
  };
}

export function largeFleetLoad({ quick }: Conditions): Load {
  const [devices, period] = quick ? [2000, 1000] : [100_000, 30_000];
  const name = `${formatNumber(devices)} devices`;
  const measure: Variant['measure'] = async () => {
    const sink = await Sink.open();
    const folder = mkdtempSync(join(tmpdir(), 'yangcast-bench-'));
    const began = performance.now();
    const groups = [{ devices, interfaces: INTERFACES, period }];
    limitHeapGrowth({ groups });
    const report = await runScenario({ to: `127.0.0.1:${sink.port}`, duration: 1.1 * period, groups });
    await writeReports(report, [join(folder, 'report.json')]).finally(() =>
      rmSync(folder, { recursive: true }),
    );
    return {
      upSeconds: report.startupMs / 1000,
      downSeconds: (performance.now() - began - report.startupMs - report.durationMs) / 1000,
      residentMib: peakResidentMib(),
      suspensions: report.suspensions,
      lost: await sink.lost(report.sent.messages),
    };
  };
  return {
    name: 'large-fleet',
    workload: `The default fleet with a period of ${period / 1000} s, from its start to its written report`,
    metrics: [
      { key: 'upSeconds', label: 'up s' },
      { key: 'downSeconds', label: 'down s' },
      { key: 'residentMib', label: 'peak MiB' },
      { key: 'suspensions', label: 'suspensions', fault: true },
      LOST,
    ],
    variants: [{ name, maxRounds: 1, measure }],
    judge: (figures) => [
      atMost(`Peak resident with ${name}`, figures(name, 'residentMib'), 2048, ' MiB'),
      atMost('Suspensions', figures(name, 'suspensions'), 0),
      atMost('Time down, against up', figures(name, 'downSeconds') / figures(name, 'upSeconds'), 0.5, '×'),
    ],
  };
}
