import { BUILTIN_MODULES, SchemaError } from '@yangcast/yang';

/** What the transport can do on this system. */
export interface TransportFeatures {
  readonly dscp: boolean;
  readonly sourceInterface: boolean;
  readonly vrf: boolean;
  readonly dtls: boolean;
}

/** The enabled features by module. A module that is not named has all of its features. */
export type Features = Readonly<Record<string, readonly string[]>>;

export const SUBSCRIPTIONS_MODULE = 'ietf-subscribed-notifications';
export const AUGMENTED_BY_MODULE = 'ietf-yang-library-augmentedby';

export const DEFAULT_MODULES = ['ietf-interfaces', 'iana-if-type'];

/** Built-in modules that users' modules build on, and that the publisher can use in any revision. */
const SHARED_MODULES = [...DEFAULT_MODULES, 'ietf-inet-types', 'ietf-yang-types', 'ietf-network-instance'];
const BUILTIN_NAMES = new Set(BUILTIN_MODULES.map(({ argument }) => argument));

/** Whether the publisher needs the module for itself. */
export function isProtocolModule(name: string): boolean {
  return BUILTIN_NAMES.has(name) && !SHARED_MODULES.includes(name);
}

const ALWAYS_IMPLEMENTED = [
  // Identities only. Models that merely import ietf-interfaces, as OpenConfig does, need them too.
  'iana-if-type',
  'ietf-datastores',
  'ietf-yang-library',
  'ietf-yang-library-semver',
  'ietf-netconf',
  'ietf-netconf-nmda',
  'ietf-netconf-with-defaults',
  'ietf-origin',
  'ietf-netconf-acm',
  'ietf-netconf-notifications',
  'notifications',
  'nc-notifications',
  'ietf-netconf-monitoring',
  'ietf-restconf-monitoring',
  SUBSCRIPTIONS_MODULE,
  'ietf-restconf-subscribed-notifications',
  'ietf-yang-push',
  'ietf-subscribed-notif-receivers',
  'ietf-udp-client',
  'ietf-udp-notif-transport',
  'ietf-distributed-notif',
  'ietf-system-capabilities',
  'ietf-notification-capabilities',
  'ietf-yp-transport-capabilities',
  'ietf-yang-push-revision',
  'ietf-yp-notification',
  'ietf-yp-observation',
];

/** DTLS takes X.509 certificates and a cleartext key, given inline. */
const DTLS_FEATURES: Features = {
  'ietf-crypto-types': ['cleartext-private-keys'],
  'ietf-keystore': ['inline-definitions-supported'],
  'ietf-truststore': ['inline-definitions-supported'],
  'ietf-tls-common': [],
  'ietf-tls-client': ['client-ident-x509-cert', 'server-auth-x509-cert'],
};

function only(condition: boolean, ...names: string[]): string[] {
  return condition ? names : [];
}

/** The modules that the publisher implements, whatever the user's are. */
export function publisherModules(transport: TransportFeatures, augmentedBy = false): string[] {
  return [
    // Before the versions: NetGauze reads a module's children in order, and stops at one that it does not know.
    ...only(augmentedBy, AUGMENTED_BY_MODULE),
    ...ALWAYS_IMPLEMENTED,
    // RFC 7950 §5.6.5: the targets of source-interface and source-vrf must be implemented.
    ...only(transport.sourceInterface, 'ietf-interfaces'),
    ...only(transport.vrf, 'ietf-network-instance'),
    ...only(transport.dtls, ...Object.keys(DTLS_FEATURES)),
  ];
}

function protocolFeatures(transport: TransportFeatures): Features {
  return {
    [SUBSCRIPTIONS_MODULE]: [
      // `dscp` is always in the schema, so that a request for it can be refused as dscp-unavailable.
      ...['configured', 'dscp', 'encode-json', 'encode-xml', 'qos', 'replay', 'subtree', 'xpath'],
      ...only(transport.sourceInterface, 'interface-designation'),
      ...only(transport.vrf, 'supports-vrf'),
    ],
    'ietf-yang-push': ['on-change'],
    'ietf-netconf': ['writable-running', 'candidate', 'rollback-on-error', 'validate', 'xpath'],
    'ietf-netconf-nmda': ['origin', 'with-defaults'],
    'ietf-udp-client': ['local-binding'],
    'ietf-udp-notif-transport': ['encode-cbor', ...only(transport.dtls, 'dtls')],
    'ietf-yp-notification': ['hostname-sequence-number'],
  };
}

/** The user's choice of features, joined with those that work in the publisher's modules. */
export function chooseFeatures(
  userModules: readonly string[],
  userFeatures: Features,
  transport: TransportFeatures,
): Features {
  const fixed = protocolFeatures(transport);
  const chosen = new Map(Object.entries(userFeatures));
  for (const name of chosen.keys()) {
    if (Object.hasOwn(fixed, name) || name === 'ietf-yang-push-revision') {
      throw new SchemaError(
        `the features of ${name} follow from what the publisher can do and cannot be set`,
      );
    }
  }
  // A device may model a keystore of its own, so in these modules the user can have more than DTLS needs.
  for (const [name, needed] of Object.entries(transport.dtls ? DTLS_FEATURES : {})) {
    const wanted = chosen.get(name);
    if (wanted) chosen.set(name, [...new Set([...needed, ...wanted])]);
    else if (!userModules.includes(name)) chosen.set(name, needed);
  }
  return { ...Object.fromEntries(chosen), ...fixed };
}

/** The features that a module advertises, out of those that are in the schema. */
export function advertisedFeatures(
  module: { readonly name: string; readonly features: readonly string[] },
  transport: TransportFeatures,
): string[] {
  const hidesDscp = module.name === SUBSCRIPTIONS_MODULE && !transport.dscp;
  return module.features.filter((feature) => !(hidesDscp && feature === 'dscp'));
}
