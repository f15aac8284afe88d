import { getSystemErrorName } from 'node:util';
import { lazyBinding } from '@yangcast/common';

// The values of Linux on x64 and arm64.
const AF_INET = 2;
const SOCK_STREAM = 1;
const SOCK_CLOEXEC = 0x80000;
const SOL_SOCKET = 1;
const SO_REUSEADDR = 2;
const SO_BINDTODEVICE = 25;
const SOCKADDR_IN_BYTES = 16;

interface Libc {
  socket(domain: number, type: number, protocol: number): number;
  setsockopt(fd: number, level: number, name: number, value: Buffer, length: number): number;
  bind(fd: number, address: Buffer, length: number): number;
  close(fd: number): number;
  errno(): number;
}

const loadLibc = lazyBinding((library, ffi): Libc => {
  if (process.platform !== 'linux' || !['x64', 'arm64'].includes(process.arch))
    throw new Error('it needs Linux on x64 or arm64');
  const libc: Libc = {
    socket: library.func('int socket(int, int, int)'),
    setsockopt: library.func('int setsockopt(int, int, int, const void *, unsigned int)'),
    bind: library.func('int bind(int, const void *, unsigned int)'),
    close: library.func('int close(int)'),
    errno: () => ffi.errno(),
  };
  // Before Linux 5.7, SO_BINDTODEVICE needs a privilege, so this may throw.
  libc.close(open(libc, 0));
  return libc;
});

/** Whether this system lets one socket listen on all loopback addresses and on no others. */
export function canShareLoopback(): boolean {
  return !(loadLibc() instanceof Error);
}

/** A TCP socket on 0.0.0.0 that only the loopback interface reaches, which Node cannot make. Gives its descriptor. */
export function bindLoopback(port: number): number {
  const libc = loadLibc();
  if (libc instanceof Error)
    throw new Error('a socket cannot be bound to the loopback interface on this system');
  return open(libc, port);
}

function open(libc: Libc, port: number): number {
  const address = Buffer.alloc(SOCKADDR_IN_BYTES);
  address.writeUInt16LE(AF_INET, 0);
  address.writeUInt16BE(port, 2);
  const fd = libc.socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
  const set = (name: number, value: Buffer): boolean =>
    libc.setsockopt(fd, SOL_SOCKET, name, value, value.length) === 0;
  const ready =
    fd >= 0 && set(SO_REUSEADDR, Buffer.from([1, 0, 0, 0])) && set(SO_BINDTODEVICE, Buffer.from('lo'));
  if (ready && libc.bind(fd, address, address.length) === 0) return fd;
  const code = getSystemErrorName(-libc.errno());
  if (fd >= 0) libc.close(fd);
  throw Object.assign(new Error(code), { code });
}
