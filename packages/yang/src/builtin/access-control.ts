import type { Statement } from '../schema/statement.js';
import {
  bits,
  byDefault,
  choice,
  choiceCase,
  configFalse,
  container,
  denyAll,
  enumeration,
  extension,
  leaf,
  leafList,
  leaves,
  length,
  list,
  mandatory,
  pattern,
  type,
  typedef,
  union,
  userOrdered,
  yangModule,
} from './builder.js';

const nonEmpty = type('string', length('1..max'));
const starOr = (other: string): Statement => union('matchall-string-type', other);

const rule = list(
  'rule',
  ['name'],
  userOrdered,
  leaf('name', nonEmpty),
  leaf('module-name', starOr('string'), byDefault('*')),
  choice(
    'rule-type',
    choiceCase('protocol-operation', leaf('rpc-name', starOr('string'))),
    choiceCase('notification', leaf('notification-name', starOr('string'))),
    choiceCase('data-node', leaf('path', 'node-instance-identifier', mandatory)),
  ),
  leaf('access-operations', starOr('access-operations-type'), byDefault('*')),
  leaf('action', 'action-type', mandatory),
  leaf('comment', 'string'),
);

/** RFC 8341. */
export const accessControl = yangModule(
  {
    name: 'ietf-netconf-acm',
    prefix: 'nacm',
    revision: '2018-02-14',
    yangVersion: '1',
    imports: { yang: 'ietf-yang-types' },
  },
  extension('default-deny-write'),
  extension('default-deny-all'),
  typedef('user-name-type', nonEmpty),
  typedef('group-name-type', type('string', length('1..max'), pattern('[^*].*'))),
  typedef('matchall-string-type', type('string', pattern('[*]'))),
  typedef('access-operations-type', bits('create', 'read', 'update', 'delete', 'exec')),
  typedef('action-type', enumeration(['permit', 'deny'])),
  typedef('node-instance-identifier', 'yang:xpath1.0'),
  container(
    'nacm',
    denyAll,
    leaf('enable-nacm', 'boolean', byDefault(true)),
    leaf('read-default', 'action-type', byDefault('permit')),
    leaf('write-default', 'action-type', byDefault('deny')),
    leaf('exec-default', 'action-type', byDefault('permit')),
    leaf('enable-external-groups', 'boolean', byDefault(true)),
    leaves(
      'yang:zero-based-counter32',
      ['denied-operations', 'denied-data-writes', 'denied-notifications'],
      configFalse,
      mandatory,
    ),
    container(
      'groups',
      list('group', ['name'], leaf('name', 'group-name-type'), leafList('user-name', 'user-name-type')),
    ),
    list(
      'rule-list',
      ['name'],
      userOrdered,
      leaf('name', nonEmpty),
      leafList('group', starOr('group-name-type')),
      rule,
    ),
  ),
);
