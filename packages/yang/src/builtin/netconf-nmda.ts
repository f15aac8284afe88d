import * as y from './builder.js';
import { defaultOperation } from './netconf.js';

const datastore = y.leaf('datastore', 'ds:datastore-ref', y.mandatory);
const onOperational = (path: string): y.Part => [
  y.when(`derived-from-or-self(${path}, "ds:operational")`),
  y.ifFeature('origin'),
];

/** RFC 8526. */
export const netconfNmda = y.yangModule(
  {
    name: 'ietf-netconf-nmda',
    prefix: 'ncds',
    revision: '2019-01-07',
    imports: {
      yang: 'ietf-yang-types',
      ds: 'ietf-datastores',
      or: 'ietf-origin',
      nc: 'ietf-netconf',
      ncwd: 'ietf-netconf-with-defaults',
    },
  },
  y.features('origin', 'with-defaults'),
  y.rpc(
    'get-data',
    y.input(
      datastore,
      y.choice(
        'filter-spec',
        y.anydata('subtree-filter'),
        y.leaf('xpath-filter', 'yang:xpath1.0', y.ifFeature('nc:xpath')),
      ),
      y.leaf('config-filter', 'boolean'),
      y.choice(
        'origin-filters',
        onOperational('datastore'),
        ['origin-filter', 'negated-origin-filter'].map((name) => y.leafList(name, 'or:origin-ref')),
      ),
      y.leaf(
        'max-depth',
        y.union(y.type('uint16', y.range('1..65535')), y.enumeration(['unbounded'])),
        y.byDefault('unbounded'),
      ),
      y.leaf('with-origin', 'empty', onOperational('../datastore')),
      y.uses('ncwd:with-defaults-parameters', y.ifFeature('with-defaults')),
    ),
    y.output(y.anydata('data')),
  ),
  y.rpc(
    'edit-data',
    y.input(datastore, defaultOperation, y.choice('edit-content', y.mandatory, y.anydata('config'))),
  ),
  [
    'nc:lock/nc:input/nc:target/nc:config-target',
    'nc:unlock/nc:input/nc:target/nc:config-target',
    'nc:validate/nc:input/nc:source/nc:config-source',
  ].map((path) => y.augment(`/${path}`, y.leaf('datastore', 'ds:datastore-ref'))),
);

/** RFC 7952. */
export const yangMetadata = y.yangModule(
  { name: 'ietf-yang-metadata', prefix: 'md', revision: '2016-08-05', yangVersion: '1' },
  y.extension('annotation', y.statement('argument', 'name')),
);

/** RFC 8342 §7. */
export const origin = y.yangModule(
  { name: 'ietf-origin', prefix: 'or', revision: '2018-02-14', imports: { md: 'ietf-yang-metadata' } },
  y.identity('origin'),
  y.identities('origin', ['intended', 'dynamic', 'system', 'learned', 'default', 'unknown']),
  y.typedef('origin-ref', y.identityref('origin')),
  y.statement('md:annotation', 'origin', y.type('origin-ref')),
);

/** RFC 6243. */
export const withDefaults = y.yangModule(
  {
    name: 'ietf-netconf-with-defaults',
    prefix: 'ncwd',
    revision: '2011-06-01',
    yangVersion: '1',
    imports: { nc: 'ietf-netconf' },
  },
  y.typedef('with-defaults-mode', y.enumeration(['report-all', 'report-all-tagged', 'trim', 'explicit'])),
  y.grouping('with-defaults-parameters', y.leaf('with-defaults', 'with-defaults-mode')),
  ['get-config', 'get', 'copy-config'].map((name) =>
    y.augment(`/nc:${name}/nc:input`, y.uses('with-defaults-parameters')),
  ),
);
