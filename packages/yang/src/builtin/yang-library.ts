import type { Statement } from '../schema/statement.js';
import {
  augment,
  configFalse,
  container,
  deprecate,
  enumeration,
  identities,
  identity,
  identityref,
  leaf,
  leafList,
  leafref,
  length,
  list,
  mandatory,
  notification,
  pattern,
  statement,
  type,
  typedef,
  union,
  yangModule,
  type Part,
} from './builder.js';

/** RFC 8342. */
export const datastores = yangModule(
  { name: 'ietf-datastores', prefix: 'ds', revision: '2018-02-14' },
  identity('datastore'),
  identities('datastore', ['conventional', 'dynamic', 'operational']),
  identities('conventional', ['running', 'candidate', 'startup', 'intended']),
  typedef('datastore-ref', identityref('datastore')),
);

const namespace = leaf('namespace', 'inet:uri', mandatory);
const location = leafList('location', 'inet:uri');
const feature = leafList('feature', 'yang:yang-identifier');
const nameAndRevision = [
  leaf('name', 'yang:yang-identifier', mandatory),
  leaf('revision', 'revision-identifier'),
];
const submodule = list('submodule', ['name'], nameAndRevision, location);

/** As a key, a missing revision is the empty string. */
function byRevision(name: string, ...parts: Part[]): Statement {
  const revision = leaf('revision', union('revision-identifier', type('string', length('0'))));
  return list(name, ['name', 'revision'], leaf('name', 'yang:yang-identifier'), revision, parts);
}

const moduleSet = list(
  'module-set',
  ['name'],
  leaf('name', 'string'),
  list(
    'module',
    ['name'],
    nameAndRevision,
    namespace,
    location,
    submodule,
    feature,
    leafList('deviation', leafref('../../module/name')),
  ),
  byRevision('import-only-module', namespace, location, submodule),
);

const library = container(
  'yang-library',
  configFalse,
  moduleSet,
  list('schema', ['name'], leaf('name', 'string'), leafList('module-set', leafref('../../module-set/name'))),
  list(
    'datastore',
    ['name'],
    leaf('name', 'ds:datastore-ref'),
    leaf('schema', leafref('../../schema/name'), mandatory),
  ),
  leaf('content-id', 'string', mandatory),
);

const modulesState = container(
  'modules-state',
  configFalse,
  leaf('module-set-id', 'string', mandatory),
  byRevision(
    'module',
    leaf('schema', 'inet:uri'),
    namespace,
    feature,
    byRevision('deviation'),
    leaf('conformance-type', enumeration(['implement', 'import']), mandatory),
    byRevision('submodule', leaf('schema', 'inet:uri')),
  ),
);

/** RFC 8525. */
export const yangLibrary = yangModule(
  {
    name: 'ietf-yang-library',
    prefix: 'yanglib',
    revision: '2019-01-04',
    imports: { yang: 'ietf-yang-types', inet: 'ietf-inet-types', ds: 'ietf-datastores' },
  },
  typedef('revision-identifier', type('string', pattern('[0-9]{4}(-[0-9]{2}){2}'))),
  library,
  notification(
    'yang-library-update',
    leaf('content-id', leafref('/yanglib:yang-library/yanglib:content-id'), mandatory),
  ),
  deprecate(modulesState),
  deprecate(
    notification(
      'yang-library-change',
      leaf('module-set-id', leafref('/yanglib:modules-state/yanglib:module-set-id'), mandatory),
    ),
  ),
);

const augmentedBy = leafList('augmented-by', leafref('../../yanglib:module/yanglib:name'));

/** draft-ietf-netconf-yang-library-augmentedby: how a collector finds the modules that add to another's data. */
export const yangLibraryAugmentedBy = yangModule(
  {
    name: 'ietf-yang-library-augmentedby',
    prefix: 'yanglib-aug',
    revision: '2025-05-28',
    imports: { yanglib: 'ietf-yang-library' },
  },
  augment('/yanglib:yang-library/yanglib:module-set/yanglib:module', augmentedBy),
  augment('/yanglib:modules-state/yanglib:module', statement('status', 'deprecated'), deprecate(augmentedBy)),
);

/** draft-ietf-netmod-yang-semver. */
export const yangLibrarySemver = yangModule(
  {
    name: 'ietf-yang-library-semver',
    prefix: 'yl-semver',
    revision: '2025-09-29',
    version: '0.24.0',
    imports: { ysv: 'ietf-yang-semver', yanglib: 'ietf-yang-library' },
  },
  ['module', 'import-only-module']
    .map((name) => `/yanglib:yang-library/yanglib:module-set/yanglib:${name}`)
    .flatMap((entry) => [entry, `${entry}/yanglib:submodule`])
    .map((target) => augment(target, leaf('version', 'ysv:version'))),
);
