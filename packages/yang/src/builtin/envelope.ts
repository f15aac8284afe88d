import * as y from './builder.js';
import { SUBSCRIPTION_CAPABILITIES, capabilityImports } from './capabilities.js';
import { hostNameRestrictions } from './common-types.js';

/** RFC 8791. */
export const structureExtension = y.yangModule(
  { name: 'ietf-yang-structure-ext', prefix: 'sx', revision: '2020-06-17' },
  y.extension('structure', y.statement('argument', 'name', y.statement('yin-element', 'true'))),
  y.extension('augment-structure', y.statement('argument', 'path', y.statement('yin-element', 'true'))),
);

const numbered = y.ifFeature('hostname-sequence-number');

/** draft-ietf-netconf-notif-envelope. */
export const notificationEnvelope = y.yangModule(
  {
    name: 'ietf-yp-notification',
    prefix: 'iypn',
    revision: '2026-05-11',
    imports: {
      yang: 'ietf-yang-types',
      inet: 'ietf-inet-types',
      sn: 'ietf-subscribed-notifications',
      sx: 'ietf-yang-structure-ext',
      ...capabilityImports,
    },
  },
  y.features('hostname-sequence-number'),
  y.statement(
    'sx:structure',
    'envelope',
    y.leaf('event-time', 'yang:date-and-time', y.mandatory),
    // Not inet:host-name, which the user's own ietf-inet-types may be too old to have.
    y.leaf('hostname', y.type('inet:domain-name', hostNameRestrictions), numbered),
    y.leaf('sequence-number', 'yang:counter32', numbered),
    y.anydata('contents'),
  ),
  y.augment(
    '/sn:subscriptions',
    y.leaf('enable-notification-envelope', 'boolean', y.byDefault(false)),
    y.container('metadata'),
  ),
  y.augment(
    SUBSCRIPTION_CAPABILITIES,
    y.container(
      'notification-metadata',
      y.leaf('envelope', 'boolean', y.byDefault(true)),
      y.container('metadata', y.leaf('hostname-sequence-number', 'boolean', numbered, y.byDefault(false))),
    ),
  ),
);

const observed = [
  y.leaf('timestamp', 'yang:date-and-time'),
  y.leaf('point-in-time', y.enumeration(['current-accounting', 'initial-state', 'state-changed'])),
];

/** draft-ietf-netconf-notif-envelope. */
export const observation = y.yangModule(
  {
    name: 'ietf-yp-observation',
    prefix: 'iypo',
    revision: '2026-05-11',
    imports: { yang: 'ietf-yang-types', yp: 'ietf-yang-push', ...capabilityImports },
  },
  y.augment('/yp:push-update', observed),
  y.augment('/yp:push-change-update', observed),
  y.augment(
    SUBSCRIPTION_CAPABILITIES,
    y.leaf('yang-push-observation-time-supported', 'boolean', y.byDefault(false)),
  ),
);
