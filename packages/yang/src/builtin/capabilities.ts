import * as y from './builder.js';

/** Where other modules add their capabilities, and the imports that this path needs. */
export const SUBSCRIPTION_CAPABILITIES = '/sysc:system-capabilities/notc:subscription-capabilities';
export const capabilityImports = { sysc: 'ietf-system-capabilities', notc: 'ietf-notification-capabilities' };

/** RFC 9196 §4. */
export const systemCapabilities = y.yangModule(
  {
    name: 'ietf-system-capabilities',
    prefix: 'sysc',
    revision: '2022-02-17',
    imports: { nacm: 'ietf-netconf-acm', yanglib: 'ietf-yang-library' },
  },
  y.container(
    'system-capabilities',
    y.configFalse,
    y.list(
      'datastore-capabilities',
      ['datastore'],
      y.leaf('datastore', y.leafref('/yanglib:yang-library/yanglib:datastore/yanglib:name')),
      y.list(
        'per-node-capabilities',
        [],
        y.choice('node-selection', y.leaf('node-selector', 'nacm:node-instance-identifier')),
      ),
    ),
  ),
);

const onChange = y.ifFeature('yp:on-change');
const centiseconds = y.units('centiseconds');

const subscriptionCapabilities = y.container(
  'subscription-capabilities',
  y.typedef('notification-support', y.bits('config-changes', 'state-changes')),
  y.leaf('max-nodes-per-update', y.type('uint32', y.range('1..max'))),
  y.leaf('periodic-notifications-supported', 'notification-support'),
  y.choice(
    'update-period',
    y.leaf('minimum-update-period', 'uint32', centiseconds),
    y.leafList('supported-update-period', 'uint32', centiseconds),
  ),
  y.leaf('on-change-supported', 'notification-support', onChange),
  y.leaf('minimum-dampening-period', 'uint32', onChange, centiseconds),
  y.leafList(
    'supported-excluded-change-type',
    y.union(y.enumeration(['none', 'all'], -2), 'yp:change-type'),
    onChange,
    y.byDefault('none'),
  ),
);

/** RFC 9196 §5. */
export const notificationCapabilities = y.yangModule(
  {
    name: 'ietf-notification-capabilities',
    prefix: 'notc',
    revision: '2022-02-17',
    imports: { yp: 'ietf-yang-push', sysc: 'ietf-system-capabilities' },
  },
  y.augment('/sysc:system-capabilities', subscriptionCapabilities),
  y.augment(
    '/sysc:system-capabilities/sysc:datastore-capabilities/sysc:per-node-capabilities',
    subscriptionCapabilities,
  ),
);

const transportCapability = y.list(
  'transport-capability',
  ['transport-protocol'],
  y.leaf('transport-protocol', y.identityref('sn:transport')),
  y.leafList(
    'security-protocol',
    y.union(y.identityref('security-protocol'), y.identityref('tlscmn:tls-version-base')),
  ),
  y.leafList('encoding-format', y.identityref('sn:encoding')),
);

/** draft-ietf-netconf-yp-transport-capabilities. */
export const transportCapabilities = y.yangModule(
  {
    name: 'ietf-yp-transport-capabilities',
    prefix: 'ntc',
    revision: '2026-05-15',
    imports: { sn: 'ietf-subscribed-notifications', tlscmn: 'ietf-tls-common', ...capabilityImports },
  },
  y.identity('security-protocol'),
  y.identities('security-protocol', ['dtls12', 'dtls13']),
  y.augment(SUBSCRIPTION_CAPABILITIES, y.container('transport-capabilities', transportCapability)),
);
