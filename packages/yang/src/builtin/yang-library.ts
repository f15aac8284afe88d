import type { Statement } from '../schema/statement.js';
import * as y from './builder.js';

/** RFC 8342. */
export const datastores = y.yangModule(
  { name: 'ietf-datastores', prefix: 'ds', revision: '2018-02-14' },
  y.identity('datastore'),
  y.identities('datastore', ['conventional', 'dynamic', 'operational']),
  y.identities('conventional', ['running', 'candidate', 'startup', 'intended']),
  y.typedef('datastore-ref', y.identityref('datastore')),
);

const namespace = y.leaf('namespace', 'inet:uri', y.mandatory);
const location = y.leafList('location', 'inet:uri');
const feature = y.leafList('feature', 'yang:yang-identifier');
const nameAndRevision = [
  y.leaf('name', 'yang:yang-identifier', y.mandatory),
  y.leaf('revision', 'revision-identifier'),
];
const submodule = y.list('submodule', ['name'], nameAndRevision, location);

/** As a key, a missing revision is the empty string. */
function byRevision(name: string, ...parts: y.Part[]): Statement {
  const revision = y.leaf('revision', y.union('revision-identifier', y.type('string', y.length('0'))));
  return y.list(name, ['name', 'revision'], y.leaf('name', 'yang:yang-identifier'), revision, parts);
}

const moduleSet = y.list(
  'module-set',
  ['name'],
  y.leaf('name', 'string'),
  y.list(
    'module',
    ['name'],
    nameAndRevision,
    namespace,
    location,
    submodule,
    feature,
    y.leafList('deviation', y.leafref('../../module/name')),
  ),
  byRevision('import-only-module', namespace, location, submodule),
);

const library = y.container(
  'yang-library',
  y.configFalse,
  moduleSet,
  y.list(
    'schema',
    ['name'],
    y.leaf('name', 'string'),
    y.leafList('module-set', y.leafref('../../module-set/name')),
  ),
  y.list(
    'datastore',
    ['name'],
    y.leaf('name', 'ds:datastore-ref'),
    y.leaf('schema', y.leafref('../../schema/name'), y.mandatory),
  ),
  y.leaf('content-id', 'string', y.mandatory),
);

const modulesState = y.container(
  'modules-state',
  y.configFalse,
  y.leaf('module-set-id', 'string', y.mandatory),
  byRevision(
    'module',
    y.leaf('schema', 'inet:uri'),
    namespace,
    feature,
    byRevision('deviation'),
    y.leaf('conformance-type', y.enumeration(['implement', 'import']), y.mandatory),
    byRevision('submodule', y.leaf('schema', 'inet:uri')),
  ),
);

/** RFC 8525. */
export const yangLibrary = y.yangModule(
  {
    name: 'ietf-yang-library',
    prefix: 'yanglib',
    revision: '2019-01-04',
    imports: { yang: 'ietf-yang-types', inet: 'ietf-inet-types', ds: 'ietf-datastores' },
  },
  y.typedef('revision-identifier', y.type('string', y.pattern('[0-9]{4}(-[0-9]{2}){2}'))),
  library,
  y.notification(
    'yang-library-update',
    y.leaf('content-id', y.leafref('/yanglib:yang-library/yanglib:content-id'), y.mandatory),
  ),
  y.deprecate(modulesState),
  y.deprecate(
    y.notification(
      'yang-library-change',
      y.leaf('module-set-id', y.leafref('/yanglib:modules-state/yanglib:module-set-id'), y.mandatory),
    ),
  ),
);

const augmentedBy = y.leafList('augmented-by', y.leafref('../../yanglib:module/yanglib:name'));

/** draft-ietf-netconf-yang-library-augmentedby: how a collector finds the modules that add to another's data. */
export const yangLibraryAugmentedBy = y.yangModule(
  {
    name: 'ietf-yang-library-augmentedby',
    prefix: 'yanglib-aug',
    revision: '2025-05-28',
    imports: { yanglib: 'ietf-yang-library' },
  },
  y.augment('/yanglib:yang-library/yanglib:module-set/yanglib:module', augmentedBy),
  y.augment(
    '/yanglib:modules-state/yanglib:module',
    y.statement('status', 'deprecated'),
    y.deprecate(augmentedBy),
  ),
);

/** draft-ietf-netmod-yang-semver. */
export const yangLibrarySemver = y.yangModule(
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
    .map((target) => y.augment(target, y.leaf('version', 'ysv:version'))),
);
