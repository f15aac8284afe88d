import type { DtlsOptions } from '@yangcast/transport-udp';
import type { EndpointOptions } from '@yangcast/workers';
import { DataError, isJsonObject, type Json, type JsonObject } from '@yangcast/yang';
import { UDP_NOTIF } from './names.js';

/** Where and how a configured receiver is reached. */
export interface Endpoint {
  /** The name of its receiver instance. */
  readonly instance: string;
  /** Equal for receivers that can share a channel. */
  readonly key: string;
  readonly options: EndpointOptions;
}

/** Reads a receiver instance (ietf-udp-notif-transport) and the origin that a subscription names (RFC 8639 §2.5). */
export function readEndpoint(instance: JsonObject, subscription: JsonObject): Endpoint {
  const refuse = (detail: string): DataError =>
    new DataError('missing-element', `receiver instance ${JSON.stringify(instance.name)} needs ${detail}`);
  const udp = instance[`${UDP_NOTIF}udp-notif-receiver`];
  if (!isJsonObject(udp)) throw refuse(`'${UDP_NOTIF}udp-notif-receiver'`);
  const { 'remote-address': remoteAddress, 'remote-port': remotePort } = udp;
  if (typeof remoteAddress !== 'string' || !remotePort)
    throw refuse("a 'remote-address' and a 'remote-port'");

  const dtls = udp.dtls === undefined ? undefined : readDtls(udp.dtls);
  if (dtls && !dtls.caCertificates && !dtls.serverCertificates)
    throw refuse("'ca-certs' or 'ee-certs' to verify the server");
  const options = {
    remoteAddress,
    remotePort: remotePort as number,
    // draft-ietf-netconf-udp-notif §7.1.
    localAddress: (udp['local-address'] ?? subscription['source-address']) as string | undefined,
    localPort: udp['local-port'] as number | undefined,
    sourceInterface: subscription['source-interface'] as string | undefined,
    vrf: subscription['source-vrf'] as string | undefined,
    segmentation: udp['enable-segmentation'] as boolean | undefined,
    maxSegmentSize: udp['max-segment-size'] as number | undefined,
  };
  return {
    instance: instance.name as string,
    key: JSON.stringify([instance, options]),
    options: { ...options, dtls },
  };
}

function readDtls(dtls: Json): DtlsOptions {
  const client = descend(dtls, 'client-identity', 'certificate', 'inline-definition');
  const trusted = (kind: string): Uint8Array[] | undefined => {
    const entries = descend(dtls, 'server-authentication', kind, 'inline-definition', 'certificate');
    return (entries as readonly Json[] | undefined)?.flatMap((entry) => binaryAt(entry, 'cert-data') ?? []);
  };
  return {
    caCertificates: trusted('ca-certs'),
    serverCertificates: trusted('ee-certs'),
    certificate: binaryAt(client, 'cert-data'),
    privateKey: binaryAt(client, 'cleartext-private-key'),
  };
}

function descend(json: Json | undefined, ...names: string[]): Json | undefined {
  return names.reduce((holder, name) => (isJsonObject(holder) ? holder[name] : undefined), json);
}

function binaryAt(holder: Json | undefined, name: string): Uint8Array | undefined {
  const text = descend(holder, name);
  return typeof text === 'string' ? Buffer.from(text, 'base64') : undefined;
}
