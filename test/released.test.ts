// The files in released/ were written by release 0.1.0, or for it. They never change.

import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { FORMAT_VERSION } from '../packages/bench/src/harness/report.js';
import { reportHtml } from '../packages/bench/src/output/page.js';
import { reportText } from '../packages/bench/src/output/text.js';
import { restconfClient } from '../packages/management/src/testing/restconf-client.js';
import { startReceiver } from '../packages/transport-udp/src/testing/harness.js';
import { freePort, ROOT, scratch, yangcast } from './testing/command.js';

function released() {
  const copy = scratch();
  cpSync(join(ROOT, 'test/released'), copy.folder, { recursive: true });
  return copy;
}

describe('what release 0.1.0 stored', () => {
  it('state directory 1 is served whole, though today an edit could not make it', async () => {
    const { folder, path } = released();
    const file = path('state/devices/router-1.7818c8644a2bbf45.json');
    const before = readFileSync(file, 'utf8');
    const port = await freePort();
    const flags = `--address 127.0.0.1 --workers 0 --pcap out.pcap --restconf ${port} --user ops --state state`;
    const run = yangcast(`run --duration 1m ${flags}`, folder, { YANGCAST_PASSWORD: 'x' });
    await run.said(/device up/);
    const { call } = restconfClient(port, { password: 'x' });
    const { running } = JSON.parse(before);
    const { json } = await call('GET', '/restconf/ds/ietf-datastores:running');
    expect(json['ietf-restconf:data']).toEqual({ ...running, 'ietf-netconf-acm:nacm': undefined });
    expect(readFileSync(file, 'utf8')).toBe(before);

    const description = '/restconf/data/ietf-interfaces:interfaces/interface=lo9/description';
    expect((await call('PUT', description, { 'ietf-interfaces:description': 'new' })).status).toBe(201);
    running['ietf-interfaces:interfaces'].interface[1].description = 'new';
    expect(JSON.parse(readFileSync(file, 'utf8')).running).toEqual(running);
  });

  it('yangcast-report 1 and yangcast-receiver-report 1 reconcile as they did', async () => {
    const { code, stdout } = await yangcast(
      'reconcile report.json receiver-report.json --json',
      released().folder,
    ).ended;
    expect([code, JSON.parse(stdout)]).toMatchObject([
      0,
      {
        counts: { issued: 10, received: 8, explained: 2, unexplained: 0, unexpected: 0 },
        missing: [644047524, 644047528].map((firstMessageId) => ({ firstMessageId, cause: 'loss' })),
      },
    ]);
  });

  it('yangcast-report 1 merges with nothing lost, and becomes a page', async () => {
    const { folder, path, json } = released();
    expect((await yangcast('merge report.json --report out.json --report out.html', folder).ended).code).toBe(
      0,
    );
    expect(json('out.json')).toMatchObject(json('report.json'));
    expect(readFileSync(path('out.html'), 'utf8')).toContain('router-1');
  });

  it('a scenario plays to its end', async () => {
    const { folder, json } = released();
    const { port } = await startReceiver();
    const command = `run scenario.yaml --to 127.0.0.1:${port} --pcap out.pcap --report out.json`;
    expect((await yangcast(command, folder).ended).code).toBe(0);
    const report = json('out.json');
    expect(report).toMatchObject({ seed: 7, durationMs: 3000, devices: 3, warnings: [] });
    expect(new Set(report.publishers.map(({ device }: any) => device))).toEqual(
      new Set(['edge-1', 'edge-2', 'core-1']),
    );
  });

  it("the bench's JSON is still a whole report to the code that prints one", () => {
    const stored = released().json('bench.json');
    expect(stored.formatVersion).toBe(FORMAT_VERSION);
    for (const printed of [reportText(stored), reportHtml(stored)]) {
      expect(printed).toMatch(/AMD EPYC[^]*7,710/);
      expect(printed).toContain('next message of 3 waiting queues');
      expect(printed).not.toMatch(/undefined|NaN/);
    }
  });
});
