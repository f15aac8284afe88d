import type { Statement } from '../schema/statement.js';
import {
  augment,
  byDefault,
  choice,
  choiceCase,
  configFalse,
  container,
  features,
  grouping,
  identity,
  ifFeature,
  leaf,
  leafList,
  leafref,
  list,
  mandatory,
  presence,
  range,
  refine,
  type,
  uses,
  yangModule,
} from './builder.js';

const INSTANCE = '/sn:subscriptions/snr:receiver-instances/snr:receiver-instance';

/** draft-ietf-netconf-https-notif. */
export const notifReceivers = yangModule(
  {
    name: 'ietf-subscribed-notif-receivers',
    prefix: 'snr',
    revision: '2026-06-30',
    imports: { sn: 'ietf-subscribed-notifications' },
  },
  augment(
    '/sn:subscriptions',
    container(
      'receiver-instances',
      list('receiver-instance', ['name'], leaf('name', 'string'), choice('transport-type', mandatory)),
    ),
  ),
  augment(
    '/sn:subscriptions/sn:subscription/sn:receivers/sn:receiver',
    leaf('receiver-instance-ref', leafref(`${INSTANCE}/snr:name`)),
  ),
);

/** draft-ietf-netconf-udp-client-server. */
export const udpClient = yangModule(
  { name: 'ietf-udp-client', prefix: 'udpc', revision: '2026-06-15', imports: { inet: 'ietf-inet-types' } },
  features('local-binding'),
  grouping(
    'udp-client',
    leaf('remote-address', 'inet:host', mandatory),
    leaf('remote-port', 'inet:port-number'),
    leaf('local-address', 'inet:ip-address', ifFeature('local-binding')),
    leaf('local-port', 'inet:port-number', ifFeature('local-binding'), byDefault(0)),
  ),
);

const dtls = container(
  'dtls',
  ifFeature('dtls'),
  presence,
  uses('tlsc:tls-client-grouping', refine('keepalives', ifFeature('not tlsc:tls-client-keepalives'))),
);

/** draft-ietf-netconf-udp-notif. */
function transportModule(withDtls: boolean): Statement {
  const receiver = container(
    'udp-notif-receiver',
    uses('udpc:udp-client', refine('remote-port', mandatory)),
    withDtls ? dtls : [],
    leaf('enable-segmentation', 'boolean', byDefault(true)),
    leaf('max-segment-size', type('uint16', range('576..max')), byDefault(1232)),
  );
  return yangModule(
    {
      name: 'ietf-udp-notif-transport',
      prefix: 'unt',
      revision: '2026-11-01',
      imports: {
        sn: 'ietf-subscribed-notifications',
        snr: 'ietf-subscribed-notif-receivers',
        udpc: 'ietf-udp-client',
        ...(withDtls && { tlsc: 'ietf-tls-client' }),
      },
    },
    features('encode-cbor', 'dtls'),
    identity('udp-notif', ['sn:transport', 'sn:configurable-encoding']),
    identity('encode-cbor', ['sn:encoding'], ifFeature('encode-cbor')),
    augment(`${INSTANCE}/snr:transport-type`, choiceCase('udp-notif', receiver)),
  );
}

export const udpNotifTransport = transportModule(true);
export const plainUdpNotifTransport = transportModule(false);

/** draft-ietf-netconf-distributed-notif. */
export const distributedNotif = yangModule(
  {
    name: 'ietf-distributed-notif',
    prefix: 'dn',
    revision: '2026-04-13',
    imports: { sn: 'ietf-subscribed-notifications', yp: 'ietf-yang-push' },
  },
  ['/sn:subscriptions/sn:subscription', '/sn:subscription-started', '/sn:subscription-modified'].map(
    (target) => augment(target, leafList('message-publisher-id', 'uint32', configFalse)),
  ),
  ['/yp:push-update', '/yp:push-change-update'].map((target) =>
    augment(target, leaf('message-publisher-id', 'uint32', configFalse)),
  ),
);
