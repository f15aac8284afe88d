import { SocketAddress } from 'node:net';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { BUILTIN_MODULES } from '../../builtin/index.js';
import { parseTree, treeToJson } from '../../codec/index.js';
import { NO_COUNTERS } from '../../codec/encoder.js';
import { evaluateCondition } from '../../constraints/index.js';
import { parsePath } from '../../tree/index.js';
import { compileSchema, loadSchemaSource, parseJsonScalar } from '../index.js';
import { fuzz } from '../testing/fuzz.js';
import { leafAt, moduleText } from '../testing/modules.js';

const body = `
  leaf address { type ietf-inet-types:ip-address; }
  leaf prefix { type ietf-inet-types:ip-prefix; }
  leaf both { type ietf-inet-types:ip-address-and-prefix; }
  leaf loud { type ietf-inet-types:ipv6-address { pattern '[0-9A-F:]*'; } }
  list peer { key ip; leaf ip { type ietf-inet-types:ip-address-no-zone; } }
  leaf check { type empty; must "/peer[ip='2001:DB8:0:0::1']"; }`;
const texts = [moduleText('m', body, ['ietf-inet-types'])];
const schema = compileSchema(loadSchemaSource({ texts, fallbacks: BUILTIN_MODULES }));
const read = (leaf: string, text: string) => parseJsonScalar(leafAt(schema, `m:${leaf}`), text);

const groups = fc.array(fc.oneof(fc.constantFrom(0, 0, 0xffff), fc.nat(0xffff)), {
  minLength: 8,
  maxLength: 8,
});
const spelt = (each: number[]) =>
  each.map((group) => group.toString(16).toUpperCase().padStart(4, '0')).join(':');
/** inet_ntop also writes dots in the deprecated IPv4-compatible addresses, which the URL standard does not. */
function bySystem(address: string) {
  const text = new SocketAddress({ address, family: 'ipv6' }).address;
  return /^::\d+\./.test(text) ? new URL(`http://[${text}]`).hostname.slice(1, -1) : text;
}

describe('a value of ietf-inet-types', () => {
  it.each([
    ['address', 'FE80::01%Eth0', 'fe80::1%Eth0'],
    ['address', '1:2:3:4:5:6:7::', '1:2:3:4:5:6:7:0'],
    ['address', '1::3:4:5:6:7:8', '1:0:3:4:5:6:7:8'],
    ['address', '64:ff9b::192.0.2.1', '64:ff9b::c000:201'],
    ['prefix', '192.0.2.77/24', '192.0.2.0/24'],
    ['prefix', '192.0.2.77/32', '192.0.2.77/32'],
    ['prefix', '192.0.2.77/0', '0.0.0.0/0'],
    ['prefix', '2001:db8::/08', '2000::/8'],
    ['both', '2001:DB8::01/64', '2001:db8::1/64'],
    ['both', '192.0.2.77/24', '192.0.2.77/24'],
    ['loud', '2001:DB8::1', '2001:DB8::1'],
  ])('as %s, %s is stored as %s', (leaf, given, stored) => {
    expect(read(leaf, given)).toBe(stored);
  });

  it('is found under any spelling, by a path and by a predicate', () => {
    const root = parseTree(schema.root, { 'm:peer': [{ ip: '2001:db8:0::01' }] });
    expect(treeToJson(schema.root, root, NO_COUNTERS)).toEqual({ 'm:peer': [{ ip: '2001:db8::1' }] });
    expect(parsePath(schema, '/m:peer=2001:DB8:0:0::1').keys).toEqual(['2001%3Adb8%3A%3A1']);
    const check = parsePath(schema, '/m:check');
    expect(evaluateCondition(schema, check.node.must[0]!, root, check)).toBe(true);
  });

  it('spells an IPv6 address as inet_ntop does, and then leaves it alone', () => {
    fc.assert(
      fc.property(groups, (each) => {
        const canonical = bySystem(spelt(each));
        expect([read('address', spelt(each)), read('address', canonical)]).toEqual([canonical, canonical]);
      }),
      fuzz(500),
    );
  });

  it('clears the host bits of an IPv6 prefix', () => {
    fc.assert(
      fc.property(groups, fc.nat(128), (each, length) => {
        const hostBits = BigInt(128 - length);
        const network = (BigInt(`0x${spelt(each).replaceAll(':', '')}`) >> hostBits) << hostBits;
        const expected = bySystem(network.toString(16).padStart(32, '0').match(/.{4}/g)!.join(':'));
        expect(read('prefix', `${bySystem(spelt(each))}/${length}`)).toBe(`${expected}/${length}`);
      }),
      fuzz(500),
    );
  });
});
