import { type Family } from '@yangcast/common';
import type { Libc } from './libc.js';
import { MessageVector } from './message-vector.js';
import { readSocketAddress } from './socket.js';

const SLOTS = 64;
const SLOT_SIZE = 65_536;
const MAX_CACHED_ADDRESSES = 1 << 17;

export type DatagramHandler = (datagram: Uint8Array, address: string, port: number) => void;

/** Reads listening sockets with recvmmsg. They may give runs of datagrams in one piece (UDP_GRO). */
export class BatchReader {
  private readonly vector: MessageVector;
  private readonly memory = new ArrayBuffer(SLOTS * SLOT_SIZE);
  private readonly ipv4Addresses = new Map<number, string>();

  constructor(
    libc: Libc,
    private readonly family: Family,
  ) {
    this.vector = new MessageVector(libc, SLOTS);
    const base = libc.addressOf(this.memory);
    for (let slot = 0; slot < SLOTS; slot++) this.vector.setData(slot, base + slot * SLOT_SIZE, SLOT_SIZE);
  }

  /** Reads one batch, and tells whether more may be waiting. */
  read(fd: number, handle: DatagramHandler): boolean {
    const { vector } = this;
    const count = vector.receive(fd);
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
    const key = this.family === 4 ? this.vector.receivedNameWord(slot, 1) : undefined;
    const known = key === undefined ? undefined : this.ipv4Addresses.get(key);
    if (known !== undefined) return known;
    const { address } = readSocketAddress(this.vector.receivedName(slot));
    if (key !== undefined && this.ipv4Addresses.size < MAX_CACHED_ADDRESSES)
      this.ipv4Addresses.set(key, address);
    return address;
  }
}
