import * as y from './builder.js';

const anyxml = (name: string, ...parts: y.Part[]): y.Part => y.statement('anyxml', name, parts);
const filter = anyxml('filter', y.statement('nc:get-filter-element-attributes'));
const candidate = y.leaf('candidate', 'empty', y.ifFeature('candidate'));
const running = y.leaf('running', 'empty');
const writableRunning = y.leaf('running', 'empty', y.ifFeature('writable-running'));
const source = (...options: y.Part[]): y.Part =>
  y.container('source', y.choice('config-source', y.mandatory, options));
const target = (...options: y.Part[]): y.Part =>
  y.container('target', y.choice('config-target', y.mandatory, options));

export const defaultOperation = y.leaf(
  'default-operation',
  y.enumeration(['merge', 'replace', 'none']),
  y.byDefault('merge'),
);

/** RFC 6241, without confirmed commits, startup and URLs. */
export const netconf = y.yangModule(
  {
    name: 'ietf-netconf',
    prefix: 'nc',
    revision: '2011-06-01',
    namespace: 'urn:ietf:params:xml:ns:netconf:base:1.0',
    yangVersion: '1',
  },
  y.extension('get-filter-element-attributes'),
  y.features('writable-running', 'candidate', 'rollback-on-error', 'validate', 'startup', 'url', 'xpath'),
  y.typedef('session-id-type', y.type('uint32', y.range('1..max'))),
  y.typedef('session-id-or-zero-type', 'uint32'),
  y.typedef(
    'edit-operation-type',
    y.enumeration(['merge', 'replace', 'create', 'delete', 'remove']),
    y.byDefault('merge'),
  ),
  y.rpc('get-config', y.input(source(candidate, running), filter), y.output(anyxml('data'))),
  y.rpc(
    'edit-config',
    y.input(
      target(candidate, writableRunning),
      defaultOperation,
      y.leaf(
        'test-option',
        y.enumeration(['test-then-set', 'set', 'test-only']),
        y.ifFeature('validate'),
        y.byDefault('test-then-set'),
      ),
      y.leaf(
        'error-option',
        y.enumeration(['stop-on-error', 'continue-on-error', 'rollback-on-error']),
        y.byDefault('stop-on-error'),
      ),
      y.choice('edit-content', y.mandatory, anyxml('config')),
    ),
  ),
  y.rpc(
    'copy-config',
    y.input(target(candidate, writableRunning), source(candidate, running, anyxml('config'))),
  ),
  y.rpc('delete-config', y.input(target(y.leaf('startup', 'empty', y.ifFeature('startup'))))),
  y.rpc('lock', y.input(target(candidate, running))),
  y.rpc('unlock', y.input(target(candidate, running))),
  y.rpc('get', y.input(filter), y.output(anyxml('data'))),
  y.rpc('close-session'),
  y.rpc('kill-session', y.input(y.leaf('session-id', 'session-id-type', y.mandatory))),
  ['commit', 'discard-changes'].map((name) => y.rpc(name, y.ifFeature('candidate'))),
  y.rpc('validate', y.ifFeature('validate'), y.input(source(candidate, running, anyxml('config')))),
);
