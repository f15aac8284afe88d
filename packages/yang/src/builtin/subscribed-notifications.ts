import type { Statement } from '../schema/statement.js';
import * as y from './builder.js';
import { errorInfo } from './restconf.js';

const ESTABLISH = 'establish-subscription-error';
const MODIFY = 'modify-subscription-error';
const DELETE = 'delete-subscription-error';
const SUSPENDED = 'subscription-suspended-reason';
const TERMINATED = 'subscription-terminated-reason';

const configured = y.ifFeature('configured');
const replay = y.ifFeature('replay');
const id = y.leaf('id', 'subscription-id', y.mandatory);
const stopTime = y.leaf('stop-time', 'yang:date-and-time');
const filterHint = y.leaf('filter-failure-hint', 'string');

const filterSpec = y.choice(
  'filter-spec',
  y.anydata('stream-subtree-filter', y.ifFeature('subtree')),
  y.leaf('stream-xpath-filter', 'yang:xpath1.0', y.ifFeature('xpath')),
);

function target(...streamNodes: y.Part[]): Statement {
  const filter = y.choice(
    'stream-filter',
    y.choiceCase('by-reference', y.leaf('stream-filter-name', 'stream-filter-ref', y.mandatory)),
    y.choiceCase('within-subscription', filterSpec),
  );
  return y.choice('target', y.mandatory, y.choiceCase('stream', filter, streamNodes));
}

/** The terms that dynamic and configured subscriptions share. */
function terms(...streamNodes: y.Part[]): y.Part {
  return [
    target(
      y.leaf('stream', y.type('stream-ref', y.statement('require-instance', 'false')), y.mandatory),
      y.leaf('replay-start-time', 'yang:date-and-time', replay, y.configFalse),
      streamNodes,
    ),
    stopTime,
    y.leaf('dscp', 'inet:dscp', y.ifFeature('dscp'), y.byDefault(0)),
    y.leaf('weighting', 'uint8', y.ifFeature('qos')),
    y.leaf('dependency', 'subscription-id', y.ifFeature('qos')),
  ];
}

const delivery = [
  y.leaf('transport', 'transport', configured),
  y.leaf(
    'encoding',
    'encoding',
    y.when('not(../transport) or derived-from(../transport, "sn:configurable-encoding")'),
  ),
  y.leaf('purpose', 'string', configured),
];

const definitions = [
  y.features('configured', 'dscp', 'encode-json', 'encode-xml', 'interface-designation'),
  y.features('qos', 'replay', 'subtree', 'supports-vrf', 'xpath'),
  y.extension('subscription-state-notification'),

  [ESTABLISH, MODIFY, DELETE, SUSPENDED, TERMINATED].map((name) => y.identity(name)),
  y.identity('dscp-unavailable', [ESTABLISH], y.ifFeature('dscp')),
  y.identity('encoding-unsupported', [ESTABLISH]),
  y.identity('replay-unsupported', [ESTABLISH], replay),
  y.identity('filter-unsupported', [ESTABLISH, MODIFY]),
  y.identity('insufficient-resources', [ESTABLISH, MODIFY, SUSPENDED]),
  y.identity('no-such-subscription', [MODIFY, DELETE, TERMINATED]),
  y.identity('unsupportable-volume', [SUSPENDED]),
  y.identities(TERMINATED, ['filter-unavailable', 'stream-unavailable', 'suspension-timeout']),

  ['transport', 'encoding', 'configurable-encoding'].map((name) => y.identity(name)),
  ['encode-xml', 'encode-json'].map((name) => y.identity(name, ['encoding'], y.ifFeature(name))),

  y.typedef('subscription-id', 'uint32'),
  y.typedef('transport', y.identityref('transport')),
  y.typedef('encoding', y.identityref('encoding')),
  y.typedef('stream-ref', y.leafref('/sn:streams/sn:stream/sn:name')),
  y.typedef('stream-filter-ref', y.leafref('/sn:filters/sn:stream-filter/sn:name')),
];

