import { runScenario } from '@yangcast/simulator';
import { expect, it } from 'vitest';
import { missedPeriods } from './fleet.js';

it('counts the periods that a fleet dropped or did not send', async () => {
  const report = await runScenario({
    clock: 'virtual',
    duration: '3s',
    udp: { sockets: 'none' },
    pool: { workers: 0 },
    groups: [{ devices: 2, interfaces: 1, period: '1s' }],
  });
  expect(missedPeriods(report, 3)).toBe(0);
  expect(missedPeriods(report, 4)).toBe(2);

  const subscriptions = report.subscriptions.map((row) => ({ ...row, dropped: { 'not-made': 5 } }));
  expect(missedPeriods({ subscriptions }, 3)).toBe(10);
});
