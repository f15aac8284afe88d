import { lazyBinding } from '@yangcast/common';

/** The C library's socket calls. Each returns -1 on failure, and then `errno` tells why. */
export interface Libc {
  socket(domain: number, type: number, protocol: number): number;
  bind(fd: number, address: Uint8Array, length: number): number;
  close(fd: number): number;
  read(fd: number, into: Uint8Array, length: number): number;
  write(fd: number, from: Uint8Array, length: number): number;
  setsockopt(fd: number, level: number, name: number, value: ArrayBufferView, length: number): number;
  getsockopt(fd: number, level: number, name: number, value: ArrayBufferView, length: Uint32Array): number;
  sendmmsg(fd: number, headers: bigint, count: number, flags: number): number;
  recvmmsg(fd: number, headers: bigint, count: number, flags: number, timeout: null): number;
  interfaceIndex(name: string): number;
  errno(): number;
  /** Where the memory lies. It must come from `new ArrayBuffer`, which never moves. */
  addressOf(memory: ArrayBuffer): number;
}

export const loadLibc = lazyBinding((libc, ffi): Libc => {
  // The structure layouts and constants in this folder are those of these two ABIs.
  if (process.platform !== 'linux' || !['x64', 'arm64'].includes(process.arch)) {
    throw new Error(`they need Linux on x64 or arm64, not ${process.platform} on ${process.arch}`);
  }
  return {
    socket: libc.func('int socket(int, int, int)'),
    bind: libc.func('int bind(int, const void *, unsigned int)'),
    close: libc.func('int close(int)'),
    read: libc.func('long read(int, void *, size_t)'),
    write: libc.func('long write(int, const void *, size_t)'),
    setsockopt: libc.func('int setsockopt(int, int, int, const void *, unsigned int)'),
    getsockopt: libc.func('int getsockopt(int, int, int, void *, void *)'),
    sendmmsg: libc.func('int sendmmsg(int, void *, unsigned int, int)'),
    recvmmsg: libc.func('int recvmmsg(int, void *, unsigned int, int, void *)'),
    interfaceIndex: libc.func('unsigned int if_nametoindex(const char *)'),
    errno: () => ffi.errno(),
    addressOf: (memory) => Number(ffi.address(memory)),
  };
});

export function requireLibc(): Libc {
  const libc = loadLibc();
  if (libc instanceof Error) throw new Error(`native sockets are not available: ${libc.message}`);
  return libc;
}

/** For a socket that `onSocket` has told of, and whose thread has died. */
export function closeSocket(fd: number): void {
  requireLibc().close(fd);
}

/** The C library for native sockets, or undefined for node:dgram. */
export function chooseLibc(sockets: 'auto' | 'native' | 'dgram'): Libc | undefined {
  if (sockets === 'dgram' || (sockets === 'auto' && loadLibc() instanceof Error)) return undefined;
  return requireLibc();
}
