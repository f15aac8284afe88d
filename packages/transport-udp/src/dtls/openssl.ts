import { lazyBinding } from '@yangcast/common';

/** An OpenSSL object, or null where it could not be made. */
export type Pointer = bigint | null;

/** The functions of the OpenSSL that is built into Node, under their C names. */
export interface OpenSsl {
  DTLS_client_method(): Pointer;
  SSL_CTX_new(method: Pointer): Pointer;
  SSL_CTX_free(context: Pointer): void;
  SSL_CTX_ctrl(context: Pointer, command: number, value: number, pointer: Pointer): number;
  SSL_CTX_set_options(context: Pointer, options: number): number;
  SSL_CTX_set_cipher_list(context: Pointer, ciphers: string): number;
  SSL_CTX_set_security_level(context: Pointer, level: number): void;
  SSL_CTX_set_verify(context: Pointer, mode: number, callback: null): void;
  SSL_CTX_get_cert_store(context: Pointer): Pointer;
  SSL_CTX_use_certificate(context: Pointer, certificate: Pointer): number;
  SSL_CTX_use_PrivateKey(context: Pointer, key: Pointer): number;
  SSL_new(context: Pointer): Pointer;
  SSL_free(session: Pointer): void;
  SSL_ctrl(session: Pointer, command: number, value: number, pointer: Uint8Array | null): number;
  SSL_set_bio(session: Pointer, input: Pointer, output: Pointer): void;
  SSL_connect(session: Pointer): number;
  SSL_read(session: Pointer, bytes: Uint8Array, length: number): number;
  SSL_write(session: Pointer, bytes: Uint8Array, length: number): number;
  SSL_shutdown(session: Pointer): number;
  SSL_get_error(session: Pointer, result: number): number;
  SSL_get_verify_result(session: Pointer): number;
  SSL_get0_param(session: Pointer): Pointer;
  SSL_get1_peer_certificate(session: Pointer): Pointer;
  BIO_s_mem(): Pointer;
  BIO_new(method: Pointer): Pointer;
  BIO_free(bio: Pointer): number;
  BIO_read(bio: Pointer, bytes: Uint8Array, length: number): number;
  BIO_write(bio: Pointer, bytes: Uint8Array, length: number): number;
  BIO_ctrl_pending(bio: Pointer): number;
  d2i_X509_bio(bio: Pointer, reuse: null): Pointer;
  d2i_PrivateKey_bio(bio: Pointer, reuse: null): Pointer;
  d2i_CMS_bio(bio: Pointer, reuse: null): Pointer;
  i2d_X509_bio(bio: Pointer, certificate: Pointer): number;
  CMS_get1_certs(bundle: Pointer): Pointer;
  CMS_ContentInfo_free(bundle: Pointer): void;
  OPENSSL_sk_shift(stack: Pointer): Pointer;
  OPENSSL_sk_free(stack: Pointer): void;
  EVP_PKEY_free(key: Pointer): void;
  X509_free(certificate: Pointer): void;
  X509_STORE_add_cert(store: Pointer, certificate: Pointer): number;
  X509_STORE_set_flags(store: Pointer, flags: number): number;
  X509_VERIFY_PARAM_set1_host(parameters: Pointer, name: string, length: number): number;
  X509_VERIFY_PARAM_set1_ip_asc(parameters: Pointer, address: string): number;
  X509_VERIFY_PARAM_set_hostflags(parameters: Pointer, flags: number): void;
  X509_verify_cert_error_string(code: number): string;
  ERR_get_error(): number;
  ERR_reason_error_string(code: number): string | null;
  ERR_clear_error(): void;
}

