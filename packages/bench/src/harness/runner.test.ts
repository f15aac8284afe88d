import { describe, expect, it } from 'vitest';
import { reportHtml } from '../output/page.js';
import { reportText } from '../output/text.js';
import type { Probe } from './probe.js';
import { runBench } from './runner.js';

/** Runs the harness on made-up samples. A variant's list gives one for each round, and its last is repeated. */
async function run(names: string[], samples: Record<string, object[]>, more = {}) {
  const jobs: any[] = [];
  const probe = ((job: any, folder?: string) => {
    const key = job.suite ?? `${job.load}/${job.variant}`;
    const round = jobs.filter((earlier) => earlier.key === key).length;
    jobs.push({ ...job, key, folder });
    const given = samples[key];
    if (job.suite) return Promise.resolve(given);
    return given ? Promise.resolve(given[round] ?? given.at(-1)) : Promise.reject(new Error(`<no> ${key}`));
  }) as Probe;
  const conditions = { quick: false, yang: [] };
  const options = { conditions, rounds: 3, profile: undefined, probe, onProgress: () => undefined, ...more };
  return { report: await runBench(names, options), jobs };
}

const ON_CHANGE = {
  'on-change/yangcast': [
    { cpuUs: 4, perSecond: 200_000, lost: 0 },
    { cpuUs: 40, perSecond: 20_000, lost: 7 },
    { cpuUs: 5, perSecond: 150_000, lost: 0 },
  ],
  'on-change/plain script': [{ cpuUs: 10, perSecond: 100_000, lost: 0 }],
  'on-change/floor': [{ cpuUs: 1, perSecond: 900_000, lost: 0 }],
};

const ENCODINGS = {
  'encodings/JSON': [{ cpuMs: 1 }],
  'encodings/XML': [{ cpuMs: 2.5 }],
  'encodings/CBOR': [{ cpuMs: 2 }],
};

describe('a run', () => {
  it('interleaves the variants, and starts each round with another', async () => {
    const { jobs } = await run(['encodings'], ENCODINGS);
    expect(jobs.map(({ variant }) => variant).join(' ')).toBe('JSON XML CBOR XML CBOR JSON CBOR JSON XML');
  });

  it('takes medians, but adds up losses', async () => {
    const { report } = await run(['on-change'], ON_CHANGE);
    expect(report.loads[0]!.variants[0]!.figures).toEqual({ cpuUs: 5, perSecond: 150_000, lost: 7 });
    expect(report.loads[0]!.verdicts).toMatchObject([{ figure: '2×', met: true }]);
  });

  it('finds the highest rate for the latency load, and gives all variants half of it', async () => {
    const latency = [{ p99: 1, lost: 0 }];
    const samples = { ...ON_CHANGE, 'latency/yangcast': latency, 'latency/plain script': latency };
    const { jobs, report } = await run(['latency'], samples);
    const rates = jobs.filter(({ load }) => load === 'latency').map((job) => job.changesPerSecond);
    expect(rates).toEqual(Array(6).fill(75_000));
    expect(report.loads).toMatchObject([{ name: 'latency', verdicts: [{ met: true }] }]);
  });

  it('misses a latency target where changes were lost, and a scaling target where the shard idled', async () => {
    const { report } = await run(['latency', 'workers'], {
      ...ON_CHANGE,
      'latency/yangcast': [{ p99: 1, lost: 1 }],
      'latency/plain script': [{ p99: 1, lost: 0 }],
      'workers/1 worker': [{ perSecond: 100, shardLoad: 0.5 }],
      'workers/2 workers': [{ perSecond: 200, shardLoad: 0.5 }],
    });
    expect(report.loads.flatMap(({ verdicts }) => verdicts)).toMatchObject([
      { figure: '1 ms (changes were lost)', met: false },
      { figure: '2× (the shard was not the limit)', met: false },
    ]);
  });

  it('profiles in a round that does not count', async () => {
    const { jobs, report } = await run(['encodings'], ENCODINGS, { rounds: 1, profile: 'out' });
    expect(jobs.filter(({ folder }) => folder)).toHaveLength(3);
    expect(report.loads[0]!.variants.map(({ rounds }) => rounds.length)).toEqual([1, 1, 1]);
  });

  it('refuses an unknown name, and lists the known ones', async () => {
    await expect(run(['perodic'], {})).rejects.toThrow(/named 'perodic'; choose from edit, .*periodic/);
  });
});

describe('the output', () => {
  const samples = {
    ...ENCODINGS,
    edit: [{ name: 'a<b', microseconds: 2.345, marginPercent: 1, samples: 9 }],
  };
  const mixed = async () => (await run(['edit', 'periodic', 'encodings'], samples)).report;

  it('ends with each target, its figure and its result', async () => {
    expect(
      reportText(await mixed())
        .split('\n\n')
        .at(-1),
    ).toBe(
      [
        'load       target                                         figure  result',
        'encodings  CPU per XML update, against JSON: at most 2×   2.5×    missed',
        'encodings  CPU per CBOR update, against JSON: at most 2×  2×      met',
        'periodic   <no> periodic/yangcast                         -       failed\n',
      ].join('\n'),
    );
  });

  it('is whole in JSON, with a version and the machine', async () => {
    const report = await mixed();
    expect(JSON.parse(JSON.stringify(report))).toEqual(report);
    expect(report).toMatchObject({ formatVersion: 1, machine: { node: process.version }, quick: false });
  });

  it('is one page with bars to scale, in which text stays text', async () => {
    const html = reportHtml(await mixed());
    expect([...html.matchAll(/<rect [^>]*width="([\d.]+)"/g)].map((match) => match[1])).toEqual([
      '88',
      '220',
      '176',
    ]);
    expect(html.match(/<circle/g)).toHaveLength(9);
    expect(html).toContain('<td class="missed">missed</td>');
    expect(html).toContain('a&lt;b');
    expect(html).not.toMatch(/<no>|<script|src=|href=|url\(|NaN/);
  });
});
