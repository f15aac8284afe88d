import { expect, it } from 'vitest';
import { runScenario } from '../run/run-scenario.js';
import { runSummary } from './summaries.js';

const run = () =>
  runScenario({
    ...{ clock: 'virtual', duration: '1s', pool: { workers: 0 }, udp: { sockets: 'none' } },
    groups: [{ devices: 5, initial: 2 }],
  });

it('counts the devices that sent, and not those that never came up', async () => {
  expect(runSummary(await run())).toContain('from 2 devices');
});

it('gives the datagrams no rate that includes dynamic subscriptions', async () => {
  const report = await run();
  const dynamic = { ...report.subscriptions[0]!, publisherId: undefined };
  expect(runSummary(report)).toContain('bit/s');
  expect(runSummary({ ...report, subscriptions: [dynamic] })).not.toContain('bit/s');
});
