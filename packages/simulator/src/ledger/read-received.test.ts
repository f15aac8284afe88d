import { readFileSync } from 'node:fs';
import { readCapture } from '@yangcast/transport-udp';
import { describe, expect, it } from 'vitest';
import { saved } from '../files/testing/saved.js';
import { runScenario } from '../run/run-scenario.js';
import type { DeviceGroup, Scenario } from '../scenario/scenario.js';
import { markOf } from './collector-line.js';
import { ReceivedMessages } from './read-received.js';
import { reconcile } from './reconcile.js';
import { reportPage } from './report-page.js';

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
  expect(reconcile(publishers, received)).toMatchObject({
    agrees: true,
    counts: { received: envelopes.length, explained: faults.loss },
  });
});

describe("a collector's log", () => {
  /** A run, and its messages as pmacct and NetGauze wrap them. */
  async function logged(scenario: Scenario, group: DeviceGroup = {}) {
    const pcap = saved('run.pcap', '');
    const report = await runScenario({
      ...{ clock: 'virtual', duration: '10s', pcap, pool: { workers: 0 }, udp: { maxSegmentSize: 60_000 } },
      groups: [{ devices: 2, interfaces: 1, ...group }],
      ...scenario,
    });
    const datagrams = [...readCapture(readFileSync(pcap))];
    const lines = datagrams.map(({ sourceAddress, payload }) => {
      const metadata = `"telemetry-message-metadata":{"export-address":"${sourceAddress}"}`;
      return `{"ietf-telemetry-message:message":{${metadata},"payload":${Buffer.from(payload.subarray(12))}}}`;
    });
    async function against(heard: string[]) {
      const received = new ReceivedMessages(report.publishers, report.subscriptions);
      await received.read(saved('heard.log', heard.join('\n')));
      return { ...reconcile(report.publishers, received), skippedLines: received.skippedLines };
    }
    return { report, datagrams, lines, against };
  }

  it('may have plain lines, keys before the JSON, and a last line that is cut short', async () => {
    const { lines, against } = await logged({});
    const keyed = lines.map((line) => `"127.1.0.1"\t${line}`);
    expect(await against(['INFO up', '[WARN] {queue} full', ...keyed, '{"ietf-tel'])).toMatchObject({
      agrees: true,
      skippedLines: 3,
    });
    await expect(against(['{"ietf-tel', ...lines])).rejects.toThrow('heard.log:1: this line is not a whole');
  });

  it('may write ids as strings', () => {
    expect(markOf({ publisher_id: '7', message_id: '4294967295' })).toEqual({
      publisherId: 7,
      messageId: 2 ** 32 - 1,
    });
    expect(markOf({ publisher_id: '7', message_id: '' })).toBeUndefined();
  });

  it('is compared by counts for each device where it has no ids', async () => {
    const { report, lines, against } = await logged({
      envelope: false,
      faults: { loss: 0.2, duplication: 0.2 },
    });
    expect(await against(lines)).toMatchObject({ agrees: true, counts: { explained: report.faults.loss } });
    const unique = [...new Set(lines)];
    const [ofFirst = ''] = unique.filter((line) => line.includes('127.1.0.1'));
    const moved = await against([
      ...unique.filter((line) => line !== ofFirst),
      ofFirst.replace('127.1.0.1', '127.1.0.2'),
    ]);
    expect(moved.agrees).toBe(false);
    expect(moved.devices).toMatchObject([
      { device: 'router-1', byCount: true, unexplained: 1 },
      { device: 'router-2', byCount: true, unexplained: 0 },
    ]);
  });

  it('counts devices together that share an address', async () => {
    const { lines, against } = await logged({ envelope: false }, { address: 'none' });
    expect((await against([...lines, lines[0]!])).devices).toMatchObject([
      { device: 'router-1 and 1 more at its address', received: lines.length, unexpected: 1 },
    ]);
  });

  it('is compared by counts only for a device that rebooted, where a copy hides no loss', async () => {
    const { lines, against } = await logged({
      timeline: [{ at: '3s', devices: 1, reboot: { downtime: '2s' } }],
    });
    expect((await against(lines)).agrees).toBe(true);
    expect((await against(lines.with(0, lines[1]!))).devices).toMatchObject([
      { device: 'router-2', byCount: false, unexplained: 0 },
      { device: 'router-1', byCount: true, unexplained: 1 },
    ]);
  });

  it("blames the receiver's socket only for as much as it can have dropped, and shows both sides", async () => {
    const { report } = await logged({ duration: '100s' });
    const withDrops = (socketDrops: number) =>
      reconcile(report.publishers, { byPublisher: new Map(), socketDrops });
    const { messages } = report.sent;
    expect(withDrops(1).counts).toMatchObject({ unexplained: messages, socketDrops: 0 });
    expect(withDrops(2)).toMatchObject({ agrees: false, counts: { unexplained: 0, socketDrops: messages } });
    expect(reportPage(report, withDrops(2))).toMatch(
      new RegExp(`socket</dt><dd>${messages}<[^]*Sent and received`),
    );
  });
});
