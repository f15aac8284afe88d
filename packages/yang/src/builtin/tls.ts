// The part of the TLS client model that DTLS needs: X.509 certificates and a cleartext key, given inline.

import type { Statement } from '../schema/statement.js';
import * as y from './builder.js';

const revision = '2024-10-10';
const nacm = 'ietf-netconf-acm';
const ct = 'ietf-crypto-types';

/** RFC 9640. */
export const cryptoTypes = y.yangModule(
  { name: ct, prefix: 'ct', revision },
  y.features('cleartext-private-keys'),
  y.identity('public-key-format'),
  y.identities('public-key-format', ['ssh-public-key-format', 'subject-public-key-info-format']),
  y.identity('private-key-format'),
  y.identities('private-key-format', ['rsa-private-key-format', 'ec-private-key-format']),
  y.typedef('cms', 'binary'),
  y.typedef('signed-data-cms', 'cms'),
  y.typedef('trust-anchor-cert-cms', 'signed-data-cms'),
  y.typedef('end-entity-cert-cms', 'signed-data-cms'),
);

function inlineDefinition(choiceName: string, ...nodes: y.Part[]): Statement {
  const inline = y.choiceCase(
    'inline',
    y.ifFeature('inline-definitions-supported'),
    y.container('inline-definition', nodes),
  );
  return y.choice(choiceName, y.denyWrite, y.mandatory, inline);
}

const cleartextKey = y.choiceCase(
  'cleartext-private-key',
  y.ifFeature('ct:cleartext-private-keys'),
  y.leaf('cleartext-private-key', 'binary', y.denyAll, y.must('../private-key-format')),
);

/** RFC 9642. */
export const keystore = y.yangModule(
  { name: 'ietf-keystore', prefix: 'ks', revision, imports: { nacm, ct } },
  y.features('inline-definitions-supported'),
  y.grouping(
    'inline-or-keystore-end-entity-cert-with-key-grouping',
    inlineDefinition(
      'inline-or-keystore',
      y.leaf('public-key-format', y.identityref('ct:public-key-format'), y.denyWrite),
      y.leaf('public-key', 'binary', y.denyWrite),
      y.leaf('private-key-format', y.identityref('ct:private-key-format'), y.denyWrite),
      y.choice('private-key-type', y.denyWrite, y.mandatory, cleartextKey),
      y.leaf('cert-data', 'ct:end-entity-cert-cms', y.denyAll),
    ),
  ),
);

/** RFC 9641. */
export const truststore = y.yangModule(
  { name: 'ietf-truststore', prefix: 'ts', revision, imports: { nacm, ct } },
  y.features('inline-definitions-supported'),
  y.grouping(
    'inline-or-truststore-certs-grouping',
    inlineDefinition(
      'inline-or-truststore',
      y.list(
        'certificate',
        ['name'],
        y.atLeastOne,
        y.leaf('name', 'string'),
        y.leaf('cert-data', 'ct:trust-anchor-cert-cms', y.denyAll, y.mandatory),
      ),
    ),
  ),
);

/** RFC 9645. */
export const tlsCommon = y.yangModule(
  { name: 'ietf-tls-common', prefix: 'tlscmn', revision },
  y.features('tls12', 'tls13'),
  y.identity('tls-version-base'),
  ['tls12', 'tls13'].map((name) => y.identity(name, ['tls-version-base'], y.ifFeature(name))),
);

const clientCertificate = y.choiceCase(
  'certificate',
  y.ifFeature('client-ident-x509-cert'),
  y.container('certificate', y.uses('ks:inline-or-keystore-end-entity-cert-with-key-grouping')),
);

const trustedCertificates = ['ca-certs', 'ee-certs'].map((name) =>
  y.container(
    name,
    y.ifFeature('server-auth-x509-cert'),
    y.presence,
    y.uses('ts:inline-or-truststore-certs-grouping'),
  ),
);

/** RFC 9645. */
export const tlsClient = y.yangModule(
  {
    name: 'ietf-tls-client',
    prefix: 'tlsc',
    revision,
    imports: { nacm, ks: 'ietf-keystore', ts: 'ietf-truststore' },
  },
  y.features('tls-client-keepalives', 'client-ident-x509-cert', 'server-auth-x509-cert'),
  y.grouping(
    'tls-client-grouping',
    y.container(
      'client-identity',
      y.denyWrite,
      y.presence,
      y.choice('auth-type', y.mandatory, clientCertificate),
    ),
    y.container('server-authentication', y.denyWrite, y.must('ca-certs or ee-certs'), trustedCertificates),
    // Here only for UDP-notif to switch off.
    y.container('keepalives', y.denyWrite, y.ifFeature('tls-client-keepalives')),
  ),
);
