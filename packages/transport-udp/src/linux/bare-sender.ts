import { constants } from 'node:os';
import { canonicalAddress, familyOf } from '@yangcast/common';
import { MAX_DATAGRAM_SIZE } from '../header.js';
import { socketError } from '../socket-error.js';
import { UDP_MAX_SEGMENTS } from './constants.js';
import { requireLibc } from './libc.js';
import { makeEnvelope, MessageVector } from './message-vector.js';
import { LinuxSocket } from './socket.js';

interface BareSenderOptions {
  /** An IP address. */
  remoteAddress: string;
  remotePort: number;
  /** Whether datagrams of equal size go as one with UDP_SEGMENT. On by default. */
  segmentOffload?: boolean;
}

/** The baseline for benchmarks: ready-made datagrams, laid out once, and then nothing but sendmmsg. Linux only. */
export class BareSender {
  /** The copies that are sent, for a caller that wants to change their Message IDs between rounds. */
  readonly datagrams: Uint8Array[] = [];
  private readonly socket: LinuxSocket;
  private readonly vector: MessageVector;

  constructor(datagrams: readonly Uint8Array[], options: BareSenderOptions) {
    const libc = requireLibc();
    const address = canonicalAddress(options.remoteAddress);
    if (address === undefined) throw new RangeError(`${options.remoteAddress} is not an IP address`);
    const memory = new ArrayBuffer(datagrams.reduce((sum, { length }) => sum + length, 0));
    const sends: { offset: number; length: number; size: number }[] = [];
    let offset = 0;
    for (const datagram of datagrams) {
      const { length } = datagram;
      const copy = new Uint8Array(memory, offset, length);
      copy.set(datagram);
      this.datagrams.push(copy);
      const last = options.segmentOffload === false ? undefined : sends.at(-1);
      const room = last ? Math.min(MAX_DATAGRAM_SIZE, last.size * UDP_MAX_SEGMENTS) - last.length : 0;
      if (last && last.length % last.size === 0 && length <= Math.min(last.size, room)) last.length += length;
      else sends.push({ offset, length, size: length });
      offset += length;
    }

    const envelope = makeEnvelope(libc, address, options.remotePort);
    const base = libc.addressOf(memory);
    this.vector = new MessageVector(libc, sends.length);
    for (const [slot, send] of sends.entries()) {
      this.vector.setOutgoing(slot, envelope, base + send.offset, send.length, send.size, 0);
    }
    this.socket = LinuxSocket.forSending(libc, familyOf(address));
  }

  /** Sends every datagram once. Spins while the socket buffer is full. */
  send(): void {
    const { vector, socket } = this;
    for (let slot = 0; slot < vector.capacity;) {
      const sent = vector.send(socket.fd, vector.capacity - slot, slot);
      if (sent >= 0) slot += sent;
      else if (socket.libc.errno() !== constants.errno.EAGAIN) throw socketError('send', socket.libc.errno());
    }
  }

  close(): void {
    this.socket.close();
  }
}
