/** PEM, as text or bytes, or DER. */
export type KeyMaterial = string | Uint8Array;

/** The server must be vouched for by `caCertificates` or be one of `serverCertificates`. */
export interface DtlsOptions {
  /** Trust anchors (`ca-certs` in ietf-tls-client). X.509 certificates, or CMS bundles of them. */
  caCertificates?: readonly KeyMaterial[];
  /** The server's own certificates (`ee-certs`). An exact match needs no chain and no name. */
  serverCertificates?: readonly KeyMaterial[];
  /** The host name or IP address that a certificate from a CA must bear. The remote address by default. */
  serverName?: string;
  /** The client's certificate, with any intermediate ones. */
  certificate?: KeyMaterial;
  /** The client's unencrypted key: PKCS #8, PKCS #1 or SEC 1. */
  privateKey?: KeyMaterial;
  /** In milliseconds; 10,000 by default. */
  handshakeTimeout?: number;
}

/** What a DTLS 1.2 record adds with AES-GCM: header, explicit nonce and tag. No offered cipher adds more. */
export const DTLS_OVERHEAD = 13 + 8 + 16;
export const DTLS_MAX_PLAINTEXT = 16_384;
