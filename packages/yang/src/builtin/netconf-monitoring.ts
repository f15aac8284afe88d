import {
  atLeastOne,
  choice,
  configFalse,
  container,
  enumeration,
  identities,
  identity,
  identityref,
  input,
  leaf,
  leafList,
  leaves,
  list,
  mandatory,
  output,
  presence,
  range,
  rpc,
  statement,
  type,
  typedef,
  union,
  yangModule,
  type Part,
} from './builder.js';

const counters = (...names: string[]): Part => leaves('yang:zero-based-counter32', names);
const messageCounters = counters('in-rpcs', 'in-bad-rpcs', 'out-rpc-errors', 'out-notifications');
const holder = [
  leaf('locked-by-session', 'uint32', mandatory),
  leaf('locked-time', 'yang:date-and-time', mandatory),
];

const schemaName = (...identifierParts: Part[]): Part => [
  leaf('identifier', 'string', identifierParts),
  leaf('version', 'string'),
  leaf('format', identityref('schema-format')),
];

const partialLock = list(
  'partial-lock',
  ['lock-id'],
  leaf('lock-id', 'uint32'),
  holder,
  leafList('select', 'yang:xpath1.0', atLeastOne),
  leafList('locked-node', 'instance-identifier'),
);

const datastore = list(
  'datastore',
  ['name'],
  leaf('name', 'netconf-datastore-type'),
  container('locks', presence, choice('lock-type', container('global-lock', holder), partialLock)),
);

const schema = list(
  'schema',
  ['identifier', 'version', 'format'],
  schemaName(),
  leaf('namespace', 'inet:uri', mandatory),
  leafList('location', union(enumeration(['NETCONF']), 'inet:uri')),
);

const session = list(
  'session',
  ['session-id'],
  leaf('session-id', type('uint32', range('1..max'))),
  leaf('transport', identityref('transport'), mandatory),
  leaf('username', 'string', mandatory),
  leaf('source-host', 'inet:host'),
  leaf('login-time', 'yang:date-and-time', mandatory),
  messageCounters,
);

/** RFC 6022. */
export const netconfMonitoring = yangModule(
  {
    name: 'ietf-netconf-monitoring',
    prefix: 'ncm',
    revision: '2010-10-04',
    yangVersion: '1',
    imports: { yang: 'ietf-yang-types', inet: 'ietf-inet-types' },
  },
  typedef('netconf-datastore-type', enumeration(['running', 'candidate', 'startup'])),
  identity('transport'),
  identities('transport', ['netconf-ssh', 'netconf-tls', 'netconf-beep']),
  identities('transport', ['netconf-soap-over-beep', 'netconf-soap-over-https']),
  identity('schema-format'),
  identities('schema-format', ['yang', 'yin', 'xsd', 'rng', 'rnc']),
  container(
    'netconf-state',
    configFalse,
    container('capabilities', leafList('capability', 'inet:uri')),
    container('datastores', datastore),
    container('schemas', schema),
    container('sessions', session),
    container(
      'statistics',
      leaf('netconf-start-time', 'yang:date-and-time'),
      counters('in-bad-hellos', 'in-sessions', 'dropped-sessions'),
      messageCounters,
    ),
  ),
  rpc('get-schema', input(schemaName(mandatory)), output(statement('anyxml', 'data'))),
);
