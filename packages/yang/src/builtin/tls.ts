// The part of the TLS client model that DTLS needs: X.509 certificates and a cleartext key, given inline.

import type { Statement } from '../schema/statement.js';
import {
  atLeastOne,
  choice,
  choiceCase,
  container,
  denyAll,
  denyWrite,
  features,
  grouping,
  identities,
  identity,
  identityref,
  ifFeature,
  leaf,
  list,
  mandatory,
  must,
  presence,
  typedef,
  uses,
  yangModule,
  type Part,
} from './builder.js';

const revision = '2024-10-10';
const nacm = 'ietf-netconf-acm';
const ct = 'ietf-crypto-types';

/** RFC 9640. */
export const cryptoTypes = yangModule(
  { name: ct, prefix: 'ct', revision },
  features('cleartext-private-keys'),
  identity('public-key-format'),
  identities('public-key-format', ['ssh-public-key-format', 'subject-public-key-info-format']),
  identity('private-key-format'),
  identities('private-key-format', ['rsa-private-key-format', 'ec-private-key-format']),
  typedef('cms', 'binary'),
  typedef('signed-data-cms', 'cms'),
  typedef('trust-anchor-cert-cms', 'signed-data-cms'),
  typedef('end-entity-cert-cms', 'signed-data-cms'),
);

function inlineDefinition(choiceName: string, ...nodes: Part[]): Statement {
  const inline = choiceCase(
    'inline',
    ifFeature('inline-definitions-supported'),
    container('inline-definition', nodes),
  );
  return choice(choiceName, denyWrite, mandatory, inline);
}

const cleartextKey = choiceCase(
  'cleartext-private-key',
  ifFeature('ct:cleartext-private-keys'),
  leaf('cleartext-private-key', 'binary', denyAll, must('../private-key-format')),
);

/** RFC 9642. */
export const keystore = yangModule(
  { name: 'ietf-keystore', prefix: 'ks', revision, imports: { nacm, ct } },
  features('inline-definitions-supported'),
  grouping(
    'inline-or-keystore-end-entity-cert-with-key-grouping',
    inlineDefinition(
      'inline-or-keystore',
      leaf('public-key-format', identityref('ct:public-key-format'), denyWrite),
      leaf('public-key', 'binary', denyWrite),
      leaf('private-key-format', identityref('ct:private-key-format'), denyWrite),
      choice('private-key-type', denyWrite, mandatory, cleartextKey),
      leaf('cert-data', 'ct:end-entity-cert-cms', denyAll),
    ),
  ),
);

/** RFC 9641. */
export const truststore = yangModule(
  { name: 'ietf-truststore', prefix: 'ts', revision, imports: { nacm, ct } },
  features('inline-definitions-supported'),
  grouping(
    'inline-or-truststore-certs-grouping',
    inlineDefinition(
      'inline-or-truststore',
      list(
        'certificate',
        ['name'],
        atLeastOne,
        leaf('name', 'string'),
        leaf('cert-data', 'ct:trust-anchor-cert-cms', denyAll, mandatory),
      ),
    ),
  ),
);

/** RFC 9645. */
export const tlsCommon = yangModule(
  { name: 'ietf-tls-common', prefix: 'tlscmn', revision },
  features('tls12', 'tls13'),
  identity('tls-version-base'),
  ['tls12', 'tls13'].map((name) => identity(name, ['tls-version-base'], ifFeature(name))),
);

const clientCertificate = choiceCase(
  'certificate',
  ifFeature('client-ident-x509-cert'),
  container('certificate', uses('ks:inline-or-keystore-end-entity-cert-with-key-grouping')),
);

const trustedCertificates = ['ca-certs', 'ee-certs'].map((name) =>
  container(
    name,
    ifFeature('server-auth-x509-cert'),
    presence,
    uses('ts:inline-or-truststore-certs-grouping'),
  ),
);

/** RFC 9645. */
export const tlsClient = yangModule(
  {
    name: 'ietf-tls-client',
    prefix: 'tlsc',
    revision,
    imports: { nacm, ks: 'ietf-keystore', ts: 'ietf-truststore' },
  },
  features('tls-client-keepalives', 'client-ident-x509-cert', 'server-auth-x509-cert'),
  grouping(
    'tls-client-grouping',
    container('client-identity', denyWrite, presence, choice('auth-type', mandatory, clientCertificate)),
    container('server-authentication', denyWrite, must('ca-certs or ee-certs'), trustedCertificates),
    // Here only for UDP-notif to switch off.
    container('keepalives', denyWrite, ifFeature('tls-client-keepalives')),
  ),
);
