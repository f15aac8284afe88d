import {
  augment,
  bits,
  byDefault,
  choice,
  configFalse,
  container,
  enumeration,
  identities,
  identity,
  identityref,
  ifFeature,
  leaf,
  leafList,
  leafref,
  list,
  range,
  type,
  typedef,
  union,
  units,
  yangModule,
} from './builder.js';

/** Where other modules add their capabilities, and the imports that this path needs. */
export const SUBSCRIPTION_CAPABILITIES = '/sysc:system-capabilities/notc:subscription-capabilities';
export const capabilityImports = { sysc: 'ietf-system-capabilities', notc: 'ietf-notification-capabilities' };

/** RFC 9196 §4. */
export const systemCapabilities = yangModule(
  {
    name: 'ietf-system-capabilities',
    prefix: 'sysc',
    revision: '2022-02-17',
    imports: { nacm: 'ietf-netconf-acm', yanglib: 'ietf-yang-library' },
  },
  container(
    'system-capabilities',
    configFalse,
    list(
      'datastore-capabilities',
      ['datastore'],
      leaf('datastore', leafref('/yanglib:yang-library/yanglib:datastore/yanglib:name')),
      list(
        'per-node-capabilities',
        [],
        choice('node-selection', leaf('node-selector', 'nacm:node-instance-identifier')),
      ),
    ),
  ),
);

const onChange = ifFeature('yp:on-change');
const centiseconds = units('centiseconds');

const subscriptionCapabilities = container(
  'subscription-capabilities',
  typedef('notification-support', bits('config-changes', 'state-changes')),
  leaf('max-nodes-per-update', type('uint32', range('1..max'))),
  leaf('periodic-notifications-supported', 'notification-support'),
  choice(
    'update-period',
    leaf('minimum-update-period', 'uint32', centiseconds),
    leafList('supported-update-period', 'uint32', centiseconds),
  ),
  leaf('on-change-supported', 'notification-support', onChange),
  leaf('minimum-dampening-period', 'uint32', onChange, centiseconds),
  leafList(
    'supported-excluded-change-type',
    union(enumeration(['none', 'all'], -2), 'yp:change-type'),
    onChange,
    byDefault('none'),
  ),
);

/** RFC 9196 §5. */
export const notificationCapabilities = yangModule(
  {
    name: 'ietf-notification-capabilities',
    prefix: 'notc',
    revision: '2022-02-17',
    imports: { yp: 'ietf-yang-push', sysc: 'ietf-system-capabilities' },
  },
  augment('/sysc:system-capabilities', subscriptionCapabilities),
  augment(
    '/sysc:system-capabilities/sysc:datastore-capabilities/sysc:per-node-capabilities',
    subscriptionCapabilities,
  ),
);

const transportCapability = list(
  'transport-capability',
  ['transport-protocol'],
  leaf('transport-protocol', identityref('sn:transport')),
  leafList(
    'security-protocol',
    union(identityref('security-protocol'), identityref('tlscmn:tls-version-base')),
  ),
  leafList('encoding-format', identityref('sn:encoding')),
);

/** draft-ietf-netconf-yp-transport-capabilities. */
export const transportCapabilities = yangModule(
  {
    name: 'ietf-yp-transport-capabilities',
    prefix: 'ntc',
    revision: '2026-05-15',
    imports: { sn: 'ietf-subscribed-notifications', tlscmn: 'ietf-tls-common', ...capabilityImports },
  },
  identity('security-protocol'),
  identities('security-protocol', ['dtls12', 'dtls13']),
  augment(SUBSCRIPTION_CAPABILITIES, container('transport-capabilities', transportCapability)),
);
