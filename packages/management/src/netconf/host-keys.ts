import ssh2, { type ParsedKey } from 'ssh2';
import type { StateFiles } from '../state/state-directory.js';

const { generateKeyPairSync, parseKey } = ssh2.utils;

const GENERATORS = {
  ssh_host_ed25519_key: () => generateKeyPairSync('ed25519').private,
  ssh_host_ecdsa_key: () => generateKeyPairSync('ecdsa', { bits: 256 }).private,
};

/** The keys that all devices share: the stored ones, or else new ones. */
export async function hostKeys(state: StateFiles | undefined): Promise<ParsedKey[]> {
  const keys: ParsedKey[] = [];
  for (const [file, generate] of Object.entries(GENERATORS)) {
    const create = (): string => wellFormed(generate);
    keys.push(readKey(state ? await state.keep(file, create, readKey) : create()));
  }
  return keys;
}

/** ssh2 strips the leading zero of one Ed25519 key in 256, and then cannot read it. */
function wellFormed(generate: () => string): string {
  for (;;) {
    const text = generate();
    if (!(parseKey(text) instanceof Error)) return text;
  }
}

function readKey(text: string): ParsedKey {
  const key = parseKey(text);
  if (key instanceof Error) throw key;
  if (!key.isPrivateKey()) throw new Error('it holds no private key');
  return key;
}
