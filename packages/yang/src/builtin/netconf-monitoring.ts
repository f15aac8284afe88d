import * as y from './builder.js';

const counters = (...names: string[]): y.Part => y.leaves('yang:zero-based-counter32', names);
const messageCounters = counters('in-rpcs', 'in-bad-rpcs', 'out-rpc-errors', 'out-notifications');
const holder = [
  y.leaf('locked-by-session', 'uint32', y.mandatory),
  y.leaf('locked-time', 'yang:date-and-time', y.mandatory),
];

const schemaName = (...identifierParts: y.Part[]): y.Part => [
  y.leaf('identifier', 'string', identifierParts),
  y.leaf('version', 'string'),
  y.leaf('format', y.identityref('schema-format')),
];

const partialLock = y.list(
  'partial-lock',
  ['lock-id'],
  y.leaf('lock-id', 'uint32'),
  holder,
  y.leafList('select', 'yang:xpath1.0', y.atLeastOne),
  y.leafList('locked-node', 'instance-identifier'),
);

const datastore = y.list(
  'datastore',
  ['name'],
  y.leaf('name', 'netconf-datastore-type'),
  y.container('locks', y.presence, y.choice('lock-type', y.container('global-lock', holder), partialLock)),
);

const schema = y.list(
  'schema',
  ['identifier', 'version', 'format'],
  schemaName(),
  y.leaf('namespace', 'inet:uri', y.mandatory),
  y.leafList('location', y.union(y.enumeration(['NETCONF']), 'inet:uri')),
);

const session = y.list(
  'session',
  ['session-id'],
  y.leaf('session-id', y.type('uint32', y.range('1..max'))),
  y.leaf('transport', y.identityref('transport'), y.mandatory),
  y.leaf('username', 'string', y.mandatory),
  y.leaf('source-host', 'inet:host'),
  y.leaf('login-time', 'yang:date-and-time', y.mandatory),
  messageCounters,
);

/** RFC 6022. */
export const netconfMonitoring = y.yangModule(
  {
    name: 'ietf-netconf-monitoring',
    prefix: 'ncm',
    revision: '2010-10-04',
    yangVersion: '1',
    imports: { yang: 'ietf-yang-types', inet: 'ietf-inet-types' },
  },
  y.typedef('netconf-datastore-type', y.enumeration(['running', 'candidate', 'startup'])),
  y.identity('transport'),
  y.identities('transport', ['netconf-ssh', 'netconf-tls', 'netconf-beep']),
  y.identities('transport', ['netconf-soap-over-beep', 'netconf-soap-over-https']),
  y.identity('schema-format'),
  y.identities('schema-format', ['yang', 'yin', 'xsd', 'rng', 'rnc']),
  y.container(
    'netconf-state',
    y.configFalse,
    y.container('capabilities', y.leafList('capability', 'inet:uri')),
    y.container('datastores', datastore),
    y.container('schemas', schema),
    y.container('sessions', session),
    y.container(
      'statistics',
      y.leaf('netconf-start-time', 'yang:date-and-time'),
      counters('in-bad-hellos', 'in-sessions', 'dropped-sessions'),
      messageCounters,
    ),
  ),
  y.rpc('get-schema', y.input(schemaName(y.mandatory)), y.output(y.statement('anyxml', 'data'))),
);
