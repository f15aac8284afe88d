import { isIPv4, isIPv6 } from 'node:net';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { compileSchema, isLeafNode, loadSchemaSource } from '../schema/index.js';
import { BUILTIN_MODULES } from './index.js';

const probe = `module probe {
  namespace "urn:example:probe"; prefix p;
  import ietf-inet-types { prefix inet; }
  leaf v4 { type inet:ipv4-address-no-zone; }
  leaf v6 { type inet:ipv6-address-no-zone; }
}`;
const schema = compileSchema(
  loadSchemaSource({ modules: ['probe'], texts: [probe], fallbacks: BUILTIN_MODULES }),
);

function accepts(leaf: string, text: string): boolean {
  const node = schema.root.byName.get(`probe:${leaf}`);
  if (!node || !isLeafNode(node) || node.type.base !== 'string')
    throw new Error(`${leaf} is not a string leaf`);
  return node.type.patterns.every((pattern) => pattern.accepts(text));
}

function joined(separator: string, maxLength: number, ...parts: string[]): fc.Arbitrary<string> {
  return fc
    .array(fc.constantFrom(...parts), { maxLength, size: 'max' })
    .map((chosen) => chosen.join(separator));
}

describe('the built-in address types', () => {
  it('accept the IPv4 addresses that Node does', () => {
    const candidates = fc.oneof(fc.ipV4(), joined('.', 5, '0', '9', '01', '99', '249', '255', '256', ''));
    fc.assert(
      fc.property(candidates, (text) => accepts('v4', text) === isIPv4(text)),
      { seed: 1, numRuns: 2000 },
    );
  });

  it('accept the IPv6 addresses that Node does', () => {
    const candidates = fc.oneof(
      fc.ipV6(),
      joined(':', 10, '0', '1', 'a', 'db8', 'FFFF', '', '12345', '1.2.3.4'),
    );
    expect(accepts('v6', '::')).toBe(true);
    fc.assert(
      fc.property(candidates, (text) => accepts('v6', text) === isIPv6(text)),
      { seed: 1, numRuns: 5000 },
    );
  });
});
