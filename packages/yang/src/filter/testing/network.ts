import { parseTree, treeToJson } from '../../codec/index.js';
import { compileSchema, loadSchemaSource } from '../../schema/index.js';
import { projectRoot, type Selection } from '../../selection/index.js';
import type { CounterReader, DataObject } from '../../tree/index.js';
import { compileDataFilter, type FilterSpec } from '../index.js';

/** Small modules with one of each thing that a filter can meet. */
export const modules = {
  'ietf-netconf-acm': `module ietf-netconf-acm { namespace "urn:test:acm"; prefix nacm;
    extension default-deny-all; extension default-deny-write; }`,
  net: `module net { yang-version 1.1; namespace "urn:test:net"; prefix n;
    import ietf-netconf-acm { prefix nacm; }
    identity medium; identity wired { base medium; } identity fibre { base wired; } identity radio { base medium; }
    container ports {
      list port {
        key name;
        leaf name { type string; }
        leaf medium { type identityref { base medium; } }
        leaf mtu { type uint16; }
        leaf enabled { type boolean; }
        leaf status { type enumeration { enum up { value 1; } enum down { value 2; } } }
        leaf flags { type bits { bit lacp; bit lldp; } }
        leaf load { type decimal64 { fraction-digits 2; } }
        leaf spare { type empty; }
        leaf-list vlan { type uint16; ordered-by user; }
        container stats { config false; leaf octets { type uint64; } leaf errors { type uint32; } }
        action reset;
        notification flap { leaf count { type uint8; } }
      }
    }
    container routes {
      list route {
        key "prefix table";
        leaf prefix { type string; }
        leaf table { type uint8; }
        leaf via { type leafref { path "/n:ports/n:port/n:name"; } }
        list hop { key id; leaf id { type uint64; } leaf weight { type int8; } }
      }
      list class { key medium; leaf medium { type identityref { base medium; } } leaf cost { type uint8; } }
    }
    container system {
      leaf host { type string; }
      leaf watch { type instance-identifier; }
      leaf serial { type string; nacm:default-deny-write; }
      container debug { presence "on"; }
      container secrets { nacm:default-deny-all; leaf password { type string; } }
      list log { config false; leaf text { type string; } }
    }
    leaf motd { type string; }
    rpc ping;
    rpc wipe { nacm:default-deny-all; }
    notification alarm {
      leaf severity { type enumeration { enum minor; enum major; } }
      leaf-list tag { type string; }
      container source { leaf port { type string; } }
    }
    notification restart;
    notification intrusion { nacm:default-deny-all; }
  }`,
  optics: `module optics { yang-version 1.1; namespace "urn:test:optics"; prefix o;
    import net { prefix n; }
    identity coherent { base n:fibre; }
    augment "/n:ports/n:port" { container laser { leaf power { type int8; } } }
    container system { leaf vendor { type string; } }
  }`,
};

export const schema = compileSchema(loadSchemaSource({ texts: Object.values(modules) }));

export const ODD_NAME = `a,b/c\\d:'e'`;

export const json = {
  'net:ports': {
    port: [
      {
        name: 'eth0',
        medium: 'net:wired',
        mtu: 1500,
        enabled: true,
        status: 'up',
        flags: 'lacp lldp',
        load: '0.5',
        vlan: [30, 10, 20],
        stats: { octets: '18446744073709551615', errors: 0 },
      },
      {
        name: 'eth1',
        medium: 'optics:coherent',
        mtu: 9000,
        enabled: false,
        status: 'down',
        flags: 'lldp',
        spare: [null],
        vlan: [10],
        stats: { octets: '18446744073709551614', errors: 7 },
        'optics:laser': { power: -3 },
      },
      { name: '1/1/1', medium: 'net:radio', mtu: 1500, status: 'up' },
      { name: ODD_NAME, status: 'down' },
      { name: '' },
    ],
  },
  'net:routes': {
    route: [
      {
        prefix: '10.0.0.0/8',
        table: 1,
        via: 'eth0',
        hop: [
          { id: '1', weight: 5 },
          { id: '9007199254740993', weight: -5 },
        ],
      },
      { prefix: '10.0.0.0/8', table: 2, via: 'eth1' },
      { prefix: '::/0', table: 1, via: 'eth1', hop: [{ id: '1', weight: 2 }] },
    ],
    class: [
      { medium: 'net:fibre', cost: 1 },
      { medium: 'optics:coherent', cost: 2 },
    ],
  },
  'net:system': {
    host: '  core  one ',
    watch: "/net:ports/port[name='eth1']/mtu",
    serial: 'S1',
    debug: {},
    secrets: { password: 'hunter2' },
    log: [{ text: 'boot' }, { text: 'ready' }],
  },
  'net:motd': 'hello',
  'optics:system': { vendor: 'acme' },
};

export const data = parseTree(schema.root, json);
export const counters: CounterReader = { read: () => 0 };

export function shown(selection: Selection | undefined, root: DataObject = data): any {
  return treeToJson(schema.root, projectRoot(schema.root, root, selection, counters));
}

/** What a filter selects of the data, as JSON. */
export function filtered(spec: FilterSpec | string, root: DataObject = data): any {
  const filter = compileDataFilter(schema, typeof spec === 'string' ? { xpath: spec } : spec);
  return shown(filter.select(root, counters), root);
}

export function portNames(tree: any): string[] {
  return (tree['net:ports']?.port ?? []).map((port: any) => port.name);
}

export function nodeAt(path: string) {
  return path
    .split('/')
    .slice(1)
    .reduce((node: any, name) => node.byName.get(name), schema.root);
}