const SIGNATURES: Record<keyof OpenSsl, [result: string, parameters: string]> = {
  DTLS_client_method: ['void *', ''],
  SSL_CTX_new: ['void *', 'void *'],
  SSL_CTX_free: ['void', 'void *'],
  SSL_CTX_ctrl: ['long', 'void *, int, long, void *'],
  SSL_CTX_set_options: ['uint64_t', 'void *, uint64_t'],
  SSL_CTX_set_cipher_list: ['int', 'void *, const char *'],
  SSL_CTX_set_security_level: ['void', 'void *, int'],
  SSL_CTX_set_verify: ['void', 'void *, int, void *'],
  SSL_CTX_get_cert_store: ['void *', 'void *'],
  SSL_CTX_use_certificate: ['int', 'void *, void *'],
  SSL_CTX_use_PrivateKey: ['int', 'void *, void *'],
  SSL_new: ['void *', 'void *'],
  SSL_free: ['void', 'void *'],
  SSL_ctrl: ['long', 'void *, int, long, void *'],
  SSL_set_bio: ['void', 'void *, void *, void *'],
  SSL_connect: ['int', 'void *'],
  SSL_read: ['int', 'void *, void *, int'],
  SSL_write: ['int', 'void *, const void *, int'],
  SSL_shutdown: ['int', 'void *'],
  SSL_get_error: ['int', 'void *, int'],
  SSL_get_verify_result: ['long', 'void *'],
  SSL_get0_param: ['void *', 'void *'],
  SSL_get1_peer_certificate: ['void *', 'void *'],
  BIO_s_mem: ['void *', ''],
  BIO_new: ['void *', 'void *'],
  BIO_free: ['int', 'void *'],
  BIO_read: ['int', 'void *, void *, int'],
  BIO_write: ['int', 'void *, const void *, int'],
  BIO_ctrl_pending: ['size_t', 'void *'],
  d2i_X509_bio: ['void *', 'void *, void *'],
  d2i_PrivateKey_bio: ['void *', 'void *, void *'],
  d2i_CMS_bio: ['void *', 'void *, void *'],
  i2d_X509_bio: ['int', 'void *, void *'],
  CMS_get1_certs: ['void *', 'void *'],
  CMS_ContentInfo_free: ['void', 'void *'],
  OPENSSL_sk_shift: ['void *', 'void *'],
  OPENSSL_sk_free: ['void', 'void *'],
  EVP_PKEY_free: ['void', 'void *'],
  X509_free: ['void', 'void *'],
  X509_STORE_add_cert: ['int', 'void *, void *'],
  X509_STORE_set_flags: ['int', 'void *, unsigned long'],
  X509_VERIFY_PARAM_set1_host: ['int', 'void *, const char *, size_t'],
  X509_VERIFY_PARAM_set1_ip_asc: ['int', 'void *, const char *'],
  X509_VERIFY_PARAM_set_hostflags: ['void', 'void *, unsigned int'],
  X509_verify_cert_error_string: ['const char *', 'long'],
  ERR_get_error: ['unsigned long', ''],
  ERR_reason_error_string: ['const char *', 'unsigned long'],
  ERR_clear_error: ['void', ''],
};

export const loadOpenSsl = lazyBinding((node) => {
  const functions = Object.entries(SIGNATURES).map(([name, [result, parameters]]) => [
    name,
    node.func(`${result} ${name}(${parameters})`),
  ]);
  return Object.fromEntries(functions) as OpenSsl;
});

/** Tells why the last call failed, and empties the thread's error queue, which node:crypto shares. */
export function takeError(ssl: OpenSsl): string {
  const reason = ssl.ERR_reason_error_string(ssl.ERR_get_error());
  ssl.ERR_clear_error();
  return reason ?? 'unknown error';
}

/** Empties a memory BIO. */
export function readBio(ssl: OpenSsl, bio: Pointer): Buffer {
  const bytes = Buffer.allocUnsafe(ssl.BIO_ctrl_pending(bio));
  if (bytes.length > 0) ssl.BIO_read(bio, bytes, bytes.length);
  return bytes;
}

/** Parses DER with one of the d2i functions. The caller frees the result. */
export function parseDer(
  ssl: OpenSsl,
  parser: Extract<keyof OpenSsl, `d2i_${string}`>,
  der: Uint8Array,
): Pointer {
  const bio = ssl.BIO_new(ssl.BIO_s_mem());
  ssl.BIO_write(bio, der, der.length);
  const parsed = ssl[parser](bio, null);
  ssl.BIO_free(bio);
  ssl.ERR_clear_error();
  return parsed;
}

/** Gives the DER form of a certificate, and frees it. */
export function takeCertificate(ssl: OpenSsl, certificate: Pointer): Buffer {
  const bio = ssl.BIO_new(ssl.BIO_s_mem());
  ssl.i2d_X509_bio(bio, certificate);
  const der = readBio(ssl, bio);
  ssl.BIO_free(bio);
  ssl.X509_free(certificate);
  return der;
}
