import { addressBytes, familyOf, formatAddress, formatEndpoint, zoneOf, type Family } from '@yangcast/common';
import { socketError } from '../socket-error.js';
import * as c from './constants.js';
import type { Libc } from './libc.js';

/** A non-blocking UDP socket of the kernel's. */
export class LinuxSocket {
  readonly fd: number;

  constructor(
    readonly libc: Libc,
    readonly family: Family,
  ) {
    const domain = family === 4 ? c.AF_INET : c.AF_INET6;
    this.fd = libc.socket(domain, c.SOCK_DGRAM | c.SOCK_NONBLOCK | c.SOCK_CLOEXEC, 0);
    if (this.fd < 0) throw socketError(`open an IPv${family} socket`, libc.errno());
  }

  /** A socket that refuses to fragment (draft-ietf-netconf-udp-notif §4.1). */
  static forSending(libc: Libc, family: Family): LinuxSocket {
    const socket = new LinuxSocket(libc, family);
    socket.setIpOption('mtuDiscover', c.IP_PMTUDISC_DO);
    socket.setOption(c.SOL_SOCKET, c.SO_SNDBUF, 1 << 20);
    if (family === 6) socket.setOption(c.IP_OPTIONS[6].level, c.IPV6_V6ONLY, 1);
    return socket;
  }

  /** Tells whether the kernel took it. */
  setOption(level: number, name: number, value: number): boolean {
    return this.libc.setsockopt(this.fd, level, name, Int32Array.of(value), 4) === 0;
  }

  setIpOption(name: 'trafficClass' | 'mtuDiscover' | 'receiveErrors', value: number): void {
    const options = c.IP_OPTIONS[this.family];
    this.setOption(options.level, options[name], value);
  }

  /** IP_TRANSPARENT needs CAP_NET_RAW or CAP_NET_ADMIN. IPV6_FREEBIND does the same for anyone. */
  allowAnySource(): boolean {
    const { level, anySource } = c.IP_OPTIONS[this.family];
    return this.setOption(level, anySource, 1);
  }

  /** Binds to an address, and to an interface or VRF if one is named. Closes the socket when that fails. */
  bind(address: string | undefined, port: number, device?: string): void {
    const local = address ?? (this.family === 4 ? '0.0.0.0' : '::');
    if (device !== undefined) {
      const name = Buffer.from(`${device}\0`);
      const result = this.libc.setsockopt(this.fd, c.SOL_SOCKET, c.SO_BINDTODEVICE, name, name.length);
      if (result < 0) this.abandon(`use interface ${device}`);
    }
    const name = socketAddress(this.libc, local, port);
    if (this.libc.bind(this.fd, name, name.length) < 0)
      this.abandon(`bind to ${formatEndpoint(local, port)}`);
  }

  /** How often the kernel dropped what arrived, mostly because the receive buffer was full. */
  drops(): number | undefined {
    const info = new Uint32Array(9);
    const result = this.libc.getsockopt(this.fd, c.SOL_SOCKET, c.SO_MEMINFO, info, Uint32Array.of(36));
    return result === 0 ? info[8] : undefined;
  }

  close(): void {
    this.libc.close(this.fd);
  }

  private abandon(action: string): never {
    const error = socketError(action, this.libc.errno());
    this.close();
    throw error;
  }
}

/** A `sockaddr_in` or `sockaddr_in6`, padded to the size of the latter. */
export function socketAddress(libc: Libc, address: string, port: number): Buffer {
  const name = Buffer.alloc(28);
  const ipv4 = familyOf(address) === 4;
  name.writeUInt16LE(ipv4 ? c.AF_INET : c.AF_INET6, 0);
  name.writeUInt16BE(port, 2);
  name.set(addressBytes(address), ipv4 ? 4 : 8);
  const zone = zoneOf(address);
  if (zone !== undefined) name.writeUInt32LE(libc.interfaceIndex(zone) || Number(zone) >>> 0, 24);
  return name;
}

export function readSocketAddress(name: Buffer): { address: string; port: number } {
  const address = name.readUInt16LE(0) === c.AF_INET ? name.subarray(4, 8) : name.subarray(8, 24);
  return { address: formatAddress(address), port: name.readUInt16BE(2) };
}
