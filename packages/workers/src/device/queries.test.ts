import { loadSchemaSource } from '@yangcast/yang';
import { expect, it } from 'vitest';
import { BatchWriter } from '../protocol/batch.js';
import { readReply } from '../protocol/reply.js';
import { Shard } from '../shard.js';

const MODULE = `module rib { namespace "urn:test:rib"; prefix r; list table { key id; leaf id { type uint8; }
  list route { key id; leaf id { type uint16; } leaf hop { type uint8; } leaf cost { type uint8; default 5; } } } }`;

/** Reads, and deletes the data in the next batch. */
function read(xpath: string, more = {}) {
  const shard = new Shard({ virtualTime: false });
  const source = loadSchemaSource({ texts: [MODULE] });
  shard.addModel({ id: 1, source, state: '{}', notNotifiable: [], maxFilterWork: 500_000 });
  const outcome = { batches: 0, text: '', reports: [] as unknown[] };
  function batch(request: number, command?: any) {
    const writer = new BatchWriter();
    writer.time(0, 0);
    if (command) writer.command(1, request, command);
    return readReply(shard.handle({ commands: writer.take() }), {
      reached: () => undefined,
      report: (_to, report) => void outcome.reports.push(report),
      body: (_to, _flags, _time, _serial, bytes) => void (outcome.text += Buffer.from(bytes).toString()),
    }).deadline;
  }
  const route = Array.from({ length: 5000 }, (_, id) => ({ id, hop: id === 4999 ? 1 : 0 }));
  const spec = { name: 'r1', model: 1, rateScale: 1, seed: 0, streams: [], behaviours: [] };
  const contents = { data: JSON.stringify({ 'rib:table': [{ id: 1, route }] }), rates: [] };
  batch(0, { type: 'add-device', spec, contents });
  const reader = { groups: [], authenticated: true };
  const query = { store: 'operational', filter: JSON.stringify({ xpath }), reader, encoding: 'json' };
  batch(1, { type: 'read', query, path: '/', content: 'all', ...more });
  batch(0, { type: 'edit', store: 'operational', edits: '[{"operation":"delete","target":"/rib:table=1"}]' });
  while (batch(0) < Infinity) outcome.batches++;
  return outcome;
}

it.each([
  [{}, {}],
  [{ withDefaults: 'trim' }, {}],
  [{ withDefaults: 'report-all' }, { cost: 5 }],
])('searches a long list in slices, as it was when the read came, with %j', (options, defaults) => {
  const { batches, text } = read('/rib:table/route[hop = 1]', options);
  expect(JSON.parse(text)).toEqual({ 'rib:table': [{ id: 1, route: [{ id: 4999, hop: 1, ...defaults }] }] });
  expect(batches).toBeGreaterThan(0);
});

it('refuses a filter that runs past its limit in a later slice', () => {
  const { text, reports } = read(`/rib:table/route[id > 4000 and re-match('x', concat('(.{0,', id, '})'))]`);
  expect([text, reports]).toMatchObject(['', [{ type: 'refusal', failure: { kind: 'filter' } }]]);
});
