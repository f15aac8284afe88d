import { memo } from '@yangcast/common';
import ssh2, { type ParsedKey } from 'ssh2';
import type { StateFiles } from '../state/state-directory.js';

const { generateKeyPair, generateKeyPairSync, parseKey } = ssh2.utils;

const GENERATORS = {
  ssh_host_ed25519_key: () => wellFormed(() => generateKeyPairSync('ed25519').private),
  ssh_host_ecdsa_key: () => wellFormed(() => generateKeyPairSync('ecdsa', { bits: 256 }).private),
  ssh_host_rsa_key: rsaKey,
};

/** Keys that are not stored are made once in a process, since an RSA key is slow to make. */
const ephemeralKeys = new Map<string, string | Promise<string>>();

/** The keys that all devices share: the stored ones, or else new ones. */
export async function hostKeys(state: StateFiles | undefined): Promise<ParsedKey[]> {
  const keys: ParsedKey[] = [];
  for (const [file, create] of Object.entries(GENERATORS))
    keys.push(readKey(await (state ? state.keep(file, create, readKey) : memo(ephemeralKeys, file, create))));
  return keys;
}

function rsaKey(): Promise<string> {
  return new Promise((resolve, reject) => {
    generateKeyPair('rsa', { bits: 2048 }, (error, pair) => (error ? reject(error) : resolve(pair.private)));
  });
}

/** ssh2 strips the leading zero of one Ed25519 key in 256, and then cannot read it. */
function wellFormed(generate: () => string): string {
  for (;;) {
    const text = generate();
    if (!(parseKey(text) instanceof Error)) return text;
  }
}

/** The parser's own message can quote the file. */
function readKey(text: string): ParsedKey {
  const key = parseKey(text);
  if (key instanceof Error || !key.isPrivateKey()) throw new Error('it holds no unencrypted private key');
  return key;
}