const operations = [
  y.rpc(
    'establish-subscription',
    y.input(terms(), y.leaf('encoding', 'encoding')),
    y.output(id, y.leaf('replay-start-time-revision', 'yang:date-and-time', replay)),
  ),
  y.rpc('modify-subscription', y.input(id, target(), stopTime)),
  y.rpc('delete-subscription', y.input(id)),
  y.rpc('kill-subscription', y.denyAll, y.input(id)),
  errorInfo(
    'establish-subscription-stream-error-info',
    y.leaf('reason', y.identityref(ESTABLISH)),
    filterHint,
  ),
  errorInfo('modify-subscription-stream-error-info', y.leaf('reason', y.identityref(MODIFY)), filterHint),
  errorInfo('delete-subscription-error-info', y.leaf('reason', y.identityref(DELETE), y.mandatory)),
];

function stateNotification(name: string, ...parts: y.Part[]): Statement {
  return y.notification(name, y.statement('sn:subscription-state-notification'), id, parts);
}

const notifications = [
  stateNotification(
    'subscription-started',
    configured,
    terms(y.leaf('replay-previous-event-time', 'yang:date-and-time', y.when('../replay-start-time'), replay)),
    delivery,
  ),
  stateNotification('subscription-modified', terms(), delivery),
  stateNotification('subscription-suspended', y.leaf('reason', y.identityref(SUSPENDED), y.mandatory)),
  stateNotification('subscription-resumed'),
  stateNotification('subscription-terminated', y.leaf('reason', y.identityref(TERMINATED), y.mandatory)),
  stateNotification('subscription-completed', configured),
  stateNotification('replay-completed', replay),
];

const streams = y.container(
  'streams',
  y.configFalse,
  y.list(
    'stream',
    ['name'],
    y.leaves('string', ['name', 'description']),
    y.leaf('replay-support', 'empty', replay),
    y.leaf(
      'replay-log-creation-time',
      'yang:date-and-time',
      y.when('../replay-support'),
      replay,
      y.mandatory,
    ),
    y.leaf('replay-log-aged-time', 'yang:date-and-time', y.when('../replay-support'), replay),
  ),
);

const origin = y.choice(
  'notification-message-origin',
  configured,
  y.choiceCase(
    'interface-originated',
    y.leaf('source-interface', 'if:interface-ref', y.ifFeature('interface-designation')),
  ),
  y.choiceCase(
    'address-originated',
    y.leaf(
      'source-vrf',
      y.leafref('/ni:network-instances/ni:network-instance/ni:name'),
      y.ifFeature('supports-vrf'),
    ),
    y.leaf('source-address', 'inet:ip-address-no-zone'),
  ),
);

const receiverState = y.type(
  'enumeration',
  y.enumValue('active', 1),
  y.enumValue('suspended', 2),
  y.enumValue('connecting', 3, configured),
  y.enumValue('disconnected', 4, configured),
);

const receiver = y.list(
  'receiver',
  ['name'],
  y.atLeastOne,
  y.leaf('name', 'string'),
  y.leaves('yang:zero-based-counter64', ['sent-event-records', 'excluded-event-records'], y.configFalse),
  y.leaf('state', receiverState, y.configFalse, y.mandatory),
  y.action('reset', configured, y.output(y.leaf('time', 'yang:date-and-time', y.mandatory))),
);

const subscription = y.list(
  'subscription',
  ['id'],
  y.leaf('id', 'subscription-id'),
  terms(y.leaf('configured-replay', 'empty', configured, replay)),
  delivery,
  origin,
  y.leaf(
    'configured-subscription-state',
    y.enumeration(['valid', 'invalid', 'concluded'], 1),
    configured,
    y.configFalse,
  ),
  y.container('receivers', receiver),
);

/** RFC 8639. */
export const subscribedNotifications = y.yangModule(
  {
    name: 'ietf-subscribed-notifications',
    prefix: 'sn',
    revision: '2019-09-09',
    imports: {
      inet: 'ietf-inet-types',
      if: 'ietf-interfaces',
      nacm: 'ietf-netconf-acm',
      ni: 'ietf-network-instance',
      rc: 'ietf-restconf',
      yang: 'ietf-yang-types',
    },
  },
  definitions,
  operations,
  notifications,
  streams,
  y.container('filters', y.list('stream-filter', ['name'], y.leaf('name', 'string'), filterSpec)),
  y.container('subscriptions', subscription),
);
