import { setTimeout as sleep } from 'node:timers/promises';
import { runScenario } from '@yangcast/simulator';
import { LOST, timing, type Conditions, type Load, type Variant } from '../harness/load.js';
import { cpuSeconds, hostSeconds } from '../harness/meters.js';
import { Sink } from '../harness/sink.js';
import { atMost } from '../harness/verdicts.js';
import { formatNumber } from '../output/numbers.js';

export function hostShareLoad(conditions: Conditions): Load {
  const { warmUpMs, measureMs } = timing(conditions);
  const variant = (devices: number, interfaces: number, period: number): Variant => ({
    name: `${formatNumber(devices)} × ${formatNumber(interfaces)} every ${formatNumber(period)} ms`,
    maxRounds: 3,
    async measure() {
      const sink = await Sink.open();
      const pool = { workers: 2 };
      const scenario = { to: `127.0.0.1:${sink.port}`, pool, egress: { rate: 'unlimited' } };
      const stopper = new AbortController();
      let figures = { hostPercent: NaN, cores: NaN };
      const watch = async (): Promise<void> => {
        await sleep(3 * warmUpMs);
        const [host, all] = [hostSeconds(), cpuSeconds()];
        await sleep(2 * measureMs);
        const spent = cpuSeconds() - all;
        figures = { hostPercent: (100 * (hostSeconds() - host)) / spent, cores: spent / (measureMs / 500) };
        stopper.abort();
      };
      const report = await runScenario(
        { ...scenario, groups: [{ devices, interfaces, period }] },
        { signal: stopper.signal, onStart: () => void watch() },
      );
      return { ...figures, suspensions: report.suspensions, lost: await sink.lost(report.sent.messages) };
    },
  });
  const variants = [variant(20, 1000, 100), variant(conditions.quick ? 500 : 10_000, 48, 1000)];
  return {
    name: 'host-share',
    workload: 'The default fleet, as devices × interfaces, on 2 workers',
    metrics: [
      { key: 'hostPercent', label: "host's thread, % of CPU" },
      { key: 'cores', label: 'cores used' },
      { key: 'suspensions', label: 'suspensions', fault: true },
      LOST,
    ],
    variants,
    judge: (figures) =>
      variants.map(({ name }) => atMost(`Host's share with ${name}`, figures(name, 'hostPercent'), 10, ' %')),
  };
}
