import {
  byDefault,
  choice,
  configFalse,
  container,
  deprecate,
  enumeration,
  features,
  identities,
  identity,
  identityref,
  ifFeature,
  leaf,
  leafList,
  leafref,
  leaves,
  list,
  mandatory,
  range,
  type,
  typedef,
  units,
  yangModule,
  type Part,
} from './builder.js';

const mib = ifFeature('if-mib');
const interfaceType = leaf('type', identityref('interface-type'), mandatory);
const OPER_STATUSES = ['up', 'down', 'testing', 'unknown', 'dormant', 'not-present', 'lower-layer-down'];

function counters(direction: 'in' | 'out', ...faults: string[]): Part {
  const traffic = ['octets', 'unicast-pkts', 'broadcast-pkts', 'multicast-pkts'];
  return [
    traffic.map((name) => leaf(`${direction}-${name}`, 'yang:counter64')),
    faults.map((name) => leaf(`${direction}-${name}`, 'yang:counter32')),
  ];
}

function interfaceState(reference: string): Part {
  return [
    leaf('admin-status', enumeration(['up', 'down', 'testing'], 1), mib, configFalse, mandatory),
    leaf('oper-status', enumeration(OPER_STATUSES, 1), configFalse, mandatory),
    leaf('last-change', 'yang:date-and-time', configFalse),
    leaf('if-index', type('int32', range('1..max')), mib, configFalse, mandatory),
    leaf('phys-address', 'yang:phys-address', configFalse),
    leafList('higher-layer-if', reference, configFalse),
    leafList('lower-layer-if', reference, configFalse),
    leaf('speed', 'yang:gauge64', units('bits/second'), configFalse),
    container(
      'statistics',
      configFalse,
      leaf('discontinuity-time', 'yang:date-and-time', mandatory),
      counters('in', 'discards', 'errors', 'unknown-protos'),
      counters('out', 'discards', 'errors'),
    ),
  ];
}

/** RFC 8343. The deprecated tree is here because other modules augment it. */
export const interfaces = yangModule(
  { name: 'ietf-interfaces', prefix: 'if', revision: '2018-02-20', imports: { yang: 'ietf-yang-types' } },
  features('arbitrary-names', 'pre-provisioning', 'if-mib'),
  identity('interface-type'),
  typedef('interface-ref', leafref('/if:interfaces/if:interface/if:name')),
  container(
    'interfaces',
    list(
      'interface',
      ['name'],
      leaves('string', ['name', 'description']),
      interfaceType,
      leaf('enabled', 'boolean', byDefault(true)),
      leaf('link-up-down-trap-enable', enumeration(['enabled', 'disabled'], 1), mib),
      interfaceState('interface-ref'),
    ),
  ),
  deprecate(typedef('interface-state-ref', leafref('/if:interfaces-state/if:interface/if:name'))),
  deprecate(
    container(
      'interfaces-state',
      configFalse,
      list(
        'interface',
        ['name'],
        leaf('name', 'string'),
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
export const ianaInterfaceTypes = yangModule(
  {
    name: 'iana-if-type',
    prefix: 'ianaift',
    revision: '2026-03-17',
    yangVersion: '1',
    imports: { if: 'ietf-interfaces' },
  },
  identity('iana-interface-type', ['if:interface-type']),
  identities('iana-interface-type', COMMON_TYPES),
);

/** RFC 8529: the list that a subscription's `source-vrf` refers to. */
export const networkInstances = yangModule(
  { name: 'ietf-network-instance', prefix: 'ni', revision: '2019-01-21' },
  container(
    'network-instances',
    list(
      'network-instance',
      ['name'],
      leaf('name', 'string', mandatory),
      leaf('enabled', 'boolean', byDefault(true)),
      leaf('description', 'string'),
      choice('root-type', mandatory, container('vrf-root'), container('vsi-root'), container('vv-root')),
    ),
  ),
);
