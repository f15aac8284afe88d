import type { LookupAddress } from 'node:dns';
import { lookup } from 'node:dns/promises';
import { canonicalAddress, type Family } from '@yangcast/common';
import { SocketError } from '../socket-error.js';

/** Resolves host names. A fleet that asks for one name at the same time causes one lookup. */
export class Resolver {
  private readonly lookups = new Map<string, Promise<LookupAddress[]>>();

  async resolve(name: string, preferred: Family): Promise<string> {
    const pending = this.lookups.get(name) ?? this.start(name);
    const found = await pending.catch((error: unknown) => {
      const { code = 'UNKNOWN' } = error as NodeJS.ErrnoException;
      throw new SocketError(code, `cannot resolve the host name ${name} (${code})`);
    });
    const best = found.find(({ family }) => family === preferred) ?? found[0];
    const address = canonicalAddress(best?.address ?? '');
    if (address === undefined) throw new SocketError('ENOTFOUND', `the host name ${name} has no address`);
    return address;
  }

  private start(name: string): Promise<LookupAddress[]> {
    const pending = lookup(name, { all: true }).finally(() => this.lookups.delete(name));
    this.lookups.set(name, pending);
    return pending;
  }
}
