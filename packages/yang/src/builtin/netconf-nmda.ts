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
  mandatory,
  output,
  range,
  rpc,
  statement,
  type,
  typedef,
  union,
  yangModule,
} from './builder.js';
import { defaultOperation } from './netconf.js';

const datastore = leaf('datastore', 'ds:datastore-ref', mandatory);

/** RFC 8526, without origins and with-defaults. */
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
      leaf(
        'max-depth',
        union(type('uint16', range('1..65535')), enumeration(['unbounded'])),
        byDefault('unbounded'),
      ),
    ),
    output(anydata('data')),
  ),
  rpc('edit-data', input(datastore, defaultOperation, choice('edit-content', mandatory, anydata('config')))),
  ['lock', 'unlock'].map((name) =>
    augment(`/nc:${name}/nc:input/nc:target/nc:config-target`, leaf('datastore', 'ds:datastore-ref')),
  ),
);

// The official ietf-netconf-nmda imports the rest, so a user need not bring them along with it.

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
  { name: 'ietf-netconf-with-defaults', prefix: 'ncwd', revision: '2011-06-01', yangVersion: '1' },
  typedef('with-defaults-mode', enumeration(['report-all', 'report-all-tagged', 'trim', 'explicit'])),
  grouping('with-defaults-parameters', leaf('with-defaults', 'with-defaults-mode')),
);
