import * as y from './builder.js';

const mib = y.ifFeature('if-mib');
const interfaceType = y.leaf('type', y.identityref('interface-type'), y.mandatory);
const OPER_STATUSES = ['up', 'down', 'testing', 'unknown', 'dormant', 'not-present', 'lower-layer-down'];

function counters(direction: 'in' | 'out', ...faults: string[]): y.Part {
  const traffic = ['octets', 'unicast-pkts', 'broadcast-pkts', 'multicast-pkts'];
  return [
    traffic.map((name) => y.leaf(`${direction}-${name}`, 'yang:counter64')),
    faults.map((name) => y.leaf(`${direction}-${name}`, 'yang:counter32')),
  ];
}

function interfaceState(reference: string): y.Part {
  return [
    y.leaf('admin-status', y.enumeration(['up', 'down', 'testing'], 1), mib, y.configFalse, y.mandatory),
    y.leaf('oper-status', y.enumeration(OPER_STATUSES, 1), y.configFalse, y.mandatory),
    y.leaf('last-change', 'yang:date-and-time', y.configFalse),
    y.leaf('if-index', y.type('int32', y.range('1..max')), mib, y.configFalse, y.mandatory),
    y.leaf('phys-address', 'yang:phys-address', y.configFalse),
    y.leafList('higher-layer-if', reference, y.configFalse),
    y.leafList('lower-layer-if', reference, y.configFalse),
    y.leaf('speed', 'yang:gauge64', y.units('bits/second'), y.configFalse),
    y.container(
      'statistics',
      y.configFalse,
      y.leaf('discontinuity-time', 'yang:date-and-time', y.mandatory),
      counters('in', 'discards', 'errors', 'unknown-protos'),
      counters('out', 'discards', 'errors'),
    ),
  ];
}

/** RFC 8343. The deprecated tree is here because other modules augment it. */
export const interfaces = y.yangModule(
  { name: 'ietf-interfaces', prefix: 'if', revision: '2018-02-20', imports: { yang: 'ietf-yang-types' } },
  y.features('arbitrary-names', 'pre-provisioning', 'if-mib'),
  y.identity('interface-type'),
  y.typedef('interface-ref', y.leafref('/if:interfaces/if:interface/if:name')),
  y.container(
    'interfaces',
    y.list(
      'interface',
      ['name'],
      y.leaves('string', ['name', 'description']),
      interfaceType,
      y.leaf('enabled', 'boolean', y.byDefault(true)),
      y.leaf('link-up-down-trap-enable', y.enumeration(['enabled', 'disabled'], 1), mib),
      interfaceState('interface-ref'),
    ),
  ),
  y.deprecate(y.typedef('interface-state-ref', y.leafref('/if:interfaces-state/if:interface/if:name'))),
  y.deprecate(
    y.container(
      'interfaces-state',
      y.configFalse,
      y.list(
        'interface',
        ['name'],
        y.leaf('name', 'string'),
        interfaceType,
        interfaceState('interface-state-ref'),
      ),
    ),
  ),
);

const COMMON_TYPES = [
  [
    'ethernetCsmacd',
    'fastEther',
    'gigabitEthernet',
    'ieee8023adLag',
    'ieee80211',
    'infiniband',
    'fibreChannel',
  ],
  ['l2vlan', 'l3ipvlan', 'bridge', 'macSecControlledIF', 'macSecUncontrolledIF', 'p2pOverLan'],
  [
    'other',
    'softwareLoopback',
    'propVirtual',
    'propMultiplexor',
    'virtualIpAddress',
    'ipForward',
    'vmwareVirtualNic',
  ],
  ['tunnel', 'mpls', 'mplsTunnel', 'teLink', 'ifPwType', 'sixToFour', 'gtp'],
  ['ppp', 'pppMultilinkBundle', 'hdlc', 'propPointToPointSerial', 'frameRelay', 'ds0', 'ds1', 'ds3', 'e1'],
  ['atm', 'atmSubInterface', 'aal5', 'sonet', 'sonetPath', 'pos'],
  ['opticalChannel', 'opticalTransport', 'otnOdu', 'otnOtu'],
  ['adsl', 'vdsl2', 'gfast', 'gpon', 'wwanPP', 'usb'],
].flat();

/** The types of the IANA registry that routers commonly use. */
export const ianaInterfaceTypes = y.yangModule(
  {
    name: 'iana-if-type',
    prefix: 'ianaift',
    revision: '2026-03-17',
    yangVersion: '1',
    imports: { if: 'ietf-interfaces' },
  },
  y.identity('iana-interface-type', ['if:interface-type']),
  y.identities('iana-interface-type', COMMON_TYPES),
);

/** RFC 8529: the list that a subscription's `source-vrf` refers to. */
export const networkInstances = y.yangModule(
  { name: 'ietf-network-instance', prefix: 'ni', revision: '2019-01-21' },
  y.container(
    'network-instances',
    y.list(
      'network-instance',
      ['name'],
      y.leaf('name', 'string', y.mandatory),
      y.leaf('enabled', 'boolean', y.byDefault(true)),
      y.leaf('description', 'string'),
      y.choice(
        'root-type',
        y.mandatory,
        y.container('vrf-root'),
        y.container('vsi-root'),
        y.container('vv-root'),
      ),
    ),
  ),
);
