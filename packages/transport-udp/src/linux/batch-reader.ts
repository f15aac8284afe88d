import { readMessageLength } from '../header.js';
import { familyOf } from '../ip-address.js';
import * as c from './constants.js';
import type { Libc } from './libc.js';
import { MessageVector } from './message-vector.js';
import { LinuxSocket, readSocketAddress } from './socket.js';

const SLOTS = 64;
const SLOT_SIZE = 65_536;
const MAX_CACHED_ADDRESSES = 1 << 17;

export type DatagramHandler = (datagram: Uint8Array, address: string, port: number) => void;

/** A listening socket that is read with recvmmsg, and gets runs of datagrams in one piece (UDP_GRO). */
export class BatchReader {
  readonly socket: LinuxSocket;
  private readonly vector: MessageVector;
  private readonly memory = new ArrayBuffer(SLOTS * SLOT_SIZE);
  private readonly ipv4Addresses = new Map<number, string>();

  constructor(libc: Libc, address: string, port: number, bufferSize: number) {
    this.socket = new LinuxSocket(libc, familyOf(address));
    // Only a privileged process may go beyond net.core.rmem_max.
    if (!this.socket.setOption(c.SOL_SOCKET, c.SO_RCVBUFFORCE, bufferSize)) {
      this.socket.setOption(c.SOL_SOCKET, c.SO_RCVBUF, bufferSize);
    }
    this.socket.setOption(c.SOL_UDP, c.UDP_GRO, 1);
    this.socket.bind(address, port);
    this.vector = new MessageVector(libc, SLOTS);
    const base = libc.addressOf(this.memory);
    for (let slot = 0; slot < SLOTS; slot++) this.vector.setData(slot, base + slot * SLOT_SIZE, SLOT_SIZE);
  }

  /** Reads one batch, and tells whether more may be waiting. */
  read(handle: DatagramHandler): boolean {
    const { vector } = this;
    const count = vector.receive(this.socket.fd);
    for (let slot = 0; slot < count; slot++) {
      const address = this.addressOf(slot);
      const networkPort = vector.receivedNameWord(slot, 0) >>> 16;
      const port = ((networkPort & 0xff) << 8) | (networkPort >>> 8);
      const length = vector.receivedLength(slot);
      const size = vector.receivedControlWord(slot, 0) ?? length;
      let at = 0;
      do
        handle(
          new Uint8Array(this.memory, slot * SLOT_SIZE + at, Math.min(size, length - at)),
          address,
          port,
        );
      while ((at += size) < length);
    }
    return count === SLOTS;
  }

  private addressOf(slot: number): string {
    const key = this.socket.family === 4 ? this.vector.receivedNameWord(slot, 1) : undefined;
    const known = key === undefined ? undefined : this.ipv4Addresses.get(key);
    if (known !== undefined) return known;
    const { address } = readSocketAddress(this.vector.receivedName(slot));
    if (key !== undefined && this.ipv4Addresses.size < MAX_CACHED_ADDRESSES)
      this.ipv4Addresses.set(key, address);
    return address;
  }
}

/**
 * Splits what node:dgram read from such a socket. It does not pass on the size of the datagrams in a run,
 * so that is taken from their headers, if they all agree.
 */
export function splitRun(bytes: Uint8Array): Uint8Array[] {
  const size = readMessageLength(bytes, 0);
  if (size === 0 || size >= bytes.length) return [bytes];
  const datagrams = [];
  for (let at = 0; at < bytes.length; at += size) {
    const datagram = bytes.subarray(at, at + size);
    if (readMessageLength(datagram, 0) !== datagram.length) return [bytes];
    datagrams.push(datagram);
  }
  return datagrams;
}
