import type { Statement } from '../schema/statement.js';
import {
  anydata,
  atLeastOne,
  augment,
  byDefault,
  configFalse,
  container,
  enumeration,
  extension,
  grouping,
  leaf,
  leafList,
  leaves,
  list,
  mandatory,
  statement,
  when,
  yangModule,
  type Part,
} from './builder.js';

/** The content of an `error-info`, for a module that imports ietf-restconf as `rc`. */
export function errorInfo(name: string, ...nodes: Part[]): Statement {
  return statement('rc:yang-data', name, container(name, nodes));
}

const error = list(
  'error',
  [],
  leaf('error-type', enumeration(['transport', 'rpc', 'protocol', 'application']), mandatory),
  leaf('error-tag', 'string', mandatory),
  leaf('error-app-tag', 'string'),
  leaf('error-path', 'instance-identifier'),
  leaf('error-message', 'string'),
  anydata('error-info'),
);

/** RFC 8040 §8: what other modules import from it. */
export const restconf = yangModule(
  { name: 'ietf-restconf', prefix: 'rc', revision: '2017-01-26' },
  extension('yang-data', statement('argument', 'name', statement('yin-element', 'true'))),
  grouping('errors', container('errors', error)),
);

const stream = list(
  'stream',
  ['name'],
  leaves('string', ['name', 'description']),
  leaf('replay-support', 'boolean', byDefault(false)),
  leaf('replay-log-creation-time', 'yang:date-and-time', when('../replay-support')),
  list(
    'access',
    ['encoding'],
    atLeastOne,
    leaf('encoding', 'string'),
    leaf('location', 'inet:uri', mandatory),
  ),
);

/** RFC 8040 §9. */
export const restconfMonitoring = yangModule(
  {
    name: 'ietf-restconf-monitoring',
    prefix: 'rcmon',
    revision: '2017-01-26',
    yangVersion: '1',
    imports: { yang: 'ietf-yang-types', inet: 'ietf-inet-types' },
  },
  container(
    'restconf-state',
    configFalse,
    container('capabilities', leafList('capability', 'inet:uri')),
    container('streams', stream),
  ),
);

/** RFC 8650. */
export const restconfSubscribedNotifications = yangModule(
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
  ].map((target) => augment(target, leaf('uri', 'inet:uri', configFalse))),
);
