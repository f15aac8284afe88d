import {
  anydata,
  augment,
  byDefault,
  choice,
  enumeration,
  extension,
  features,
  grouping,
  identities,
  identity,
  identityref,
  ifFeature,
  input,
  leaf,
  leafList,
  mandatory,
  output,
  range,
  rpc,
  statement,
  type,
  typedef,
  union,
  uses,
  when,
  yangModule,
  type Part,
} from './builder.js';
import { defaultOperation } from './netconf.js';

const datastore = leaf('datastore', 'ds:datastore-ref', mandatory);
const onOperational = (path: string): Part => [
  when(`derived-from-or-self(${path}, "ds:operational")`),
  ifFeature('origin'),
];

/** RFC 8526. */
export const netconfNmda = yangModule(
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
  features('origin', 'with-defaults'),
  rpc(
    'get-data',
    input(
      datastore,
      choice(
        'filter-spec',
        anydata('subtree-filter'),
        leaf('xpath-filter', 'yang:xpath1.0', ifFeature('nc:xpath')),
      ),
      leaf('config-filter', 'boolean'),
      choice(
        'origin-filters',
        onOperational('datastore'),
        ['origin-filter', 'negated-origin-filter'].map((name) => leafList(name, 'or:origin-ref')),
      ),
      leaf(
        'max-depth',
        union(type('uint16', range('1..65535')), enumeration(['unbounded'])),
        byDefault('unbounded'),
      ),
      leaf('with-origin', 'empty', onOperational('../datastore')),
      uses('ncwd:with-defaults-parameters', ifFeature('with-defaults')),
    ),
    output(anydata('data')),
  ),
  rpc('edit-data', input(datastore, defaultOperation, choice('edit-content', mandatory, anydata('config')))),
  [
    'nc:lock/nc:input/nc:target/nc:config-target',
    'nc:unlock/nc:input/nc:target/nc:config-target',
    'nc:validate/nc:input/nc:source/nc:config-source',
  ].map((path) => augment(`/${path}`, leaf('datastore', 'ds:datastore-ref'))),
);

/** RFC 7952. */
export const yangMetadata = yangModule(
  { name: 'ietf-yang-metadata', prefix: 'md', revision: '2016-08-05', yangVersion: '1' },
  extension('annotation', statement('argument', 'name')),
);

/** RFC 8342 §7. */
export const origin = yangModule(
  { name: 'ietf-origin', prefix: 'or', revision: '2018-02-14', imports: { md: 'ietf-yang-metadata' } },
  identity('origin'),
  identities('origin', ['intended', 'dynamic', 'system', 'learned', 'default', 'unknown']),
  typedef('origin-ref', identityref('origin')),
  statement('md:annotation', 'origin', type('origin-ref')),
);

/** RFC 6243. */
export const withDefaults = yangModule(
  {
    name: 'ietf-netconf-with-defaults',
    prefix: 'ncwd',
    revision: '2011-06-01',
    yangVersion: '1',
    imports: { nc: 'ietf-netconf' },
  },
  typedef('with-defaults-mode', enumeration(['report-all', 'report-all-tagged', 'trim', 'explicit'])),
  grouping('with-defaults-parameters', leaf('with-defaults', 'with-defaults-mode')),
  ['get-config', 'get', 'copy-config'].map((name) =>
    augment(`/nc:${name}/nc:input`, uses('with-defaults-parameters')),
  ),
);
