import { runScenario } from '@yangcast/simulator';
import { describe, expect, it } from 'vitest';
import { messagesIn, scratch, START } from './testing/command.js';

it('starts the devices evenly over the spread, and stops them over it again', async () => {
  const pcap = scratch().path('out.pcap');
  const scenario = { clock: 'virtual', start: START, duration: '5s', spread: '2s', pcap } as const;
  const report = await runScenario({ ...scenario, pool: { workers: 0 }, groups: [{ devices: 4 }] });
  const timesOf = (kind: string) =>
    messagesIn(pcap).flatMap((each) => (each.kind === kind && each.body.id === 1 ? each.time : []));
  const up = Date.parse(report.start) - Date.parse(START);

  expect(timesOf('subscription-started')).toEqual([0, 500, 1000, 1500]);
  expect(timesOf('subscription-terminated').map((time) => time - up)).toEqual([4999, 5499, 5999, 6499]);
});

describe('an agreed start', () => {
  const unsent = { udp: { sockets: 'none' }, pool: { workers: 0 } } as const;

  it('is kept by a run that comes late', async () => {
    const startAt = new Date(Date.now() - 60_000).toISOString();
    const stopper = new AbortController();
    const report = await runScenario(
      { ...unsent, startAt },
      { signal: stopper.signal, onStart: () => stopper.abort() },
    );
    expect(report.start).toBe(startAt);
    expect(report.warnings).toEqual([expect.stringContaining('after the agreed start')]);
  });

  it('is refused when the run would be over, and on the virtual clock', async () => {
    const scenario = { ...unsent, startAt: START.replace('2026', '2020'), duration: '1h' };
    await expect(runScenario(scenario)).rejects.toThrow('is over already');
    await expect(runScenario({ ...scenario, clock: 'virtual' })).rejects.toThrow('needs the real clock');
  });
});
