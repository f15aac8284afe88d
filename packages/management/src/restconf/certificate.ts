import { createSecureContext } from 'node:tls';
import { asError } from '@yangcast/common';
import { OptionError } from '@yangcast/engine';
import type { StateFiles } from '../state/state-directory.js';

const MOST_NAMED_ADDRESSES = 256;
const DAY_MS = 86_400_000;

export interface Credentials {
  readonly cert: string;
  readonly key: string;
}

export function givenCredentials(cert: string, key: string): Credentials {
  try {
    createSecureContext({ cert, key });
    return { cert, key };
  } catch (error) {
    throw new OptionError(
      `restconf.certificate and restconf.key must be a matching pair in PEM: ${asError(error).message}`,
    );
  }
}

/** One certificate for all devices: the stored one, or else a new one. It names localhost and the first addresses. */
export async function ownCredentials(
  addresses: readonly string[],
  state: StateFiles | undefined,
): Promise<Credentials> {
  const create = (): Promise<string> => selfSigned(addresses.slice(0, MOST_NAMED_ADDRESSES));
  const check = (text: string): unknown => createSecureContext({ cert: text || 'empty', key: text });
  const pem = await (state ? state.keep('tls.pem', create, check) : create());
  return { cert: pem, key: pem };
}

async function selfSigned(addresses: readonly string[]): Promise<string> {
  // Loaded only when needed: it is slow to load, and adds to the global Reflect.
  const { generate } = await import('selfsigned');
  const ips = [...new Set(['127.0.0.1', ...addresses])].map((ip) => ({ type: 7, ip }) as const);
  const pems = await generate([{ name: 'commonName', value: 'yangcast' }], {
    keyType: 'ec',
    algorithm: 'sha256',
    notBeforeDate: new Date(Date.now() - DAY_MS),
    notAfterDate: new Date(Date.now() + 3650 * DAY_MS),
    extensions: [
      { name: 'basicConstraints', cA: false },
      { name: 'extKeyUsage', serverAuth: true },
      { name: 'subjectAltName', altNames: [{ type: 2, value: 'localhost' }, ...ips] },
    ],
  });
  return `${pems.cert.trim()}\n${pems.private.trim()}\n`;
}
