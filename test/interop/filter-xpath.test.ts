import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import {
  compileDataFilter,
  compileSchema,
  loadSchemaSource,
  parseTree,
  projectRoot,
  selectPaths,
  treeToJson,
  type DataObject,
  type InnerNode,
  type Schema,
  type Selection,
} from '@yangcast/yang';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { Names } from '../../packages/yang/src/filter/names.js';
import { datastoreView } from '../../packages/yang/src/filter/schema-view.js';
import { counters, json, modules, schema } from '../../packages/yang/src/filter/testing/network.js';
import { WorkBudget } from '../../packages/yang/src/filter/work-budget.js';
import { compileXPath } from '../../packages/yang/src/filter/xpath/compiler.js';
import { DataNode, TreeReader } from '../../packages/yang/src/filter/xpath/data-node.js';
import { startAt } from '../../packages/yang/src/filter/xpath/program.js';
import { python, run, shared } from './outside.js';

const folder = mkdtempSync(join(tmpdir(), 'yangcast-filter-'));
afterAll(() => rmSync(folder, { recursive: true }));

const lines = (text: string) => text.trim().split(/\s*\n\s*/);

/** Each expression's nodes as yanglint prints them, without white space between them. */
function askYanglint(setup: string[], tree: unknown, expressions: string[]): Map<string, string> {
  writeFileSync(join(folder, 'data.json'), JSON.stringify(tree));
  const commands = [...setup, ...expressions.map((xpath) => `data -e -x "${xpath}" data.json`)];
  const output = run('env', [`HOME=${folder}`, 'yanglint'], {
    cwd: folder,
    input: `${commands.join('\n')}\n`,
  });
  const parts = output.split(/XPath "(.*?)" evaluation result:\n/).slice(1);
  const answers = new Map<string, string>();
  for (let at = 0; at < parts.length; at += 2)
    answers.set(parts[at]!, parts[at + 1]!.replace(/\n|\tEmpty/g, ''));
  return answers;
}

function evaluate(model: Schema, root: DataObject, xpath: string) {
  const { program } = compileXPath(xpath, model.root, {
    names: new Names(model),
    view: datastoreView,
    strict: true,
  });
  const reader = new TreeReader(datastoreView, new WorkBudget(1e6), counters);
  const nodes = program.run(startAt(new DataNode(model.root, root), reader)) as DataNode[];
  return { nodes, reader };
}

function print(node: DataNode, reader: TreeReader): string {
  const { kind, name, keys } = node.place as InnerNode;
  if (kind === 'container') return `  container "${name}"`;
  if (kind !== 'list') return `  ${kind} "${name}" (value: "${reader.text(node)}")`;
  const values = keys.map((key) => `"${key.name}": "${reader.text(reader.instances(node, [key])[0]!)}";`);
  return `  list "${name}" (${values.join(' ')})`;
}

function agreesWithYanglint(model: Schema, setup: string[], tree: unknown, expressions: string[]): void {
  const root = parseTree(model.root, tree);
  const show = (selection: Selection | undefined) =>
    treeToJson(model.root, projectRoot(model.root, root, selection, counters));
  let answers: Map<string, string>;
  beforeAll(() => {
    answers = askYanglint(setup, tree, expressions);
  });
  it.each(expressions)('%s', (xpath) => {
    const { nodes, reader } = evaluate(model, root, xpath);
    expect(nodes.map((node) => print(node, reader)).join('')).toBe(answers.get(xpath));
    const selection = compileDataFilter(model, { xpath }).select(root, counters);
    expect(show(selection)).toEqual(show(selectPaths(nodes.map((node) => node.path()))));
  });
}

