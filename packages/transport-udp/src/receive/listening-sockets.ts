import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { familyOf, formatEndpoint } from '@yangcast/common';
import {
  SO_RCVBUF,
  SO_RCVBUFFORCE,
  SO_REUSEADDR,
  SO_REUSEPORT,
  SOL_SOCKET,
  SOL_UDP,
  UDP_GRO,
} from '../linux/constants.js';
import type { Libc } from '../linux/libc.js';
import { LinuxSocket } from '../linux/socket.js';
import { socketError } from '../socket-error.js';

const SO_ATTACH_REUSEPORT_CBPF = 51;
/** Classic BPF reads the IP header at offsets from here. */
const SKF_NET_OFF = -0x100000;
const GOLDEN_RATIO = 0x9e3779b1;

export interface ListeningSocket {
  /** Node waits on the socket, and reads the first datagram of each batch. */
  readonly socket: Socket;
  readonly native: LinuxSocket | undefined;
}

/**
 * Linux cuts an ordinary user's buffer to net.core.rmem_max, but allows that much for each socket. So as many sockets
 * share the port as it takes to reach `bufferSize`.
 */
export async function openSockets(
  libc: Libc | undefined,
  address: string,
  port: number,
  bufferSize: number,
  maxSockets: number,
): Promise<[ListeningSocket, ...ListeningSocket[]]> {
  // The first binds alone, so that a port in use is refused, also where another receiver shares it in this way.
  const first = await openSocket(libc, address, port, bufferSize, false);
  const sockets: [ListeningSocket, ...ListeningSocket[]] = [first];
  const wanted = Math.min(maxSockets, Math.ceil(bufferSize / first.socket.getRecvBufferSize()));
  if (wanted < 2 || !first.native?.setOption(SOL_SOCKET, SO_REUSEPORT, 1)) return sockets;
  try {
    while (sockets.length < wanted)
      sockets.push(await openSocket(libc, address, first.socket.address().port, bufferSize, true));
  } catch {
    // As at the limit on open files: fewer sockets still work.
  }
  steerByPublisher(first.native, sockets.length);
  return sockets;
}

async function openSocket(
  libc: Libc | undefined,
  address: string,
  port: number,
  bufferSize: number,
  shared: boolean,
): Promise<ListeningSocket> {
  const native = libc && new LinuxSocket(libc, familyOf(address));
  if (native) {
    if (!native.setOption(SOL_SOCKET, SO_RCVBUFFORCE, bufferSize))
      native.setOption(SOL_SOCKET, SO_RCVBUF, bufferSize);
    native.setOption(SOL_UDP, UDP_GRO, 1);
    native.setOption(SOL_SOCKET, SO_REUSEPORT, Number(shared));
    native.bind(address, port);
  }
  const socket = createSocket(`udp${familyOf(address)}`);
  try {
    const listening = once(socket, 'listening');
    socket.bind({ ...(native ? { fd: native.fd } : { address, port }), exclusive: true });
    await listening;
  } catch (error) {
    socket.close();
    throw socketError(`bind to ${formatEndpoint(address, port)}`, error as NodeJS.ErrnoException);
  }
  // Node marks a socket that it adopts as shareable, which would let another one take our datagrams.
  if (native) native.setOption(SOL_SOCKET, SO_REUSEADDR, 0);
  else enlargeBuffer(socket, bufferSize);
  return { socket, native };
}

/** The kernel's own choice of socket goes by address and port, which a whole fleet may share. */
function steerByPublisher({ libc, fd, family }: LinuxSocket, count: number): void {
  const program = [
    [0x20, SKF_NET_OFF + (family === 4 ? 12 : 20)], // ld: the source address, or its end
    [0x07, 0], // tax
    [0x20, 4], // ld: the Publisher ID
    [0x0c, 0], // add x
    [0x24, GOLDEN_RATIO], // mul
    [0x74, 16], // rsh
    [0x94, count], // mod
    [0x16, 0], // ret a
  ].flat();
  // A struct sock_fprog, and behind it the instructions that it points to.
  const words = new Int32Array(new ArrayBuffer(16 + program.length * 4));
  new BigUint64Array(words.buffer).set([program.length / 2, libc.addressOf(words.buffer) + 16].map(BigInt));
  words.set(program, 4);
  libc.setsockopt(fd, SOL_SOCKET, SO_ATTACH_REUSEPORT_CBPF, words, 16);
}

function enlargeBuffer(socket: Socket, wanted: number): void {
  for (let size = wanted; size >= 4096; size >>= 1) {
    try {
      socket.setRecvBufferSize(size);
      return;
    } catch {
      // Linux takes any size and cuts it to its limit; other systems refuse one above theirs.
    }
  }
}
