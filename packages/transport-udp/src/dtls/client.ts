import { createHash } from 'node:crypto';
import type { Flow, FlowOwner } from '../send/flow.js';
import { DtlsContext } from './context.js';
import { DtlsFlow, type DtlsLink } from './dtls-flow.js';
import { loadOpenSsl } from './openssl.js';
import type { DtlsOptions } from './options.js';
import { DtlsSession } from './session.js';

/** Parsed credentials are kept for this many different settings. */
const MAX_CONTEXTS = 64;

/** Starts DTLS sessions. Those with equal credentials share the parsed form. */
export class DtlsClient {
  private readonly contexts = new Map<string, DtlsContext>();

  static get available(): boolean {
    return !(loadOpenSsl() instanceof Error);
  }

  connect(options: DtlsOptions, remoteName: string, link: DtlsLink, owner: FlowOwner): Flow {
    const { serverName = remoteName, handshakeTimeout: milliseconds = 10_000 } = options;
    const session = new DtlsSession(this.contextFor(options), serverName);
    const error = (): Error =>
      new Error(`the DTLS handshake with ${remoteName} took over ${milliseconds} ms`);
    try {
      return new DtlsFlow(session, link, owner, { milliseconds, error });
    } catch (cause) {
      session.free();
      throw cause;
    }
  }

  close(): void {
    for (const context of this.contexts.values()) context.free();
    this.contexts.clear();
  }

  private contextFor(options: DtlsOptions): DtlsContext {
    const ssl = loadOpenSsl();
    if (ssl instanceof Error) throw new Error(`DTLS is not available in this build of Node: ${ssl.message}`);
    const key = fingerprint(options);
    const known = this.contexts.get(key);
    if (known) return known;
    if (this.contexts.size >= MAX_CONTEXTS) this.close();
    const context = new DtlsContext(ssl, options);
    this.contexts.set(key, context);
    return context;
  }
}

function fingerprint({ caCertificates, serverCertificates, certificate, privateKey }: DtlsOptions): string {
  const hash = createHash('sha256');
  for (const group of [caCertificates ?? [], serverCertificates ?? [], [certificate], [privateKey]]) {
    hash.update(`${group.length};`);
    for (const material of group) {
      hash.update(material === undefined ? '-' : `${Buffer.byteLength(material)}:`).update(material ?? '');
    }
  }
  return hash.digest('base64');
}
