import {
  byDefault,
  choice,
  choiceCase,
  container,
  enumeration,
  leaf,
  leafList,
  list,
  mandatory,
  notification,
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

/** RFC 6470, without netconf-confirmed-commit: there is no candidate datastore. */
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
