import { loadSchemaSource } from '@yangcast/yang';
import { expect, it } from 'vitest';
import { BatchWriter } from '../protocol/batch.js';
import type { ShardCommand } from '../protocol/commands.js';
import { Body, readReply, type Report } from '../protocol/reply.js';
import { Shard } from '../shard.js';

const MODULE = `module rows { namespace "urn:test:rows"; prefix r;
  list row { key id; leaf id { type uint16; } leaf text { type string; } } }`;
const PERIOD = 1000;
const ROWS = 600;

/** A feed whose first update, begun at time 0, has many slices left. Each batch writes one. */
function halfWritten() {
  const shard = new Shard({ virtualTime: false });
  const source = loadSchemaSource({ texts: [MODULE] });
  shard.addModel({ id: 1, source, state: '{}', notNotifiable: [], maxFilterWork: undefined });
  const updates: { time: number; rows: number }[] = [];
  const reports: Report[] = [];
  let text = '';

  /** Returns the shard's next deadline. */
  function batch(now: number, ...commands: ShardCommand[]) {
    const writer = new BatchWriter();
    writer.time(now, 0);
    for (const command of commands) writer.command(1, 0, command);
    return readReply(shard.handle({ commands: writer.take() }), {
      reached: () => undefined,
      report: (_to, report) => void reports.push(report),
      body(_to, flags, time, _serial, bytes) {
        text += Buffer.from(bytes).toString();
        if (flags & Body.moreBytes) return;
        updates.push({ time, rows: JSON.parse(text)['rows:row'].length });
        text = '';
      },
    }).deadline;
  }

  const rows = Array.from({ length: ROWS }, (_, id) => ({ id, text: 'x'.repeat(1000) }));
  batch(
    0,
    {
      type: 'add-device',
      spec: { name: 'r1', model: 1, template: undefined, rateScale: 1, seed: 0, streams: [], behaviours: [] },
      contents: { data: JSON.stringify({ 'rows:row': rows }), config: undefined, rates: [] },
    },
    {
      type: 'start-feed',
      feed: 1,
      terms: {
        kind: 'periodic',
        store: 'operational',
        filter: undefined,
        reader: { user: undefined, groups: [], authenticated: true },
        encoding: 'json',
        period: PERIOD,
        firstDue: 0,
        stopAt: Infinity,
        maxMessageBytes: Infinity,
        maxUpdateBytes: Infinity,
      },
    },
  );
  return { batch, updates, reports };
}

it('waits for an update that is still being written, and then keeps to its anchor', () => {
  const { batch, updates, reports } = halfWritten();
  let now = PERIOD;
  batch(now);
  expect(updates).toEqual([]);
  while (updates.length === 0 && now < 2 * PERIOD) batch(++now);
  expect(batch(++now)).toBe(2 * PERIOD);
  batch(2 * PERIOD);
  expect(updates).toEqual([0, now, 2 * PERIOD].map((time) => ({ time, rows: ROWS })));
  expect(reports).toEqual([]);
});

it('stalls once the wait has cost a whole period', () => {
  const { batch, reports } = halfWritten();
  batch(PERIOD);
  batch(2 * PERIOD);
  expect(reports).toEqual([
    { type: 'stalled', cause: 'late', missed: 2, detail: 'the last update is still being made' },
  ]);
});
