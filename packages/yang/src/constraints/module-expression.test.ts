import { describe, expect, it } from 'vitest';
import { parseTree } from '../codec/index.js';
import { compileSchema, loadSchemaSource } from '../schema/index.js';
import { parsePath } from '../tree/index.js';
import { evaluateCondition, leafrefValues } from './index.js';

const text = `module shop { yang-version 1.1; namespace "urn:test:shop"; prefix s;
  identity good; identity fruit { base good; }
  grouping ripeness { leaf ripe { type boolean; } }
  container settings {
    leaf open { type boolean; default true; }
    choice pay { default cash; leaf cash { type uint8; default 1; } leaf card { type uint8; default 2; } }
  }
  list shelf {
    key name;
    leaf name { type string; }
    leaf kind { type identityref { base good; } }
    leaf-list item { type string; }
    uses ripeness { when "derived-from-or-self(kind, 's:fruit')"; }
    leaf price { type uint8; when "/settings/open = 'true' and ../kind = 'fruit'"; must ". > /s:settings/s:cash"; }
    leaf fee { type uint8; when "/settings/card or ../missing"; }
    leaf stock { type uint8; config false; }
    leaf order { type uint8; when "../stock"; }
    leaf age { type uint8; config false; when "../stock"; }
    leaf like { type string; }
    leaf best { type leafref { path "/shelf[name = current()/../like]/item"; } }
  }
}`;
const schema = compileSchema(loadSchemaSource({ texts: [text] }));
const shelf = [
  { name: 'a', kind: 'shop:fruit', price: 2, stock: 1, like: 'b', item: ['fig'] },
  { name: 'b', price: 1, item: ['nail', 'bolt'] },
];

function holds(kind: 'when' | 'must', at: string, settings = {}): boolean {
  const path = parsePath(schema, at);
  const root = parseTree(schema.root, { 'shop:shelf': shelf, 'shop:settings': settings });
  return evaluateCondition(schema, path.node[kind][0]!, root, path);
}

describe('a condition in a module', () => {
  it('starts at the parent for a when on a uses', () => {
    expect([holds('when', '/shop:shelf=a/ripe'), holds('when', '/shop:shelf=b/ripe')]).toEqual([true, false]);
  });

  it('sees state only from a state node', () => {
    expect([holds('when', '/shop:shelf=a/age'), holds('when', '/shop:shelf=a/order')]).toEqual([true, false]);
  });

  it('sees defaults', () => {
    expect(holds('when', '/shop:shelf=a/price')).toBe(true);
    expect(holds('when', '/shop:shelf=a/price', { open: false })).toBe(false);
  });

  it('sees the defaults of the chosen case only', () => {
    expect([holds('must', '/shop:shelf=a/price'), holds('must', '/shop:shelf=b/price')]).toEqual([
      true,
      false,
    ]);
    expect(holds('must', '/shop:shelf=a/price', { card: 5 })).toBe(false);
    expect(holds('when', '/shop:shelf=a/fee')).toBe(false);
  });

  it('works for an entry that does not exist yet', () => {
    expect(holds('when', '/shop:shelf=new/fee', { card: 5 })).toBe(true);
  });
});

it('lists the values that a leafref may take', () => {
  const path = parsePath(schema, '/shop:shelf=a/best');
  const root = parseTree(schema.root, { 'shop:shelf': shelf });
  expect(leafrefValues(schema, (path.node as any).type.path, root, path)).toEqual(['nail', 'bolt']);
});
