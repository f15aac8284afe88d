import * as y from './builder.js';

const session = [
  y.leaf('username', 'string', y.mandatory),
  y.leaf('session-id', 'nc:session-id-or-zero-type', y.mandatory),
  y.leaf('source-host', 'inet:ip-address'),
];

const changedBy = y.container(
  'changed-by',
  y.choice('server-or-user', y.mandatory, y.leaf('server', 'empty'), y.choiceCase('by-user', session)),
);

/** RFC 6470, without netconf-confirmed-commit: there are no confirmed commits. */
export const netconfNotifications = y.yangModule(
  {
    name: 'ietf-netconf-notifications',
    prefix: 'ncn',
    revision: '2012-02-06',
    yangVersion: '1',
    imports: { inet: 'ietf-inet-types', nc: 'ietf-netconf' },
  },
  y.notification(
    'netconf-config-change',
    changedBy,
    y.leaf('datastore', y.enumeration(['running', 'startup']), y.byDefault('running')),
    y.list(
      'edit',
      [],
      y.leaf('target', 'instance-identifier'),
      y.leaf('operation', 'nc:edit-operation-type'),
    ),
  ),
  y.notification(
    'netconf-capability-change',
    changedBy,
    ['added', 'deleted', 'modified'].map((change) => y.leafList(`${change}-capability`, 'inet:uri')),
  ),
  y.notification('netconf-session-start', session),
  y.notification(
    'netconf-session-end',
    session,
    y.leaf('killed-by', 'nc:session-id-type', y.when("../termination-reason = 'killed'")),
    y.leaf(
      'termination-reason',
      y.enumeration(['closed', 'killed', 'dropped', 'timeout', 'bad-hello', 'other']),
      y.mandatory,
    ),
  ),
);

/** RFC 5277 has XML Schema alone. These two modules have the names under which NETCONF tools know it in YANG. */
export const eventNotifications = y.yangModule(
  {
    name: 'notifications',
    prefix: 'ncEvent',
    revision: '2008-07-14',
    namespace: 'urn:ietf:params:xml:ns:netconf:notification:1.0',
    yangVersion: '1',
    imports: { yang: 'ietf-yang-types' },
  },
  y.typedef('streamNameType', 'string'),
  y.rpc(
    'create-subscription',
    y.input(
      y.leaf('stream', 'streamNameType', y.byDefault('NETCONF')),
      y.statement('anyxml', 'filter'),
      y.leaves('yang:date-and-time', ['startTime', 'stopTime']),
    ),
  ),
);

const stream = y.list(
  'stream',
  ['name'],
  y.leaves('string', ['name', 'description']),
  y.leaf('replaySupport', 'boolean'),
  y.leaves('yang:date-and-time', ['replayLogCreationTime', 'replayLogAgedTime']),
);

export const eventStreams = y.yangModule(
  {
    name: 'nc-notifications',
    prefix: 'manageEvent',
    revision: '2008-07-14',
    namespace: 'urn:ietf:params:xml:ns:netmod:notification',
    yangVersion: '1',
    imports: { yang: 'ietf-yang-types' },
  },
  y.container('netconf', y.configFalse, y.container('streams', stream)),
  ['replayComplete', 'notificationComplete'].map((name) => y.notification(name)),
);
