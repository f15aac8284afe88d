import { closeSync, openSync, writeSync } from 'node:fs';
import { addressBytes, asError, familyOf } from '@yangcast/common';
import type { Flow, Route, Run } from '../send/flow.js';
import { UDP, UDP_HEADER_SIZE } from './ip-packet.js';

const BUFFER_SIZE = 1 << 20;
const RECORD_HEADER_SIZE = 16;
const ETHERNET_HEADER_SIZE = 14;
/** Stands in for the ephemeral port, which would differ from run to run. */
const SOURCE_PORT = 49_152;

/** Writes datagrams to a pcap file as Ethernet frames. The same datagrams and times give the same bytes. */
export class PcapWriter {
  private readonly fd: number;
  private readonly buffer = Buffer.alloc(BUFFER_SIZE);
  private readonly view = new DataView(this.buffer.buffer, this.buffer.byteOffset, BUFFER_SIZE);
  private used = 0;
  /** Why the file is incomplete, if it is. */
  failure: Error | undefined;

  constructor(
    private readonly path: string,
    private readonly now: () => number,
    private readonly warn: (message: string) => void,
  ) {
    try {
      this.fd = openSync(path, 'w');
    } catch (cause) {
      throw this.writeError(cause);
    }
    // Magic for microsecond stamps, version 2.4, two unused words, snapshot length, Ethernet.
    for (const word of [0xa1b2c3d4, 0x00040002, 0, 0, 262_144, 1]) {
      this.used = this.buffer.writeUInt32LE(word, this.used);
    }
  }

  /** A flow that records everything on its way to `flow`. */
  tap(flow: Flow, route: Route): Flow {
    const template = frameTemplate(route);
    return {
      allocate: (length) => flow.allocate(length),
      submit: (run) => {
        this.record(template, run);
        flow.submit(run);
      },
      close: () => flow.close(),
    };
  }

  flush(): void {
    try {
      for (let at = 0; at < this.used && !this.failure;) {
        at += writeSync(this.fd, this.buffer, at, this.used - at);
      }
    } catch (cause) {
      this.failure = this.writeError(cause);
      this.warn(this.failure.message);
    }
    this.used = 0;
  }

  close(): void {
    this.flush();
    closeSync(this.fd);
  }

  private record(template: Uint8Array, run: Run): void {
    const microseconds = Math.max(0, Math.round(this.now() * 1000));
    for (const datagram of run.datagrams()) {
      const frameSize = template.length + datagram.length;
      if (this.used + RECORD_HEADER_SIZE + frameSize > BUFFER_SIZE) this.flush();
      const { view, used } = this;
      view.setUint32(used, microseconds / 1e6, true);
      view.setUint32(used + 4, microseconds % 1e6, true);
      view.setUint32(used + 8, frameSize, true);
      view.setUint32(used + 12, frameSize, true);
      const frame = used + RECORD_HEADER_SIZE;
      const payload = frame + template.length;
      this.buffer.set(template, frame);
      this.buffer.set(datagram, payload);
      this.used = frame + frameSize;
      completePacket(view, frame + ETHERNET_HEADER_SIZE, payload - UDP_HEADER_SIZE, this.used, run.dscp);
    }
  }

  private writeError(cause: unknown): Error {
    return new Error(`cannot write the capture ${this.path}: ${asError(cause).message}`, { cause });
  }
}

/** The Ethernet, IP and UDP headers of a route, without DSCP, lengths and checksums. */
function frameTemplate({ localAddress, localPort, remoteAddress, remotePort }: Route): Uint8Array {
  const ipv4 = familyOf(remoteAddress) === 4;
  const ethernet = [2, 0, 0, 0, 0, 2, 2, 0, 0, 0, 0, 1, ...(ipv4 ? [0x08, 0x00] : [0x86, 0xdd])];
  const ip = ipv4 ? [0x45, 0, 0, 0, 0, 0, 0x40, 0, 64, UDP, 0, 0] : [0x60, 0, 0, 0, 0, 0, UDP, 64];
  const source = addressBytes(localAddress ?? (ipv4 ? '127.0.0.1' : '::1'));
  const udp = [localPort || SOURCE_PORT, remotePort, 0, 0].flatMap((field) => [field >> 8, field & 0xff]);
  return Uint8Array.from([...ethernet, ...ip, ...source, ...addressBytes(remoteAddress), ...udp]);
}

function completePacket(view: DataView, ip: number, udp: number, end: number, dscp: number): void {
  const ipv4 = udp - ip === 20;
  if (ipv4) {
    view.setUint8(ip + 1, dscp << 2);
    view.setUint16(ip + 2, end - ip);
    view.setUint16(ip + 10, checksum(view, ip, udp, 0));
  } else {
    view.setUint16(ip, 0x6000 | (dscp << 6));
    view.setUint16(ip + 4, end - udp);
  }
  view.setUint16(udp + 4, end - udp);
  // The addresses of the pseudo-header lie right before the UDP header. Zero would mean "no checksum".
  view.setUint16(udp + 6, checksum(view, udp - (ipv4 ? 8 : 32), end, UDP + end - udp) || 0xffff);
}

/** The Internet checksum (RFC 1071). */
function checksum(view: DataView, start: number, end: number, initial: number): number {
  let sum = initial;
  let at = start;
  for (; at + 4 <= end; at += 4) sum += view.getUint32(at);
  for (let shift = 8; at < end; at++, shift ^= 8) sum += view.getUint8(at) << shift;
  while (sum > 0xffff) sum = (sum % 0x10000) + Math.floor(sum / 0x10000);
  return ~sum & 0xffff;
}
