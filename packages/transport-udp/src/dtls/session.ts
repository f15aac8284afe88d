import { isIP } from 'node:net';
import { withoutZone } from '@yangcast/common';
import type { DtlsContext } from './context.js';
import { readBio, takeCertificate, takeError, type OpenSsl, type Pointer } from './openssl.js';
import { DTLS_MAX_PLAINTEXT } from './options.js';

const SSL_CTRL_SET_MTU = 17;
const SSL_CTRL_SET_TLSEXT_HOSTNAME = 55;
const DTLS_CTRL_HANDLE_TIMEOUT = 74;
const SSL_ERROR_WANT_READ = 2;
const SSL_ERROR_ZERO_RETURN = 6;
const X509_CHECK_FLAG_NO_PARTIAL_WILDCARDS = 4;
const RECORD_HEADER_SIZE = 13;
/** Handshake datagrams fit the least MTU of IPv6. */
const HANDSHAKE_MTU = 1232;

/** Receivers have nothing to say, so what they send is read into here and dropped. */
const discarded = new Uint8Array(DTLS_MAX_PLAINTEXT);

/** The client's side of a DTLS 1.2 session, without I/O. Its methods throw when the session has failed. */
export class DtlsSession {
  /** The handshake is complete and the server is authenticated. */
  established = false;
  private readonly ssl: OpenSsl;
  private readonly pointer: Pointer;
  private readonly input: Pointer;
  private readonly output: Pointer;

  constructor(
    private readonly context: DtlsContext,
    private readonly serverName: string,
  ) {
    const ssl = (this.ssl = context.ssl);
    this.pointer = ssl.SSL_new(context.pointer);
    if (!this.pointer) throw new Error(`cannot start a DTLS session: ${takeError(ssl)}`);
    this.input = ssl.BIO_new(ssl.BIO_s_mem());
    this.output = ssl.BIO_new(ssl.BIO_s_mem());
    ssl.SSL_set_bio(this.pointer, this.input, this.output);
    ssl.SSL_ctrl(this.pointer, SSL_CTRL_SET_MTU, HANDSHAKE_MTU, null);
    if (!this.expectName()) {
      ssl.ERR_clear_error();
      this.free();
      throw new Error(`${JSON.stringify(serverName)} cannot be the name of a DTLS server`);
    }
  }

  /** Starts the handshake, or continues the session with a datagram from the server. */
  advance(datagram?: Uint8Array): void {
    const { ssl, pointer } = this;
    ssl.ERR_clear_error();
    if (datagram) ssl.BIO_write(this.input, datagram, datagram.length);
    if (!this.established) {
      const result = ssl.SSL_connect(pointer);
      if (result !== 1) {
        this.checkWaiting(result);
        return;
      }
      this.authenticate();
      this.established = true;
    }
    let result;
    do result = ssl.SSL_read(pointer, discarded, discarded.length);
    while (result > 0);
    this.checkWaiting(result);
  }

  /** Repeats the last flight of the handshake if OpenSSL's timer for it has run out. */
  retransmitIfDue(): void {
    if (this.ssl.SSL_ctrl(this.pointer, DTLS_CTRL_HANDLE_TIMEOUT, 0, null) < 0) throw this.failure();
  }

  /** Returns the one record that holds this UDP-notif datagram (draft-ietf-netconf-udp-notif §6.1.2). */
  encrypt(datagram: Uint8Array): Uint8Array {
    if (!this.established) throw new Error('the DTLS handshake is not complete');
    if (this.ssl.SSL_write(this.pointer, datagram, datagram.length) <= 0) throw this.failure();
    return readBio(this.ssl, this.output);
  }

  /** Produces a close_notify alert, if the handshake got far enough for one. */
  shutDown(): void {
    this.ssl.SSL_shutdown(this.pointer);
    this.ssl.ERR_clear_error();
  }

  /** The handshake and alert records that are to be sent. Each may travel as a datagram of its own. */
  takeRecords(): Uint8Array[] {
    const bytes = readBio(this.ssl, this.output);
    const records = [];
    for (let at = 0, end; at + RECORD_HEADER_SIZE <= bytes.length; at = end) {
      end = at + RECORD_HEADER_SIZE + bytes.readUInt16BE(at + RECORD_HEADER_SIZE - 2);
      records.push(bytes.subarray(at, end));
    }
    return records;
  }

  free(): void {
    this.ssl.SSL_free(this.pointer);
  }

  private expectName(): boolean {
    const { ssl, pointer, serverName } = this;
    const parameters = ssl.SSL_get0_param(pointer);
    if (isIP(serverName)) return ssl.X509_VERIFY_PARAM_set1_ip_asc(parameters, withoutZone(serverName)) === 1;
    // OpenSSL would take an empty name for any name, and one with a leading dot for a whole domain.
    const name = serverName.replace(/\.$/, '');
    if (!/^[^.\0][^\0]*$/.test(name)) return false;
    ssl.X509_VERIFY_PARAM_set_hostflags(parameters, X509_CHECK_FLAG_NO_PARTIAL_WILDCARDS);
    return (
      ssl.X509_VERIFY_PARAM_set1_host(parameters, name, 0) === 1 &&
      ssl.SSL_ctrl(pointer, SSL_CTRL_SET_TLSEXT_HOSTNAME, 0, Buffer.from(`${name}\0`)) === 1
    );
  }

  private authenticate(): void {
    const { ssl, pointer, context } = this;
    const certificate = ssl.SSL_get1_peer_certificate(pointer);
    if (!certificate) throw this.rejection('it sent none');
    const der = takeCertificate(ssl, certificate);
    if (context.pinned.some((pinned) => pinned.equals(der))) return;
    if (!context.hasAuthorities) throw this.rejection('it is not one of the configured server certificates');
    const verdict = ssl.SSL_get_verify_result(pointer);
    if (verdict !== 0) throw this.rejection(ssl.X509_verify_cert_error_string(verdict));
  }

  private checkWaiting(result: number): void {
    const status = this.ssl.SSL_get_error(this.pointer, result);
    if (status === SSL_ERROR_ZERO_RETURN) throw new Error(`${this.serverName} closed the DTLS session`);
    if (status !== SSL_ERROR_WANT_READ) throw this.failure();
  }

  private failure(): Error {
    const reason = takeError(this.ssl);
    const verdict = this.ssl.SSL_get_verify_result(this.pointer);
    if (verdict !== 0 && this.context.pinned.length === 0) {
      return this.rejection(this.ssl.X509_verify_cert_error_string(verdict));
    }
    return new Error(`DTLS with ${this.serverName} failed: ${reason}`);
  }

  private rejection(reason: string): Error {
    return new Error(`the DTLS certificate of ${this.serverName} is refused: ${reason}`);
  }
}
