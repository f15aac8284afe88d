import type { Statement } from '../schema/statement.js';
import * as y from './builder.js';

const INSTANCE = '/sn:subscriptions/snr:receiver-instances/snr:receiver-instance';

/** draft-ietf-netconf-https-notif. */
export const notifReceivers = y.yangModule(
  {
    name: 'ietf-subscribed-notif-receivers',
    prefix: 'snr',
    revision: '2026-06-30',
    imports: { sn: 'ietf-subscribed-notifications' },
  },
  y.augment(
    '/sn:subscriptions',
    y.container(
      'receiver-instances',
      y.list(
        'receiver-instance',
        ['name'],
        y.leaf('name', 'string'),
        y.choice('transport-type', y.mandatory),
      ),
    ),
  ),
  y.augment(
    '/sn:subscriptions/sn:subscription/sn:receivers/sn:receiver',
    y.leaf('receiver-instance-ref', y.leafref(`${INSTANCE}/snr:name`)),
  ),
);

/** draft-ietf-netconf-udp-client-server. */
export const udpClient = y.yangModule(
  { name: 'ietf-udp-client', prefix: 'udpc', revision: '2026-06-15', imports: { inet: 'ietf-inet-types' } },
  y.features('local-binding'),
  y.grouping(
    'udp-client',
    y.leaf('remote-address', 'inet:host', y.mandatory),
    y.leaf('remote-port', 'inet:port-number'),
    y.leaf('local-address', 'inet:ip-address', y.ifFeature('local-binding')),
    y.leaf('local-port', 'inet:port-number', y.ifFeature('local-binding'), y.byDefault(0)),
  ),
);

const dtls = y.container(
  'dtls',
  y.ifFeature('dtls'),
  y.presence,
  y.uses('tlsc:tls-client-grouping', y.refine('keepalives', y.ifFeature('not tlsc:tls-client-keepalives'))),
);

/** draft-ietf-netconf-udp-notif. */
function transportModule(withDtls: boolean): Statement {
  const receiver = y.container(
    'udp-notif-receiver',
    y.uses('udpc:udp-client', y.refine('remote-port', y.mandatory)),
    withDtls ? dtls : [],
    y.leaf('enable-segmentation', 'boolean', y.byDefault(true)),
    y.leaf('max-segment-size', y.type('uint16', y.range('576..max')), y.byDefault(1232)),
  );
  return y.yangModule(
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
    y.features('encode-cbor', 'dtls'),
    y.identity('udp-notif', ['sn:transport', 'sn:configurable-encoding']),
    y.identity('encode-cbor', ['sn:encoding'], y.ifFeature('encode-cbor')),
    y.augment(`${INSTANCE}/snr:transport-type`, y.choiceCase('udp-notif', receiver)),
  );
}

export const udpNotifTransport = transportModule(true);
export const plainUdpNotifTransport = transportModule(false);

/** draft-ietf-netconf-distributed-notif. */
export const distributedNotif = y.yangModule(
  {
    name: 'ietf-distributed-notif',
    prefix: 'dn',
    revision: '2026-04-13',
    imports: { sn: 'ietf-subscribed-notifications', yp: 'ietf-yang-push' },
  },
  ['/sn:subscriptions/sn:subscription', '/sn:subscription-started', '/sn:subscription-modified'].map(
    (target) => y.augment(target, y.leafList('message-publisher-id', 'uint32', y.configFalse)),
  ),
  ['/yp:push-update', '/yp:push-change-update'].map((target) =>
    y.augment(target, y.leaf('message-publisher-id', 'uint32', y.configFalse)),
  ),
);
