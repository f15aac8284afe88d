import { readMessageLength } from '../header.js';

/**
 * Splits a run of datagrams that the kernel has joined (UDP_GRO) or has yet to cut (UDP_SEGMENT). Neither a capture
 * nor node:dgram tells their size, so that is taken from their headers, if they all agree.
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
