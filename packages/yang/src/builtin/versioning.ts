import * as y from './builder.js';
import { SUBSCRIPTION_CAPABILITIES, capabilityImports } from './capabilities.js';

/** draft-ietf-netmod-yang-module-versioning. */
export const yangRevisions = y.yangModule(
  { name: 'ietf-yang-revisions', prefix: 'rev', revision: '2024-06-04' },
  y.extension('non-backwards-compatible'),
  y.extension('recommended-min-date', y.statement('argument', 'revision-date')),
  y.typedef(
    'revision-date',
    y.type('string', y.pattern('[0-9]{4}-(0[1-9]|1[0-2])-(0[1-9]|[12][0-9]|3[01])')),
  ),
);

const SEMVER_TAG = '[0-9A-Za-z.\\-]+';
const SEMVER = `([0-9]+[.]){2}[0-9]+(_compatible|_non_compatible)?(-${SEMVER_TAG})?([+]${SEMVER_TAG})?`;

/** draft-ietf-netmod-yang-semver. */
export const yangSemver = y.yangModule(
  { name: 'ietf-yang-semver', prefix: 'ysv', revision: '2026-03-03', version: '0.25.0' },
  ['version', 'recommended-min-version'].map((name) =>
    y.extension(name, y.statement('argument', 'yang-semantic-version')),
  ),
  y.typedef('version', y.type('string', y.length('5..128'), y.pattern(SEMVER))),
);

const supported = y.ifFeature('yang-push-revision-supported');

const pins = y.list(
  'module-version-config',
  ['module-name'],
  y.leaf('module-name', 'yang:yang-identifier'),
  y.leaf('revision', 'rev:revision-date'),
  y.leaf('revision-label', 'ysver:version'),
);

const versions = [
  y.list(
    'module-version',
    ['module-name'],
    y.configFalse,
    y.leaf('module-name', 'yang:yang-identifier', y.mandatory),
    y.leaf('revision', 'rev:revision-date', y.mandatory),
    y.leaf('revision-label', 'ysver:version'),
  ),
  y.leaf('yang-library-content-id', y.leafref('/yanglib:yang-library/yanglib:content-id'), y.configFalse),
];

/** draft-ietf-netconf-yang-notifications-versioning-08. */
export const yangPushRevision = y.yangModule(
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
  y.features('yang-push-revision-supported'),
  ['revision-unsupported', 'revision-label-unsupported', 'incompatible-revision-and-revision-label'].map(
    (name) => y.identity(name, ['sn:establish-subscription-error', 'sn:modify-subscription-error']),
  ),
  y.augment('/sn:subscriptions/sn:subscription', supported, pins),
  y.augment('/sn:establish-subscription/sn:input', supported, pins),
  y.augment('/sn:modify-subscription/sn:input', supported, pins),
  y.augment('/sn:subscription-started', supported, versions),
  y.augment('/sn:subscription-modified', supported, versions),
  y.augment(SUBSCRIPTION_CAPABILITIES, y.leaf('yang-push-module-revision-supported', 'boolean')),
);
