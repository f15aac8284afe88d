import type { Statement } from '../schema/statement.js';
import * as y from './builder.js';

const nonEmpty = y.type('string', y.length('1..max'));
const starOr = (other: string): Statement => y.union('matchall-string-type', other);

const rule = y.list(
  'rule',
  ['name'],
  y.userOrdered,
  y.leaf('name', nonEmpty),
  y.leaf('module-name', starOr('string'), y.byDefault('*')),
  y.choice(
    'rule-type',
    y.choiceCase('protocol-operation', y.leaf('rpc-name', starOr('string'))),
    y.choiceCase('notification', y.leaf('notification-name', starOr('string'))),
    y.choiceCase('data-node', y.leaf('path', 'node-instance-identifier', y.mandatory)),
  ),
  y.leaf('access-operations', starOr('access-operations-type'), y.byDefault('*')),
  y.leaf('action', 'action-type', y.mandatory),
  y.leaf('comment', 'string'),
);

/** RFC 8341. */
export const accessControl = y.yangModule(
  {
    name: 'ietf-netconf-acm',
    prefix: 'nacm',
    revision: '2018-02-14',
    yangVersion: '1',
    imports: { yang: 'ietf-yang-types' },
  },
  y.extension('default-deny-write'),
  y.extension('default-deny-all'),
  y.typedef('user-name-type', nonEmpty),
  y.typedef('group-name-type', y.type('string', y.length('1..max'), y.pattern('[^*].*'))),
  y.typedef('matchall-string-type', y.type('string', y.pattern('[*]'))),
  y.typedef('access-operations-type', y.bits('create', 'read', 'update', 'delete', 'exec')),
  y.typedef('action-type', y.enumeration(['permit', 'deny'])),
  y.typedef('node-instance-identifier', 'yang:xpath1.0'),
  y.container(
    'nacm',
    y.denyAll,
    y.leaf('enable-nacm', 'boolean', y.byDefault(true)),
    y.leaf('read-default', 'action-type', y.byDefault('permit')),
    y.leaf('write-default', 'action-type', y.byDefault('deny')),
    y.leaf('exec-default', 'action-type', y.byDefault('permit')),
    y.leaf('enable-external-groups', 'boolean', y.byDefault(true)),
    y.leaves(
      'yang:zero-based-counter32',
      ['denied-operations', 'denied-data-writes', 'denied-notifications'],
      y.configFalse,
      y.mandatory,
    ),
    y.container(
      'groups',
      y.list('group', ['name'], y.leaf('name', 'group-name-type'), y.leafList('user-name', 'user-name-type')),
    ),
    y.list(
      'rule-list',
      ['name'],
      y.userOrdered,
      y.leaf('name', nonEmpty),
      y.leafList('group', starOr('group-name-type')),
      rule,
    ),
  ),
);
