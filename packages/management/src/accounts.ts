import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import { OptionError } from '@yangcast/engine';
import ssh2, { type ParsedKey } from 'ssh2';
import { checkNames, type User } from './options.js';

/** Who has logged in. */
export interface Login {
  readonly user: string;
  readonly groups: readonly string[];
}

interface Account {
  readonly login: Login;
  readonly passwordDigest: Buffer | undefined;
  readonly keys: readonly ParsedKey[];
}

/** The users, who are the same on every device. */
export class Accounts {
  private readonly byName = new Map<string, Account>();

  constructor(users: readonly User[] = []) {
    if (users.length === 0) throw new OptionError('users must name someone: there is no default login');
    for (const user of users) {
      if (this.byName.has(user.name)) throw new OptionError(`the user '${user.name}' is given twice`);
      this.byName.set(user.name, accountOf(user));
    }
  }

  get anyHasPassword(): boolean {
    return [...this.byName.values()].some(({ passwordDigest }) => passwordDigest);
  }

  /** Takes as long for an unknown user as for a wrong password. */
  withPassword(name: string, password: string): Login | undefined {
    const account = this.byName.get(name);
    const given = digest(password);
    const decoy = randomBytes(given.length);
    return timingSafeEqual(given, account?.passwordDigest ?? decoy) ? account?.login : undefined;
  }

  /** The user's authorized key with this public part. The caller has yet to verify a signature with it. */
  withKey(name: string, publicKey: Buffer): { readonly login: Login; readonly key: ParsedKey } | undefined {
    const account = this.byName.get(name);
    const key = account?.keys.find((each) => each.getPublicSSH().equals(publicKey));
    return account && key && { login: account.login, key };
  }
}

function accountOf(user: User): Account {
  checkNames(user, ['name', 'password', 'authorizedKeys', 'groups'], 'user.');
  const { name, password, authorizedKeys = [], groups = [] } = user;
  if (!name || /\p{Cc}/u.test(name)) throw new OptionError('a user needs a name, without control characters');
  if (password === '') throw new OptionError(`the password of '${name}' is empty`);
  const keys = authorizedKeys.flatMap((line, index) => readKey(line.trim(), `key ${index + 1} of '${name}'`));
  if (password === undefined && keys.length === 0)
    throw new OptionError(`the user '${name}' has neither a password nor an authorized key`);
  const passwordDigest = password === undefined ? undefined : digest(password);
  return { login: { user: name, groups: [...groups] }, passwordDigest, keys };
}

/** Options such as `from=` are refused, since ignoring them would let in more than the line allows. */
function readKey(line: string, label: string): ParsedKey[] {
  if (line === '' || line.startsWith('#')) return [];
  const key = /^(ssh|ecdsa)-/.test(line) ? ssh2.utils.parseKey(line.replace(/\s+/g, ' ')) : undefined;
  if (key && !(key instanceof Error)) return [key];
  throw new OptionError(
    `authorized ${label} is not an OpenSSH public key (Ed25519, ECDSA or RSA) without options`,
  );
}

function digest(password: string): Buffer {
  return createHash('sha256').update(password).digest();
}
