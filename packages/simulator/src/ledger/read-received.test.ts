import { readFileSync } from 'node:fs';
import { readCapture } from '@yangcast/transport-udp';
import { expect, it } from 'vitest';
import { saved } from '../files/testing/saved.js';
import { runScenario } from '../run/run-scenario.js';
import { ReceivedMessages } from './read-received.js';
import { reconcile } from './reconcile.js';

it("tells a distributed publisher's messages apart by their envelopes alone", async () => {
  const pcap = saved('run.pcap', '');
  const { publishers, subscriptions, faults } = await runScenario({
    ...{ clock: 'virtual', duration: '10s', pcap, pool: { workers: 2 }, faults: { loss: 0.2 } },
    groups: [{ partition: { lists: ['/ietf-interfaces:interfaces/interface'], publishers: 'distributed' } }],
    udp: { maxSegmentSize: 60_000 },
  });
  const UDP_NOTIF_HEADER_BYTES = 12;
  const envelopes = [...readCapture(readFileSync(pcap))].map(({ payload }) =>
    Buffer.from(payload.subarray(UDP_NOTIF_HEADER_BYTES)),
  );
  const received = new ReceivedMessages(publishers, subscriptions);
  await received.read(saved('heard.jsonl', envelopes.join('\n')));

  expect(publishers).toHaveLength(2);
  expect(faults.loss).toBeGreaterThan(0);
  expect(reconcile(publishers, received.byPublisher)).toMatchObject({
    agrees: true,
    counts: { received: envelopes.length, explained: faults.loss },
  });
});
