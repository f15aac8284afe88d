import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { familyOf, type Family } from '@yangcast/common';
import { chooseLibc } from './linux/libc.js';
import { LinuxSocket } from './linux/socket.js';

/** Whether the host counts the address as its own. */
export async function isHostAddress(address: string): Promise<boolean> {
  const socket = createSocket(`udp${familyOf(address)}`);
  try {
    await once(socket.bind({ address, exclusive: true }), 'listening');
    return true;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'EADDRNOTAVAIL';
  } finally {
    socket.close();
  }
}

/** Whether a sender's `anySource` has an effect in this process. */
export function mayUseAnySource(family: Family): boolean {
  const libc = chooseLibc('auto');
  const socket = libc && new LinuxSocket(libc, family);
  const allowed = socket?.allowAnySource() ?? false;
  socket?.close();
  return allowed;
}