describe('XPath on a model with every type', () => {
  for (const [name, text] of Object.entries(modules)) writeFileSync(join(folder, `${name}.yang`), text);
  // yanglint adds the containers without presence that the data leaves out, so the data has them all.
  const port = json['net:ports'].port.map((each, at) => ({
    stats: { errors: at },
    'optics:laser': { power: at },
    ...each,
  }));
  const predicates = lines(`
    name='eth0'
    name='1/1/1'
    name=''
    'eth1'=name
    name='eth1' or name='eth0'
    name!='eth0' and mtu
    mtu=1500
    mtu='1500'
    mtu='01500'
    mtu='+1500'
    mtu='big'
    mtu!=1500
    not(mtu=1500)
    mtu>1500
    mtu>='9000'
    2000>mtu
    load='0.50'
    load=0.5
    load<1
    enabled
    enabled='true'
    enabled=true()
    spare
    spare=''
    flags='lldp lacp'
    status='up'
    medium='net:wired'
    medium='wired'
    medium='coherent'
    medium='optics:coherent'
    medium!='net:wired'
    string(medium)='net:wired'
    contains(medium,'optics:')
    vlan=10
    vlan!=10
    vlan>25
    vlan[2]=10
    vlan[last()]=10
    vlan=../port[1]/vlan
    stats/octets='18446744073709551615'
    stats/octets=18446744073709551614
    stats/octets>18446744073709551614
    stats[errors>2]
    optics:laser/power<0
    optics:laser/optics:power=-3
    laser/power=2
    2
    last()
    last()-1
    position()<3
    position() mod 2=0
    mtu][2
    2][mtu=1500
    count(vlan)=3
    count(*)>7
    sum(vlan)=60
    mtu div 4=375
    mtu*2-1000=2000
    -mtu<-2000
    load and floor(load)=0
    ceiling(load)=1
    round(load)=1
    boolean(flags)
    starts-with(name,'eth')
    contains(name,'/')
    contains(name,'\\d:')
    substring(name,4)='1'
    substring(name,1.5,2.6)='th0'
    substring-before(name,'/')='1'
    substring-after(name,'/')='1/1'
    string-length(name)=0
    string-length(name)>4
    concat(name,'-',mtu)='eth0-1500'
    translate(name,'eth','ET')='ET1'
    local-name(*[2])='status'
    name(*[last()])='optics:laser'
    namespace-uri(*[last()])='urn:test:optics'
    name/text()='eth0'
    lang('en')
    derived-from(medium,'net:wired')
    derived-from(medium,'net:medium')
    derived-from-or-self(medium,'net:wired')
    derived-from-or-self(medium,'optics:coherent')
    re-match(name,'eth[0-9]')
    re-match(name,'eth')
    re-match(name,'\\d(/\\d)+')
    enum-value(status)=2
    bit-is-set(flags,'lacp')
    bit-is-set(flags,'lldp')
    name=/net:routes/route/via
    name=/net:routes/route[table=2]/via
    mtu=preceding-sibling::port/mtu
    following-sibling::port[1]/status='down'
    .//errors=7
    vlan | spare
  `);
  const paths = lines(`
    /net:ports
    /ports/port/mtu
    /net:*
    /*
    /*/*
    /optics:*/*
    /net:ports/port/optics:*
    /net:ports/port[1]/*
    //*
    //errors
    //optics:power
    /net:routes//weight
    //*[.='eth1']
    //*[local-name()='via']
    //vlan[.='10']
    //vlan[.='010']
    //vlan[.>10]
    (//vlan)[4]
    (//port | //route)[position()>4]
    //mtu[.=1500]
    //mtu[../status='down']
    //mtu/..
    //mtu/../name
    //power/ancestor::*
    //weight/ancestor-or-self::*
    /net:routes/descendant::*
    /net:routes/descendant::id[2]
    /net:system/descendant-or-self::*
    /net:ports/*/self::port
    /net:ports/port/stats/parent::port
    /net:ports/port[2]/following-sibling::*
    /net:ports/port[3]/preceding-sibling::*
    /net:ports/port[3]/preceding-sibling::*[1]
    /net:ports/port[1]/mtu/following-sibling::*
    /net:routes/route[2]/following::*
    /net:routes/route[2]/following::hop
    /net:routes/route[2]/preceding::weight
    /net:routes/route[3]/preceding::via[1]
    /net:routes/route[prefix='::/0'][table='1']
    /net:routes/route[table='1'][prefix='::/0']
    /net:routes/route[table='01']
    /net:routes/route[table=2]/via
    /net:routes/route[prefix='10.0.0.0/8']/hop[id='9007199254740993']
    /net:routes/route/hop[id=9007199254740993]
    /net:routes/route/hop[id=9007199254740992]
    /net:routes/route[hop/weight<0]/hop[weight>0]
    /net:routes/class[medium='net:fibre']
    /net:routes/class[medium='fibre']
    /net:routes/class[medium='optics:coherent']/cost
    /net:routes/route[deref(via)/../mtu=9000]
    deref(/net:routes/route[1]/via)
    deref(/net:system/watch)
    deref(/net:system/watch)/../status
    /net:system/log[2]/text
    /net:system/log[text='boot']/text
    /net:system[normalize-space(host)='core one']/debug
    /net:motd[.='hello']
    /net:system/host | /net:ports/port/name | //host
  `);
  agreesWithYanglint(
    schema,
    [
      `add ${Object.keys(modules)
        .map((name) => `${name}.yang`)
        .join(' ')}`,
    ],
    { ...json, 'net:ports': { port } },
    [...predicates.map((predicate) => `/net:ports/port[${predicate}]`), ...paths],
  );
});

