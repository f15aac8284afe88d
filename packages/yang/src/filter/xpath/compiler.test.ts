import { describe, expect, it } from 'vitest';
import { Names } from '../names.js';
import { datastoreView } from '../schema-view.js';
import { counters, data, schema } from '../testing/network.js';
import { WorkBudget } from '../work-budget.js';
import { compileXPath } from './compiler.js';
import { DataNode, TreeReader } from './data-node.js';
import { startAt } from './program.js';
import { toText } from './values.js';

function textOf(xpath: string): string {
  const { program } = compileXPath(xpath, schema.root, {
    names: new Names(schema),
    view: datastoreView,
    strict: true,
  });
  const reader = new TreeReader(datastoreView, new WorkBudget(100_000), counters);
  return toText(program.run(startAt(new DataNode(schema.root, data), reader)), reader);
}

describe('XPath 1.0', () => {
  it.each([
    ['1 + 2 * 3 - -1', '8'],
    ['8 div 2 div 2', '2'],
    ['-5 mod 2', '-1'],
    ['1 div 0', 'Infinity'],
    ['0 div 0', 'NaN'],
    ['-0', '0'],
    ['1000000 * 1000000 * 1000000 * 1500', '1500000000000000000000'],
    ['1 div 8000000', '0.000000125'],
    ["number('1e3')", 'NaN'],
    ["number('')", 'NaN'],
    ["number(' -.5 ')", '-0.5'],
    ['round(-2.5)', '-2'],
    ['3 > 2 > 1', 'false'],
    ["'10' > '9'", 'true'],
    ["true() = 'false'", 'true'],
    ['0 div 0 != 0 div 0', 'true'],
    ["substring('12345', 1.5, 2.6)", '234'],
    ["substring('12345', 0, 3)", '12'],
    ["substring('12345', -1 div 0, 1 div 0)", ''],
    ["string-length('a😀')", '2'],
    ["substring-after('abc', '')", 'abc'],
    ["translate('--aaa--', 'aa-', 'AB')", 'AAA'],
    ['normalize-space(/net:system/host)', 'core one'],
    ['//hop', '15'],
    ['name(//laser)', 'optics:laser'],
    ['namespace-uri(//laser)', 'urn:test:optics'],
    ['count(//port/mtu | //mtu/text()/..)', '3'],
    ['count(//port) * count(*)', '25'],
    ['//port[3]/preceding-sibling::port[1]/name', 'eth1'],
    ['(//port[3]/preceding-sibling::port)[1]/name', 'eth0'],
    ['//laser/preceding::vlan[2]', '20'],
    ['local-name(//power/ancestor::*[2])', 'port'],
    ['//vlan < //weight', 'false'],
    ['//weight >= //errors', 'true'],
    ['//port[1]/mtu != //port[3]/mtu', 'false'],
    ['//port[4]/mtu != 1', 'false'],
    ['//port[4]/mtu = false()', 'true'],
    ["count(//@* | //comment() | id('a'))", '0'],
  ])('gives %s as %j', (xpath, text) => {
    expect(textOf(xpath)).toBe(text);
  });
});

describe('the YANG functions', () => {
  it.each([
    ['deref(/net:system/watch)', '9000'],
    ['deref(//route[2]/via)/../status', 'down'],
    ['count(deref(/net:motd))', '0'],
    ['enum-value(//port[2]/status)', '2'],
    ['enum-value(/net:motd)', 'NaN'],
    ["bit-is-set(//port[2]/flags, 'lacp')", 'false'],
    ["derived-from(//port[1]/medium, 'wired')", 'false'],
    ["derived-from-or-self(//port[1]/medium, 'wired')", 'true'],
    ["re-match('eth10', 'eth\\d')", 'false'],
    ['//port[current()/motd][2]/name', 'eth1'],
  ])('give %s as %j', (xpath, text) => {
    expect(textOf(xpath)).toBe(text);
  });
});
