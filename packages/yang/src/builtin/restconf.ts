import type { Statement } from '../schema/statement.js';
import * as y from './builder.js';

/** The content of an `error-info`, for a module that imports ietf-restconf as `rc`. */
export function errorInfo(name: string, ...nodes: y.Part[]): Statement {
  return y.statement('rc:yang-data', name, y.container(name, nodes));
}

const error = y.list(
  'error',
  [],
  y.leaf('error-type', y.enumeration(['transport', 'rpc', 'protocol', 'application']), y.mandatory),
  y.leaf('error-tag', 'string', y.mandatory),
  y.leaf('error-app-tag', 'string'),
  y.leaf('error-path', 'instance-identifier'),
  y.leaf('error-message', 'string'),
  y.anydata('error-info'),
);

/** RFC 8040 §8: what other modules import from it. */
export const restconf = y.yangModule(
  { name: 'ietf-restconf', prefix: 'rc', revision: '2017-01-26' },
  y.extension('yang-data', y.statement('argument', 'name', y.statement('yin-element', 'true'))),
  y.grouping('errors', y.container('errors', error)),
);

const stream = y.list(
  'stream',
  ['name'],
  y.leaves('string', ['name', 'description']),
  y.leaf('replay-support', 'boolean', y.byDefault(false)),
  y.leaf('replay-log-creation-time', 'yang:date-and-time', y.when('../replay-support')),
  y.list(
    'access',
    ['encoding'],
    y.atLeastOne,
    y.leaf('encoding', 'string'),
    y.leaf('location', 'inet:uri', y.mandatory),
  ),
);

/** RFC 8040 §9. */
export const restconfMonitoring = y.yangModule(
  {
    name: 'ietf-restconf-monitoring',
    prefix: 'rcmon',
    revision: '2017-01-26',
    yangVersion: '1',
    imports: { yang: 'ietf-yang-types', inet: 'ietf-inet-types' },
  },
  y.container(
    'restconf-state',
    y.configFalse,
    y.container('capabilities', y.leafList('capability', 'inet:uri')),
    y.container('streams', stream),
  ),
);

/** RFC 8650. */
export const restconfSubscribedNotifications = y.yangModule(
  {
    name: 'ietf-restconf-subscribed-notifications',
    prefix: 'rsn',
    revision: '2019-11-17',
    imports: { sn: 'ietf-subscribed-notifications', inet: 'ietf-inet-types' },
  },
  [
    '/sn:establish-subscription/sn:output',
    '/sn:subscriptions/sn:subscription',
    '/sn:subscription-modified',
  ].map((target) => y.augment(target, y.leaf('uri', 'inet:uri', y.configFalse))),
);
