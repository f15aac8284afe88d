import { canonicalAddress, familyOf, isUnspecified, type Row } from '@yangcast/common';
import type { DtlsOptions } from '../dtls/options.js';
import { SEGMENT_HEADER_SIZE } from '../header.js';
import type { Route } from './flow.js';

export interface LostMessage {
  readonly messageId: number;
  readonly tag: number;
  readonly cause: string;
}

/** The callbacks run from a microtask, never inside a call to the sender or a channel. */
export interface ChannelOptions {
  /** An IP address or a host name. */
  remoteAddress: string;
  remotePort: number;
  /** Left to the system when it is absent or not of the destination's family. */
  localAddress?: string;
  localPort?: number;
  sourceInterface?: string;
  vrf?: string;
  publisherId: number;
  /** @internal A counter of Message IDs that other threads may use too, in place of the sender's own. */
  messageIds?: Row<Uint32Array> | undefined;
  /** On by default. */
  segmentation?: boolean;
  /** The longest UDP payload, with the UDP-notif header and any DTLS record. 1232 by default. */
  maxSegmentSize?: number;
  dtls?: DtlsOptions;
  /** The channel came up. Not called for one that is up when `open` returns. */
  onUp(): void;
  /** The channel failed, for good: close it and open another. Called at most once. */
  onDown(error: Error): void;
  /** A message did not leave in full. Called once for each, also after `close`. */
  onLost(message: LostMessage): void;
}

export function checkChannelOptions(options: ChannelOptions, dtlsOverhead: number): void {
  checkRange('the remote port', options.remotePort, 1, 65_535);
  checkRange('the local port', options.localPort, 0, 65_535);
  checkRange('the publisher id', options.publisherId, 0, 2 ** 32 - 1);
  checkRange('max-segment-size', options.maxSegmentSize, SEGMENT_HEADER_SIZE + dtlsOverhead + 1, 65_535);
  if (options.remoteAddress === '') throw new RangeError('the remote address is empty');
  if (options.localAddress !== undefined && canonicalAddress(options.localAddress) === undefined) {
    throw new RangeError(`the local address ${JSON.stringify(options.localAddress)} is not an IP address`);
  }
}

export function checkRange(name: string, value: number | undefined, min: number, max: number): void {
  if (value === undefined || (Number.isInteger(value) && value >= min && value <= max)) return;
  throw new RangeError(`${name} must be a whole number from ${min} to ${max}, not ${value}`);
}

export function routeOf(options: ChannelOptions, remoteAddress: string): Route {
  const local = canonicalAddress(options.localAddress ?? '::') ?? '::';
  const usable = familyOf(local) === familyOf(remoteAddress) && !isUnspecified(local);
  return {
    remoteAddress,
    remotePort: options.remotePort,
    localAddress: usable ? local : undefined,
    localPort: options.localPort ?? 0,
    // An interface implies the VRF that it belongs to.
    device: options.sourceInterface ?? options.vrf,
  };
}
