import {
  byDefault,
  choice,
  container,
  enumeration,
  extension,
  features,
  ifFeature,
  input,
  leaf,
  mandatory,
  output,
  range,
  rpc,
  statement,
  type,
  typedef,
  yangModule,
  type Part,
} from './builder.js';

const anyxml = (name: string, ...parts: Part[]): Part => statement('anyxml', name, parts);
const filter = anyxml('filter', statement('nc:get-filter-element-attributes'));
const candidate = leaf('candidate', 'empty', ifFeature('candidate'));
const running = leaf('running', 'empty');
const writableRunning = leaf('running', 'empty', ifFeature('writable-running'));
const source = (...options: Part[]): Part => container('source', choice('config-source', mandatory, options));
const target = (...options: Part[]): Part => container('target', choice('config-target', mandatory, options));

export const defaultOperation = leaf(
  'default-operation',
  enumeration(['merge', 'replace', 'none']),
  byDefault('merge'),
);

/** RFC 6241, without confirmed commits, startup and URLs. */
export const netconf = yangModule(
  {
    name: 'ietf-netconf',
    prefix: 'nc',
    revision: '2011-06-01',
    namespace: 'urn:ietf:params:xml:ns:netconf:base:1.0',
    yangVersion: '1',
  },
  extension('get-filter-element-attributes'),
  features('writable-running', 'candidate', 'rollback-on-error', 'validate', 'startup', 'url', 'xpath'),
  typedef('session-id-type', type('uint32', range('1..max'))),
  typedef('session-id-or-zero-type', 'uint32'),
  typedef(
    'edit-operation-type',
    enumeration(['merge', 'replace', 'create', 'delete', 'remove']),
    byDefault('merge'),
  ),
  rpc('get-config', input(source(candidate, running), filter), output(anyxml('data'))),
  rpc(
    'edit-config',
    input(
      target(candidate, writableRunning),
      defaultOperation,
      leaf(
        'test-option',
        enumeration(['test-then-set', 'set', 'test-only']),
        ifFeature('validate'),
        byDefault('test-then-set'),
      ),
      leaf(
        'error-option',
        enumeration(['stop-on-error', 'continue-on-error', 'rollback-on-error']),
        byDefault('stop-on-error'),
      ),
      choice('edit-content', mandatory, anyxml('config')),
    ),
  ),
  rpc('copy-config', input(target(candidate, writableRunning), source(candidate, running, anyxml('config')))),
  rpc('delete-config', input(target(leaf('startup', 'empty', ifFeature('startup'))))),
  rpc('lock', input(target(candidate, running))),
  rpc('unlock', input(target(candidate, running))),
  rpc('get', input(filter), output(anyxml('data'))),
  rpc('close-session'),
  rpc('kill-session', input(leaf('session-id', 'session-id-type', mandatory))),
  ['commit', 'discard-changes'].map((name) => rpc(name, ifFeature('candidate'))),
  rpc('validate', ifFeature('validate'), input(source(candidate, running, anyxml('config')))),
);
