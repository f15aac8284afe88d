import { createPrivateKey, X509Certificate, type KeyObject } from 'node:crypto';
import { parseDer, takeCertificate, type OpenSsl } from './openssl.js';
import type { KeyMaterial } from './options.js';

const PEM_CERTIFICATES = /-----BEGIN (?:CERTIFICATE|PKCS7|CMS)-----([^-]*)-----END/g;

/** The DER form of each certificate in PEM or DER, bare or in a CMS bundle as ietf-crypto-types has them. */
export function readCertificates(ssl: OpenSsl, material: KeyMaterial, role: string): Buffer[] {
  const bytes = Buffer.from(material);
  const blocks = isPem(bytes)
    ? [...bytes.toString('latin1').matchAll(PEM_CERTIFICATES)].map(([, body = '']) =>
        Buffer.from(body, 'base64'),
      )
    : [bytes];
  const found = blocks.map((der) => unpack(ssl, der));
  if (found.length === 0 || found.some((certificates) => certificates.length === 0)) {
    throw new Error(`${role} is not an X.509 certificate or a CMS bundle of them, in PEM or DER`);
  }
  return found.flat();
}

/** Puts first the certificate that goes with the key, as a CMS bundle has no order. */
export function orderChain(certificates: Buffer[], key: KeyObject): Buffer[] {
  const own = certificates.find((der) => new X509Certificate(der).checkPrivateKey(key));
  if (!own) throw new Error('the DTLS private key does not go with the client certificate');
  return [own, ...certificates.filter((der) => der !== own)];
}

export function readPrivateKey(material: KeyMaterial): KeyObject {
  const key = Buffer.from(material);
  for (const type of ['pkcs8', 'pkcs1', 'sec1'] as const) {
    try {
      return createPrivateKey({ key, format: isPem(key) ? 'pem' : 'der', type, passphrase: '' });
    } catch {
      // DER does not say which of the three it is.
    }
  }
  throw new Error('the DTLS private key is not an unencrypted PKCS #8, PKCS #1 or SEC 1 key, in PEM or DER');
}

function isPem(bytes: Buffer): boolean {
  return bytes.includes('-----BEGIN ');
}

function unpack(ssl: OpenSsl, der: Buffer): Buffer[] {
  const single = parseDer(ssl, 'd2i_X509_bio', der);
  if (single) return [takeCertificate(ssl, single)];
  const bundle = parseDer(ssl, 'd2i_CMS_bio', der);
  if (!bundle) return [];
  const stack = ssl.CMS_get1_certs(bundle);
  const certificates: Buffer[] = [];
  for (let next; stack && (next = ssl.OPENSSL_sk_shift(stack));)
    certificates.push(takeCertificate(ssl, next));
  ssl.OPENSSL_sk_free(stack);
  ssl.CMS_ContentInfo_free(bundle);
  ssl.ERR_clear_error();
  return certificates;
}
