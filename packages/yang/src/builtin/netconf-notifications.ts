import {
  byDefault,
  choice,
  choiceCase,
  configFalse,
  container,
  enumeration,
  input,
  leaf,
  leafList,
  leaves,
  list,
  mandatory,
  notification,
  rpc,
  statement,
  typedef,
  when,
  yangModule,
} from './builder.js';

const session = [
  leaf('username', 'string', mandatory),
  leaf('session-id', 'nc:session-id-or-zero-type', mandatory),
  leaf('source-host', 'inet:ip-address'),
];

const changedBy = container(
  'changed-by',
  choice('server-or-user', mandatory, leaf('server', 'empty'), choiceCase('by-user', session)),
);

/** RFC 6470, without netconf-confirmed-commit: there are no confirmed commits. */
export const netconfNotifications = yangModule(
  {
    name: 'ietf-netconf-notifications',
    prefix: 'ncn',
    revision: '2012-02-06',
    yangVersion: '1',
    imports: { inet: 'ietf-inet-types', nc: 'ietf-netconf' },
  },
  notification(
    'netconf-config-change',
    changedBy,
    leaf('datastore', enumeration(['running', 'startup']), byDefault('running')),
    list('edit', [], leaf('target', 'instance-identifier'), leaf('operation', 'nc:edit-operation-type')),
  ),
  notification(
    'netconf-capability-change',
    changedBy,
    ['added', 'deleted', 'modified'].map((change) => leafList(`${change}-capability`, 'inet:uri')),
  ),
  notification('netconf-session-start', session),
  notification(
    'netconf-session-end',
    session,
    leaf('killed-by', 'nc:session-id-type', when("../termination-reason = 'killed'")),
    leaf(
      'termination-reason',
      enumeration(['closed', 'killed', 'dropped', 'timeout', 'bad-hello', 'other']),
      mandatory,
    ),
  ),
);

/** RFC 5277 has XML Schema alone. These two modules have the names under which NETCONF tools know it in YANG. */
export const eventNotifications = yangModule(
  {
    name: 'notifications',
    prefix: 'ncEvent',
    revision: '2008-07-14',
    namespace: 'urn:ietf:params:xml:ns:netconf:notification:1.0',
    yangVersion: '1',
    imports: { yang: 'ietf-yang-types' },
  },
  typedef('streamNameType', 'string'),
  rpc(
    'create-subscription',
    input(
      leaf('stream', 'streamNameType', byDefault('NETCONF')),
      statement('anyxml', 'filter'),
      leaves('yang:date-and-time', ['startTime', 'stopTime']),
    ),
  ),
);

const stream = list(
  'stream',
  ['name'],
  leaves('string', ['name', 'description']),
  leaf('replaySupport', 'boolean'),
  leaves('yang:date-and-time', ['replayLogCreationTime', 'replayLogAgedTime']),
);

export const eventStreams = yangModule(
  {
    name: 'nc-notifications',
    prefix: 'manageEvent',
    revision: '2008-07-14',
    namespace: 'urn:ietf:params:xml:ns:netmod:notification',
    yangVersion: '1',
    imports: { yang: 'ietf-yang-types' },
  },
  container('netconf', configFalse, container('streams', stream)),
  ['replayComplete', 'notificationComplete'].map((name) => notification(name)),
);
