import { addressBytes, familyOf } from '@yangcast/common';
import * as c from './constants.js';
import type { Libc } from './libc.js';
import { socketAddress } from './socket.js';

// Positions in 32-bit words. The headers come first, then for each its iovec, address and control messages.
const HEADER = { size: 16, name: 0, nameLength: 2, iov: 4, iovCount: 6, control: 8, controlLength: 10 };
const RECEIVED_LENGTH = 14;
const EXTRA = { size: 40, base: 0, length: 2, name: 4, control: 12 };
const NAME_WORDS = EXTRA.control - EXTRA.name;
const CONTROL_BYTES = (EXTRA.size - EXTRA.control) * 4;
const CMSG_HEADER_BYTES = 16;

/** A destination, followed by the control message that sets the source address, as the kernel wants them. */
export type Envelope = Int32Array;

export function makeEnvelope(libc: Libc, address: string, port: number, source?: string): Envelope {
  const family = familyOf(address);
  const control = NAME_WORDS * 4;
  // From Node's pool, since a buffer of its own would cost each channel several times as much.
  const envelope = Buffer.allocUnsafe(control + (source === undefined ? 0 : family === 4 ? 32 : 40)).fill(0);
  envelope.set(socketAddress(libc, address, port));
  if (source !== undefined) {
    envelope.writeUInt32LE(CMSG_HEADER_BYTES + (family === 4 ? 12 : 20), control);
    envelope.writeUInt32LE(c.IP_OPTIONS[family].level, control + 8);
    envelope.writeUInt32LE(c.IP_OPTIONS[family].packetInfo, control + 12);
    envelope.set(addressBytes(source), control + CMSG_HEADER_BYTES + (family === 4 ? 4 : 0));
  }
  return new Int32Array(envelope.buffer, envelope.byteOffset, envelope.length / 4);
}

/** An array of `struct mmsghdr`, the argument of sendmmsg and recvmmsg. */
export class MessageVector {
  private readonly words: Int32Array;
  private readonly bytes: Buffer;
  private readonly pointer: bigint;

  constructor(
    private readonly libc: Libc,
    readonly capacity: number,
  ) {
    const memory = new ArrayBuffer(capacity * (HEADER.size + EXTRA.size) * 4);
    const base = libc.addressOf(memory);
    this.words = new Int32Array(memory);
    this.bytes = Buffer.from(memory);
    this.pointer = BigInt(base);
    for (let slot = 0; slot < capacity; slot++) {
      const header = slot * HEADER.size;
      const extra = base + this.extraOf(slot) * 4;
      this.setPointer(header + HEADER.name, extra + EXTRA.name * 4);
      this.setPointer(header + HEADER.iov, extra);
      this.setPointer(header + HEADER.control, extra + EXTRA.control * 4);
      this.words[header + HEADER.nameLength] = 28;
      this.words[header + HEADER.iovCount] = 1;
    }
  }

  /** Fills a slot for sending. The kernel cuts data that is longer than `segmentSize` into datagrams. */
  setOutgoing(
    slot: number,
    envelope: Envelope,
    data: number,
    length: number,
    segmentSize: number,
    dscp: number,
  ): void {
    const extra = this.extraOf(slot);
    this.setData(slot, data, length);
    this.words.set(envelope, extra + EXTRA.name);
    let end = extra + EXTRA.name + envelope.length;
    if (dscp !== 0) {
      const options = c.IP_OPTIONS[((envelope[0] ?? 0) & 0xffff) === c.AF_INET ? 4 : 6];
      end = this.addControl(end, options.level, options.trafficClass, 4, dscp << 2);
    }
    if (length > segmentSize) end = this.addControl(end, c.SOL_UDP, c.UDP_SEGMENT, 2, segmentSize);
    this.words[slot * HEADER.size + HEADER.controlLength] = (end - extra - EXTRA.control) * 4;
  }

  /** Points a slot at the memory that holds, or is to hold, its data. */
  setData(slot: number, data: number, length: number): void {
    const extra = this.extraOf(slot);
    this.setPointer(extra + EXTRA.base, data);
    this.words[extra + EXTRA.length] = length;
  }

  /** Returns how many of the slots went, or -1. */
  send(fd: number, count: number, first = 0): number {
    const pointer = first === 0 ? this.pointer : this.pointer + BigInt(first * HEADER.size * 4);
    return this.libc.sendmmsg(fd, pointer, count, 0);
  }

  /** Returns how many slots were filled. */
  receive(fd: number, flags = 0): number {
    for (let header = 0; header < this.capacity * HEADER.size; header += HEADER.size) {
      this.words[header + HEADER.nameLength] = 28;
      this.words[header + HEADER.controlLength] = CONTROL_BYTES;
    }
    return Math.max(0, this.libc.recvmmsg(fd, this.pointer, this.capacity, flags, null));
  }

  receivedLength(slot: number): number {
    return this.words[slot * HEADER.size + RECEIVED_LENGTH] ?? 0;
  }

  /** The peer's `sockaddr`. */
  receivedName(slot: number): Buffer {
    const start = (this.extraOf(slot) + EXTRA.name) * 4;
    return this.bytes.subarray(start, start + 28);
  }

  /** One 32-bit word of the peer's `sockaddr`, read without allocating. */
  receivedNameWord(slot: number, index: number): number {
    return this.words[this.extraOf(slot) + EXTRA.name + index] ?? 0;
  }

  /** One 32-bit word of the first control message's data, if there is such a message. */
  receivedControlWord(slot: number, index: number): number | undefined {
    if (this.words[slot * HEADER.size + HEADER.controlLength] === 0) return undefined;
    return this.words[this.extraOf(slot) + EXTRA.control + CMSG_HEADER_BYTES / 4 + index];
  }

  private extraOf(slot: number): number {
    return this.capacity * HEADER.size + slot * EXTRA.size;
  }

  private setPointer(at: number, address: number): void {
    this.words[at] = address;
    this.words[at + 1] = address / 2 ** 32;
  }

  private addControl(at: number, level: number, type: number, size: number, value: number): number {
    this.words[at] = CMSG_HEADER_BYTES + size;
    this.words[at + 1] = 0;
    this.words[at + 2] = level;
    this.words[at + 3] = type;
    this.words[at + 4] = value;
    return at + 6;
  }
}
