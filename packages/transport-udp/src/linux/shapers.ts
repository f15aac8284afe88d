import { addressBytes, familyOf } from '@yangcast/common';
import { AF_INET, AF_INET6, SOCK_CLOEXEC, SOCK_DGRAM, SOCK_NONBLOCK } from './constants.js';
import type { Libc } from './libc.js';

// From rtnetlink(7).
const AF_NETLINK = 16;
const RTM_GETROUTE = 26;
const RTM_GETQDISC = 38;
const NLM_F_REQUEST = 1;
const NLM_F_DUMP = 0x300;
const NLMSG_MIN_TYPE = 16;
const HEADER_BYTES = 16;
const RTMSG_BYTES = 12;
const TCMSG_BYTES = 20;
const RTA_DST = 1;
const RTA_OIF = 4;
const TCA_KIND = 1;

/** The queueing disciplines that cut up an offloaded send, and drop the pieces that find no room without an error. */
const SHAPERS = ['tbf\0', 'cake\0', 'taprio\0'];

const received = Buffer.alloc(32 << 10);

/** Those of the addresses whose interface has such a shaper. */
export function behindShapers(libc: Libc, addresses: readonly string[]): string[] {
  const shaped = ask(libc, RTM_GETQDISC, NLM_F_DUMP, Buffer.alloc(TCMSG_BYTES))
    .filter((qdisc) => SHAPERS.includes(attribute(qdisc, TCMSG_BYTES, TCA_KIND)?.toString() ?? ''))
    .map((qdisc) => qdisc.readInt32LE(4));
  return shaped.length === 0
    ? []
    : addresses.filter((address) => shaped.includes(interfaceTo(libc, address)));
}

function interfaceTo(libc: Libc, address: string): number {
  const bytes = addressBytes(address);
  const request = Buffer.alloc(RTMSG_BYTES + 4 + bytes.length);
  request.set([familyOf(address) === 4 ? AF_INET : AF_INET6, 8 * bytes.length]);
  request.set([4 + bytes.length, 0, RTA_DST, 0, ...bytes], RTMSG_BYTES);
  const [route] = ask(libc, RTM_GETROUTE, 0, request);
  return (route && attribute(route, RTMSG_BYTES, RTA_OIF))?.readInt32LE(0) ?? 0;
}

/** The kernel answers inside the calls, so nothing is waited for. A refusal gives no messages. */
function ask(libc: Libc, type: number, flags: number, body: Buffer): Buffer[] {
  const fd = libc.socket(AF_NETLINK, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
  if (fd < 0) return [];
  const request = Buffer.concat([Buffer.alloc(HEADER_BYTES), body]);
  request.writeUInt32LE(request.length, 0);
  request.writeUInt16LE(type, 4);
  request.writeUInt16LE(NLM_F_REQUEST | flags, 6);
  libc.write(fd, request, request.length);
  const messages: Buffer[] = [];
  for (let length; (length = libc.read(fd, received, received.length)) > 0;) {
    for (let at = 0, size; at < length && (size = received.readUInt32LE(at)) > 0; at += (size + 3) & ~3) {
      if (received.readUInt16LE(at + 4) >= NLMSG_MIN_TYPE)
        messages.push(Buffer.from(received.subarray(at + HEADER_BYTES, at + size)));
    }
  }
  libc.close(fd);
  return messages;
}

function attribute(message: Buffer, first: number, type: number): Buffer | undefined {
  for (
    let at = first, size;
    at < message.length && (size = message.readUInt16LE(at)) > 0;
    at += (size + 3) & ~3
  )
    if (message.readUInt16LE(at + 2) === type) return message.subarray(at + 4, at + size);
  return undefined;
}
