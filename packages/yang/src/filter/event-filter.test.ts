import { describe, expect, it } from 'vitest';
import { parseTree } from '../codec/index.js';
import type { InnerNode } from '../schema/index.js';
import { parsePath } from '../tree/index.js';
import { compileEventFilter, type FilterSpec } from './index.js';
import { schema } from './testing/network.js';

const events = {
  major: ['/net:alarm', { severity: 'major', tag: ['a', 'b'], source: { port: 'eth0' } }],
  minor: ['/net:alarm', { severity: 'minor' }],
  restart: ['/net:restart', {}],
  flap: ['/net:ports/port=1%2F1/flap', { count: 3 }],
} as const;

function passing(spec: FilterSpec | undefined): string[] {
  const filter = compileEventFilter(schema, spec);
  return Object.entries(events).flatMap(([name, [text, json]]) => {
    const path = parsePath(schema, text);
    return filter.matches(path, parseTree(path.node as InnerNode, json)) ? name : [];
  });
}

describe('an event filter', () => {
  it.each<[FilterSpec | undefined, string[]]>([
    [undefined, ['major', 'minor', 'restart', 'flap']],
    [{ xpath: '/net:restart' }, ['restart']],
    [{ xpath: "/net:alarm/severity = 'major'" }, ['major']],
    [{ xpath: 'not(/net:alarm)' }, ['restart', 'flap']],
    [{ xpath: 'count(//tag)' }, ['major']],
    [{ xpath: "/net:ports/port[name='1/1']/flap[count > 2]" }, ['flap']],
    [{ xpath: "/net:ports/port[name='eth0']/flap" }, []],
    [{ xpath: "/net:alarm[\n  severity='major']/" }, ['major']],
    [{ subtree: { '/net:restart': {} } }, ['restart']],
    [{ subtree: {} }, []],
    [{ subtree: { 'net:restart': {}, ports: {} } }, ['restart', 'flap']],
    [{ subtree: { 'net:alarm': { severity: 'minor' } } }, ['minor']],
    [{ subtree: { 'net:alarm': { source: { port: {} } } } }, ['major']],
    [{ subtree: { 'net:alarm': { tag: 'b', source: {} } } }, ['major']],
    [{ subtree: { 'net:ports': { port: { name: '1/1', flap: {} } } } }, ['flap']],
    [{ subtree: { 'net:ports': { port: { name: 'eth0' } } } }, []],
  ])('%j passes %j', (spec, names) => {
    expect(passing(spec)).toEqual(names);
  });

  it('is refused if it names data that no event holds', () => {
    expect(() => passing({ xpath: '/net:ports/port/mtu' })).toThrow("no node 'mtu'");
    expect(() => passing({ subtree: { 'net:routes': {} } })).toThrow("no node 'net:routes'");
  });

  it('tells the modules that it names', () => {
    expect(compileEventFilter(schema, { xpath: '/n:alarm' }).modules).toEqual(['net']);
  });
});
