import type { Statement } from '../schema/statement.js';
import {
  action,
  anydata,
  atLeastOne,
  byDefault,
  choice,
  choiceCase,
  configFalse,
  container,
  denyAll,
  enumValue,
  enumeration,
  extension,
  features,
  identities,
  identity,
  identityref,
  ifFeature,
  input,
  leaf,
  leafref,
  leaves,
  list,
  mandatory,
  notification,
  output,
  rpc,
  statement,
  type,
  typedef,
  when,
  yangModule,
  type Part,
} from './builder.js';
import { errorInfo } from './restconf.js';

const ESTABLISH = 'establish-subscription-error';
const MODIFY = 'modify-subscription-error';
const DELETE = 'delete-subscription-error';
const SUSPENDED = 'subscription-suspended-reason';
const TERMINATED = 'subscription-terminated-reason';

const configured = ifFeature('configured');
const replay = ifFeature('replay');
const id = leaf('id', 'subscription-id', mandatory);
const stopTime = leaf('stop-time', 'yang:date-and-time');
const filterHint = leaf('filter-failure-hint', 'string');

const filterSpec = choice(
  'filter-spec',
  anydata('stream-subtree-filter', ifFeature('subtree')),
  leaf('stream-xpath-filter', 'yang:xpath1.0', ifFeature('xpath')),
);

function target(...streamNodes: Part[]): Statement {
  const filter = choice(
    'stream-filter',
    choiceCase('by-reference', leaf('stream-filter-name', 'stream-filter-ref', mandatory)),
    choiceCase('within-subscription', filterSpec),
  );
  return choice('target', mandatory, choiceCase('stream', filter, streamNodes));
}

/** The terms that dynamic and configured subscriptions share. */
function terms(...streamNodes: Part[]): Part {
  return [
    target(
      leaf('stream', type('stream-ref', statement('require-instance', 'false')), mandatory),
      leaf('replay-start-time', 'yang:date-and-time', replay, configFalse),
      streamNodes,
    ),
    stopTime,
    leaf('dscp', 'inet:dscp', ifFeature('dscp'), byDefault(0)),
    leaf('weighting', 'uint8', ifFeature('qos')),
    leaf('dependency', 'subscription-id', ifFeature('qos')),
  ];
}

const delivery = [
  leaf('transport', 'transport', configured),
  leaf(
    'encoding',
    'encoding',
    when('not(../transport) or derived-from(../transport, "sn:configurable-encoding")'),
  ),
  leaf('purpose', 'string', configured),
];

const definitions = [
  features('configured', 'dscp', 'encode-json', 'encode-xml', 'interface-designation'),
  features('qos', 'replay', 'subtree', 'supports-vrf', 'xpath'),
  extension('subscription-state-notification'),

  [ESTABLISH, MODIFY, DELETE, SUSPENDED, TERMINATED].map((name) => identity(name)),
  identity('dscp-unavailable', [ESTABLISH], ifFeature('dscp')),
  identity('encoding-unsupported', [ESTABLISH]),
  identity('replay-unsupported', [ESTABLISH], replay),
  identity('filter-unsupported', [ESTABLISH, MODIFY]),
  identity('insufficient-resources', [ESTABLISH, MODIFY, SUSPENDED]),
  identity('no-such-subscription', [MODIFY, DELETE, TERMINATED]),
  identity('unsupportable-volume', [SUSPENDED]),
  identities(TERMINATED, ['filter-unavailable', 'stream-unavailable', 'suspension-timeout']),

  ['transport', 'encoding', 'configurable-encoding'].map((name) => identity(name)),
  ['encode-xml', 'encode-json'].map((name) => identity(name, ['encoding'], ifFeature(name))),

  typedef('subscription-id', 'uint32'),
  typedef('transport', identityref('transport')),
  typedef('encoding', identityref('encoding')),
  typedef('stream-ref', leafref('/sn:streams/sn:stream/sn:name')),
  typedef('stream-filter-ref', leafref('/sn:filters/sn:stream-filter/sn:name')),
];

const operations = [
  rpc(
    'establish-subscription',
    input(terms(), leaf('encoding', 'encoding')),
    output(id, leaf('replay-start-time-revision', 'yang:date-and-time', replay)),
  ),
  rpc('modify-subscription', input(id, target(), stopTime)),
  rpc('delete-subscription', input(id)),
  rpc('kill-subscription', denyAll, input(id)),
  errorInfo('establish-subscription-stream-error-info', leaf('reason', identityref(ESTABLISH)), filterHint),
  errorInfo('modify-subscription-stream-error-info', leaf('reason', identityref(MODIFY)), filterHint),
  errorInfo('delete-subscription-error-info', leaf('reason', identityref(DELETE), mandatory)),
];

function stateNotification(name: string, ...parts: Part[]): Statement {
  return notification(name, statement('sn:subscription-state-notification'), id, parts);
}

const notifications = [
  stateNotification(
    'subscription-started',
    configured,
    terms(leaf('replay-previous-event-time', 'yang:date-and-time', when('../replay-start-time'), replay)),
    delivery,
  ),
  stateNotification('subscription-modified', terms(), delivery),
  stateNotification('subscription-suspended', leaf('reason', identityref(SUSPENDED), mandatory)),
  stateNotification('subscription-resumed'),
  stateNotification('subscription-terminated', leaf('reason', identityref(TERMINATED), mandatory)),
  stateNotification('subscription-completed', configured),
  stateNotification('replay-completed', replay),
];

const streams = container(
  'streams',
  configFalse,
  list(
    'stream',
    ['name'],
    leaves('string', ['name', 'description']),
    leaf('replay-support', 'empty', replay),
    leaf('replay-log-creation-time', 'yang:date-and-time', when('../replay-support'), replay, mandatory),
    leaf('replay-log-aged-time', 'yang:date-and-time', when('../replay-support'), replay),
  ),
);

const origin = choice(
  'notification-message-origin',
  configured,
  choiceCase(
    'interface-originated',
    leaf('source-interface', 'if:interface-ref', ifFeature('interface-designation')),
  ),
  choiceCase(
    'address-originated',
    leaf(
      'source-vrf',
      leafref('/ni:network-instances/ni:network-instance/ni:name'),
      ifFeature('supports-vrf'),
    ),
    leaf('source-address', 'inet:ip-address-no-zone'),
  ),
);

const receiverState = type(
  'enumeration',
  enumValue('active', 1),
  enumValue('suspended', 2),
  enumValue('connecting', 3, configured),
  enumValue('disconnected', 4, configured),
);

const receiver = list(
  'receiver',
  ['name'],
  atLeastOne,
  leaf('name', 'string'),
  leaves('yang:zero-based-counter64', ['sent-event-records', 'excluded-event-records'], configFalse),
  leaf('state', receiverState, configFalse, mandatory),
  action('reset', configured, output(leaf('time', 'yang:date-and-time', mandatory))),
);

const subscription = list(
  'subscription',
  ['id'],
  leaf('id', 'subscription-id'),
  terms(leaf('configured-replay', 'empty', configured, replay)),
  delivery,
  origin,
  leaf(
    'configured-subscription-state',
    enumeration(['valid', 'invalid', 'concluded'], 1),
    configured,
    configFalse,
  ),
  container('receivers', receiver),
);

/** RFC 8639. */
export const subscribedNotifications = yangModule(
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
  container('filters', list('stream-filter', ['name'], leaf('name', 'string'), filterSpec)),
  container('subscriptions', subscription),
);
