import { orderChain, readCertificates, readPrivateKey } from './credentials.js';
import { parseDer, takeError, type OpenSsl, type Pointer } from './openssl.js';
import type { DtlsOptions, KeyMaterial } from './options.js';

const SSL_CTRL_CHAIN_CERT = 89;
const SSL_CTRL_SET_MIN_PROTO_VERSION = 123;
const DTLS1_2_VERSION = 0xfefd;
const SSL_OP_NO_QUERY_MTU = 1 << 12;
const SSL_OP_NO_TICKET = 1 << 14;
const SSL_OP_NO_RENEGOTIATION = 1 << 30;
const SSL_VERIFY_NONE = 0;
const SSL_VERIFY_PEER = 1;
const X509_V_FLAG_PARTIAL_CHAIN = 0x80000;
/** Forward secrecy and authenticated encryption, as BCP 195 asks. */
const CIPHERS = 'ECDHE+AESGCM:ECDHE+CHACHA20:!aNULL:!PSK';
/** At least 112 bits of strength: no RSA below 2048 bits, and no SHA-1 signatures. */
const SECURITY_LEVEL = 2;

/** The trust anchors and the client identity that sessions share: an SSL_CTX. */
export class DtlsContext {
  readonly pointer: Pointer;
  /** The servers' certificates that are accepted as they are, in DER. */
  readonly pinned: readonly Buffer[];
  readonly hasAuthorities: boolean;

  constructor(
    readonly ssl: OpenSsl,
    options: DtlsOptions,
  ) {
    const read = (list: readonly KeyMaterial[] | undefined, role: string): Buffer[] =>
      (list ?? []).flatMap((material) => readCertificates(ssl, material, role));
    const authorities = read(options.caCertificates, 'a DTLS CA certificate');
    this.pinned = read(options.serverCertificates, 'a DTLS server certificate');
    this.hasAuthorities = authorities.length > 0;
    if (!this.hasAuthorities && this.pinned.length === 0) {
      throw new Error('DTLS needs CA certificates or server certificates to verify the receiver with');
    }

    this.pointer = ssl.SSL_CTX_new(ssl.DTLS_client_method());
    if (!this.pointer) throw new Error(`cannot set up DTLS: ${takeError(ssl)}`);
    try {
      this.restrictProtocol();
      this.trust(authorities);
      this.identify(options);
    } catch (error) {
      this.free();
      throw error;
    }
  }

  /** Sessions that were made from it stay usable. */
  free(): void {
    this.ssl.SSL_CTX_free(this.pointer);
  }

  private restrictProtocol(): void {
    const { ssl, pointer } = this;
    ssl.SSL_CTX_set_options(pointer, SSL_OP_NO_QUERY_MTU | SSL_OP_NO_TICKET | SSL_OP_NO_RENEGOTIATION);
    ssl.SSL_CTX_set_security_level(pointer, SECURITY_LEVEL);
    this.check('version', ssl.SSL_CTX_ctrl(pointer, SSL_CTRL_SET_MIN_PROTO_VERSION, DTLS1_2_VERSION, null));
    this.check('ciphers', ssl.SSL_CTX_set_cipher_list(pointer, CIPHERS));
  }

  private trust(authorities: Buffer[]): void {
    const { ssl, pointer } = this;
    const store = ssl.SSL_CTX_get_cert_store(pointer);
    // An intermediate CA may be the anchor.
    ssl.X509_STORE_set_flags(store, X509_V_FLAG_PARTIAL_CHAIN);
    for (const der of authorities)
      this.use(der, 'CA certificate', (x509) => ssl.X509_STORE_add_cert(store, x509));
    // A pinned certificate need not have a chain, so the session checks it after the handshake.
    ssl.SSL_CTX_set_verify(pointer, this.pinned.length > 0 ? SSL_VERIFY_NONE : SSL_VERIFY_PEER, null);
  }

  private identify({ certificate, privateKey }: DtlsOptions): void {
    if (certificate === undefined && privateKey === undefined) return;
    if (certificate === undefined || privateKey === undefined) {
      throw new Error('a DTLS client identity needs both a certificate and a private key');
    }
    const { ssl, pointer } = this;
    const key = readPrivateKey(privateKey);
    const chain = orderChain(readCertificates(ssl, certificate, 'the DTLS client certificate'), key);
    for (const [index, der] of chain.entries()) {
      this.use(der, 'client certificate', (x509) =>
        index === 0
          ? ssl.SSL_CTX_use_certificate(pointer, x509)
          : ssl.SSL_CTX_ctrl(pointer, SSL_CTRL_CHAIN_CERT, 1, x509),
      );
    }
    const parsed = parseDer(ssl, 'd2i_PrivateKey_bio', key.export({ format: 'der', type: 'pkcs8' }));
    const result = ssl.SSL_CTX_use_PrivateKey(pointer, parsed);
    ssl.EVP_PKEY_free(parsed);
    this.check('private key', result);
  }

  private use(der: Buffer, role: string, add: (certificate: Pointer) => number): void {
    const certificate = parseDer(this.ssl, 'd2i_X509_bio', der);
    const result = add(certificate);
    this.ssl.X509_free(certificate);
    this.check(role, result);
  }

  private check(what: string, result: number): void {
    if (result !== 1) throw new Error(`cannot use the DTLS ${what}: ${takeError(this.ssl)}`);
  }
}
