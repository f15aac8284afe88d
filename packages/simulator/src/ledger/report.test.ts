import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { saved } from '../files/testing/saved.js';
import { runScenario } from '../run/run-scenario.js';
import { mergeReports } from './merge.js';
import { readRunReport } from './read-report.js';
import { reportPage } from './report-page.js';
import type { RunReport, Slice } from './report.js';
import { Series } from './series.js';
import { writeJsonReport } from './write-report.js';

const run = (slice?: Slice) =>
  runScenario(
    {
      ...{ clock: 'virtual', start: '2026-01-01', duration: '4s', seed: 2 },
      ...{ pool: { workers: 0 }, udp: { sockets: 'none' }, faults: { loss: 0.1 } },
      groups: [{ name: '<img src=x>', devices: 3, interfaces: 1 }],
    },
    { slice },
  );

let whole: RunReport;
beforeAll(async () => {
  whole = await run();
});

describe('reports', () => {
  it('of slices merge into that of the whole', async () => {
    const merged = mergeReports(await run({ index: 1, count: 2 }), await run({ index: 0, count: 2 }));
    expect(merged).toEqual({ ...whole, startupMs: merged.startupMs, slices: { indexes: [0, 1], count: 2 } });
  });

  it('do not merge with themselves or with another run', () => {
    expect(() => mergeReports(whole, whole)).toThrow('slice 0/1 is given twice');
    expect(() => mergeReports(whole, { ...whole, seed: 9 })).toThrow('different seeds: 2 and 9');
  });

  it('are read as they were written, unless damaged or of another version', async () => {
    const file = saved('report.json', '');
    writeJsonReport(whole, file);
    expect(await readRunReport(file)).toEqual(whole);
    const changed = (from: string, to: string) =>
      readRunReport(saved('r.json', readFileSync(file, 'utf8').replace(from, to)));
    await expect(changed('"version": 1', '"version": 2')).rejects.toThrow('has format version 2');
    await expect(changed('"firstMessageId"', '"other"')).rejects.toThrow(/is damaged: .*firstMessageId/);
    await expect(changed('yangcast-report', 'other')).rejects.toThrow('is not a JSON report of yangcast run');
  });

  it("show users' names as text on the page", () => {
    const page = reportPage({ ...whole, warnings: ['<script>'] });
    expect(page).toContain('&lt;img src=x&gt;-1');
    expect(page).not.toMatch(/<img|<script|NaN|Infinity/);
  });

  it('keep at most a thousand samples, evenly spaced, of a long run', () => {
    const series = new Series();
    while (series.due < 86_400_000) series.add({ ...whole.series[0]!, timeMs: series.due });
    expect(series.samples.map(({ timeMs }) => timeMs)).toEqual(
      Array.from({ length: 675 }, (_, at) => at * 128_000),
    );
  });
});
