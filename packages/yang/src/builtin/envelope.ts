import {
  anydata,
  augment,
  byDefault,
  container,
  enumeration,
  extension,
  features,
  ifFeature,
  leaf,
  mandatory,
  statement,
  type,
  yangModule,
} from './builder.js';
import { SUBSCRIPTION_CAPABILITIES, capabilityImports } from './capabilities.js';
import { hostNameRestrictions } from './common-types.js';

/** RFC 8791. */
export const structureExtension = yangModule(
  { name: 'ietf-yang-structure-ext', prefix: 'sx', revision: '2020-06-17' },
  extension('structure', statement('argument', 'name', statement('yin-element', 'true'))),
  extension('augment-structure', statement('argument', 'path', statement('yin-element', 'true'))),
);

const numbered = ifFeature('hostname-sequence-number');

/** draft-ietf-netconf-notif-envelope. */
export const notificationEnvelope = yangModule(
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
  features('hostname-sequence-number'),
  statement(
    'sx:structure',
    'envelope',
    leaf('event-time', 'yang:date-and-time', mandatory),
    // Not inet:host-name, which the user's own ietf-inet-types may be too old to have.
    leaf('hostname', type('inet:domain-name', hostNameRestrictions), numbered),
    leaf('sequence-number', 'yang:counter32', numbered),
    anydata('contents'),
  ),
  augment(
    '/sn:subscriptions',
    leaf('enable-notification-envelope', 'boolean', byDefault(false)),
    container('metadata'),
  ),
  augment(
    SUBSCRIPTION_CAPABILITIES,
    container(
      'notification-metadata',
      leaf('envelope', 'boolean', byDefault(true)),
      container('metadata', leaf('hostname-sequence-number', 'boolean', numbered, byDefault(false))),
    ),
  ),
);

const observed = [
  leaf('timestamp', 'yang:date-and-time'),
  leaf('point-in-time', enumeration(['current-accounting', 'initial-state', 'state-changed'])),
];

/** draft-ietf-netconf-notif-envelope. */
export const observation = yangModule(
  {
    name: 'ietf-yp-observation',
    prefix: 'iypo',
    revision: '2026-05-11',
    imports: { yang: 'ietf-yang-types', yp: 'ietf-yang-push', ...capabilityImports },
  },
  augment('/yp:push-update', observed),
  augment('/yp:push-change-update', observed),
  augment(
    SUBSCRIPTION_CAPABILITIES,
    leaf('yang-push-observation-time-supported', 'boolean', byDefault(false)),
  ),
);
