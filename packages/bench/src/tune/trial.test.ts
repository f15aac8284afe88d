import { expect, it } from 'vitest';
import { confined } from './trial.js';

it('confines a trial to its own receiver, and keeps the rest of the scenario', () => {
  const setting = { workers: 2, batchSize: 64, batchDelay: 0 };
  const groups = [{ devices: 3 }];
  const scenario = confined(
    {
      to: '127.0.0.1:1',
      pcap: 'out.pcap',
      clock: 'virtual',
      start: '2026-01-01T00:00:00Z',
      management: { netconf: 8300, state: 'state' },
      faults: { loss: 0.5 },
      pool: { workers: 1, recovery: false },
      groups,
    },
    4000,
    setting,
  );
  expect(scenario).toEqual({
    to: '127.0.0.1:4000',
    clock: 'real',
    pool: { ...setting, recovery: false },
    groups,
  });
});
