import { ScenarioError } from '../errors.js';
import { bySubscription } from './recorder.js';
import { addCounts, type RunReport } from './report.js';
import type { Sample } from './sample.js';

/** The report of several slices of one fleet. */
export function mergeReports(a: RunReport, b: RunReport): RunReport {
  checkSiblings(a, b);
  const actions = [...(a.actions ?? []), ...(b.actions ?? [])].sort((x, y) => x.timeMs - y.timeMs);
  return {
    ...a,
    start: a.start < b.start ? a.start : b.start,
    durationMs: Math.max(a.durationMs, b.durationMs),
    startupMs: Math.max(a.startupMs, b.startupMs),
    slices: {
      indexes: [...a.slices.indexes, ...b.slices.indexes].sort((x, y) => x - y),
      count: a.slices.count,
    },
    devices: a.devices + b.devices,
    sent: addCounts({ ...a.sent }, { ...b.sent }),
    generated: a.generated + b.generated,
    dropped: addCounts(a.dropped, b.dropped),
    suspensions: a.suspensions + b.suspensions,
    faults: addCounts(a.faults, b.faults),
    timing: addCounts(a.timing, b.timing),
    warnings: [...new Set([...a.warnings, ...b.warnings])],
    series: mergeSeries(a.series, b.series),
    ...(actions.length > 0 && { actions }),
    subscriptions: [...a.subscriptions, ...b.subscriptions].sort(bySubscription),
    publishers: [...a.publishers, ...b.publishers].sort((x, y) => x.publisherId - y.publisherId),
  };
}

function checkSiblings(a: RunReport, b: RunReport): void {
  const traits = {
    'numbers of slices': [a.slices.count, b.slices.count],
    seeds: [a.seed, b.seed],
    clocks: [a.clock, b.clock],
  };
  for (const [name, [first, second]] of Object.entries(traits)) {
    if (first !== second)
      throw new ScenarioError(`the reports have different ${name}: ${[first, second].join(' and ')}`);
  }
  const repeated = b.slices.indexes.find((index) => a.slices.indexes.includes(index));
  if (repeated !== undefined) throw new ScenarioError(`slice ${repeated}/${a.slices.count} is given twice`);
}

/** Each slice counts from its own start. The longer one gives the times, and the other is interpolated. */
function mergeSeries(a: readonly Sample[], b: readonly Sample[]): Sample[] {
  const [longer, shorter] = (a.at(-1)?.timeMs ?? 0) >= (b.at(-1)?.timeMs ?? 0) ? [a, b] : [b, a];
  return longer.map((sample) => ({
    ...addCounts({ ...sample }, { ...sampleAt(shorter, sample) }),
    timeMs: sample.timeMs,
  }));
}

function sampleAt(series: readonly Sample[], like: Sample): Sample {
  const before = series.findLast(({ timeMs }) => timeMs <= like.timeMs) ?? series[0];
  const after = series.find(({ timeMs }) => timeMs > like.timeMs);
  const share =
    before && after && before !== after ? (like.timeMs - before.timeMs) / (after.timeMs - before.timeMs) : 0;
  const blended = { ...like };
  for (const name of Object.keys(like) as (keyof Sample)[]) {
    const from = before?.[name] ?? 0;
    blended[name] = Math.round(from + share * ((after?.[name] ?? from) - from));
  }
  return blended;
}
