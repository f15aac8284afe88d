import { setTimeout as sleep } from 'node:timers/promises';
import type { Publisher } from '@yangcast/engine';
import { runScenario, scenarioOf, type Scenario, type ScenarioFlags } from '@yangcast/simulator';
import type { Sample } from '../harness/load.js';
import { peakResidentMib, sum } from '../harness/meters.js';
import { between, Sink } from '../harness/sink.js';
import type { Setting } from './search.js';

const WARM_UP_MS = 1000;

/** One run of the user's scenario with one setting. */
export interface Trial {
  readonly file: string | undefined;
  readonly flags: ScenarioFlags;
  readonly setting: Setting;
  readonly durationMs: number;
}

/** The scenario with nothing that reaches outside: it sends to this port alone, serves nobody and writes no file. */
export function confined(scenario: Scenario, port: number, setting: Setting): Scenario {
  const { udp } = scenario;
  return {
    ...scenario,
    to: `127.0.0.1:${port}`,
    pool: { ...scenario.pool, ...setting },
    udp: udp?.sockets === 'none' ? { ...udp, sockets: 'auto' } : udp,
    clock: 'real',
    start: undefined,
    duration: undefined,
    pcap: undefined,
    management: undefined,
    faults: undefined,
  };
}

export async function runTrial({ file, flags, setting, durationMs }: Trial): Promise<Sample> {
  const sink = await Sink.open();
  const scenario = confined(await scenarioOf(file, flags), sink.port, setting);
  const stopper = new AbortController();
  let started: (publisher: Publisher) => void = () => undefined;
  const watched = new Promise<Publisher>((resolve) => (started = resolve))
    .then((publisher) => watch(publisher, sink, durationMs))
    .finally(() => stopper.abort());
  const [report, sample] = await Promise.all([
    runScenario(scenario, { signal: stopper.signal, onStart: started }),
    watched,
  ]);
  return { ...sample, residentMib: peakResidentMib(), lost: await sink.lost(report.sent.messages) };
}

async function watch(publisher: Publisher, sink: Sink, durationMs: number): Promise<Sample> {
  await sleep(WARM_UP_MS);
  const [first, before] = [await sink.until(), publisher.stats()];
  await sleep(durationMs);
  const [last, after] = [await sink.until(), publisher.stats()];
  if (last.messages === first.messages) {
    throw new Error(
      `no message arrived in ${durationMs / 1000} s; tune needs configured subscriptions over plain UDP, and a --duration of at least their period`,
    );
  }
  const { messages, seconds, cpuSeconds } = between(first, last);
  return {
    perSecond: messages / seconds,
    cpuUs: (cpuSeconds * 1e6) / messages,
    delayMs: (after.delayMs - before.delayMs) / (after.sent - before.sent),
    dropped: sum(Object.values(after.dropped)) - sum(Object.values(before.dropped)),
  };
}
