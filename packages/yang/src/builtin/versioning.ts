import {
  augment,
  configFalse,
  extension,
  features,
  identity,
  ifFeature,
  leaf,
  leafref,
  length,
  list,
  mandatory,
  pattern,
  statement,
  type,
  typedef,
  yangModule,
} from './builder.js';
import { SUBSCRIPTION_CAPABILITIES, capabilityImports } from './capabilities.js';

/** draft-ietf-netmod-yang-module-versioning. */
export const yangRevisions = yangModule(
  { name: 'ietf-yang-revisions', prefix: 'rev', revision: '2024-06-04' },
  extension('non-backwards-compatible'),
  extension('recommended-min-date', statement('argument', 'revision-date')),
  typedef('revision-date', type('string', pattern('[0-9]{4}-(0[1-9]|1[0-2])-(0[1-9]|[12][0-9]|3[01])'))),
);

const SEMVER_TAG = '[0-9A-Za-z.\\-]+';
const SEMVER = `([0-9]+[.]){2}[0-9]+(_compatible|_non_compatible)?(-${SEMVER_TAG})?([+]${SEMVER_TAG})?`;

/** draft-ietf-netmod-yang-semver. */
export const yangSemver = yangModule(
  { name: 'ietf-yang-semver', prefix: 'ysv', revision: '2026-03-03', version: '0.25.0' },
  ['version', 'recommended-min-version'].map((name) =>
    extension(name, statement('argument', 'yang-semantic-version')),
  ),
  typedef('version', type('string', length('5..128'), pattern(SEMVER))),
);

const supported = ifFeature('yang-push-revision-supported');

const pins = list(
  'module-version-config',
  ['module-name'],
  leaf('module-name', 'yang:yang-identifier'),
  leaf('revision', 'rev:revision-date'),
  leaf('revision-label', 'ysver:version'),
);

const versions = [
  list(
    'module-version',
    ['module-name'],
    configFalse,
    leaf('module-name', 'yang:yang-identifier', mandatory),
    leaf('revision', 'rev:revision-date', mandatory),
    leaf('revision-label', 'ysver:version'),
  ),
  leaf('yang-library-content-id', leafref('/yanglib:yang-library/yanglib:content-id'), configFalse),
];

/** draft-ietf-netconf-yang-notifications-versioning-08. */
export const yangPushRevision = yangModule(
  {
    name: 'ietf-yang-push-revision',
    prefix: 'ypr',
    revision: '2025-04-05',
    imports: {
      sn: 'ietf-subscribed-notifications',
      rev: 'ietf-yang-revisions',
      yang: 'ietf-yang-types',
      ysver: 'ietf-yang-semver',
      yanglib: 'ietf-yang-library',
      ...capabilityImports,
    },
  },
  features('yang-push-revision-supported'),
  ['revision-unsupported', 'revision-label-unsupported', 'incompatible-revision-and-revision-label'].map(
    (name) => identity(name, ['sn:establish-subscription-error', 'sn:modify-subscription-error']),
  ),
  augment('/sn:subscriptions/sn:subscription', supported, pins),
  augment('/sn:establish-subscription/sn:input', supported, pins),
  augment('/sn:modify-subscription/sn:input', supported, pins),
  augment('/sn:subscription-started', supported, versions),
  augment('/sn:subscription-modified', supported, versions),
  augment(SUBSCRIPTION_CAPABILITIES, leaf('yang-push-module-revision-supported', 'boolean')),
);