describe('XPath on ietf-interfaces', () => {
  const names = ['ietf-interfaces', 'ietf-ip', 'iana-if-type'];
  const port = (name: string, type: string, octets: string, ip: string) => ({
    name,
    type: `iana-if-type:${type}`,
    enabled: true,
    'admin-status': 'up',
    'oper-status': 'up',
    'if-index': octets.length,
    statistics: { 'discontinuity-time': '2024-01-01T00:00:00+00:00', 'in-octets': octets },
    'ietf-ip:ipv6': { address: [{ ip, 'prefix-length': 64 }] },
  });
  const list = [
    port('eth0', 'ethernetCsmacd', '18446744073709551615', '2001:db8::1'),
    port('lo', 'softwareLoopback', '5', '::1'),
  ];
  agreesWithYanglint(
    compileSchema(loadSchemaSource({ paths: [shared('yang', 'ietf')], modules: names })),
    [`searchpath ${shared('yang', 'ietf')}`, ...names.map((name) => `load -F ${name}:* ${name}`)],
    { 'ietf-interfaces:interfaces': { interface: list } },
    lines(`
      /ietf-interfaces:interfaces/interface[type='iana-if-type:softwareLoopback']/name
      /ietf-interfaces:interfaces/interface[derived-from(type,'ietf-interfaces:interface-type')]
      /ietf-interfaces:interfaces/interface[statistics/in-octets>5]/oper-status
      /ietf-interfaces:interfaces/interface/ietf-ip:ipv6/address[ip='2001:db8::1']
      /ietf-interfaces:interfaces/interface[ipv6/address/ip='::1']
      //ietf-ip:address/ancestor::ietf-interfaces:interface/statistics/in-octets
    `),
  );
});

/** Where yanglint 2.1.30 departs from XPath 1.0, and further corners of the language, libxml2 is the judge. */
describe('XPath as libxml2 evaluates it', () => {
  const expressions = lines(`
    //port[enabled=false()]
    //port[1.5]
    //port[floor(load)=0]
    //port[number(name)!=number(name)]
    //port[name=/ports/port[9]/name]
    ports/port/name
    //vlan[1]
    //vlan[last()]
    //id/ancestor::*[2]
    //id/ancestor-or-self::*[last()]/*
    //weight/preceding::*[1]
    //weight/preceding::node()[3]/..
    //vlan/following::*[2]
    //vlan/following-sibling::*[last()]
    //vlan/preceding-sibling::*[position()<3]
    //text()[.=10]/..
    //*[not(node())]
    //*[count(ancestor::*)=3][1]
    //*[.='15']
    //*[. > //vlan][. < //mtu]
    //port[vlan!=vlan]
    //port[vlan<=../port/stats/errors+10]
    //port[(vlan|mtu)[2]=30]
    //port[true()>spare]
    //port[mtu=1500=(status='up')]
    //hop[weight mod 2=-1]
    //hop[round(weight div 2)=-2]
    //*[string-length()=4]
    //*[normalize-space()!=.]
    //*[number()<0]
    (//hop|//port)[last()]/preceding::name
  `);
  const script = `
import json, sys
from lxml import etree
tree, expressions = json.load(sys.stdin)
def build(parent, members):
    for name, value in members.items():
        for item in value if isinstance(value, list) else [value]:
            element = etree.SubElement(parent, name.split(':')[-1])
            if isinstance(item, dict): build(element, item)
            elif item not in (None, ''): element.text = item if isinstance(item, str) else json.dumps(item)
    return parent
top = build(etree.Element('top'), tree)[0]
document = etree.ElementTree(etree.fromstring(etree.tostring(top)))
print(json.dumps([[e.tag + '=' + e.xpath('string()') for e in document.xpath(x if x[0] in '/(' else '/' + x)] for x in expressions]))
`;

  // An XML document has one top-level element.
  it.each(['net:ports', 'net:routes', 'net:system'] as const)('in %s', (top) => {
    const root = parseTree(schema.root, { [top]: json[top] });
    const input = JSON.stringify([treeToJson(schema.root, root), expressions]);
    const answers = JSON.parse(run(python, ['-c', script], { input }));
    expressions.forEach((xpath, at) => {
      const { nodes, reader } = evaluate(schema, root, xpath);
      const elements = nodes.filter(({ parent }) => parent);
      expect(
        elements.map((node) => `${(node.place as InnerNode).name}=${reader.text(node)}`),
        xpath,
      ).toEqual(answers[at]);
    });
  });
});
