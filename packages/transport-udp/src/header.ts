// The UDP-notif message header (draft-ietf-netconf-udp-notif §3.2) and its segmentation option (§4.1).

export type Encoding = 'json' | 'xml' | 'cbor';

export const HEADER_SIZE = 12;
export const SEGMENT_HEADER_SIZE = 16;
/** The segment number has 15 bits and cannot wrap. */
export const MAX_SEGMENTS = 32_768;
/** The most that one UDP datagram carries over IPv4. */
export const MAX_DATAGRAM_SIZE = 65_507;

const VERSION = 1;
const SEGMENTATION_OPTION = 1;
const SEGMENTATION_OPTION_SIZE = 4;
const ENCODING_BY_MEDIA_TYPE = [undefined, 'json', 'xml', 'cbor'] as const;

/** Writes the fixed part of a header. `length` is that of the whole datagram. */
export function writeHeader(
  bytes: Uint8Array,
  at: number,
  encoding: Encoding,
  length: number,
  publisherId: number,
  messageId: number,
): void {
  bytes[at] = (VERSION << 5) | (encoding === 'json' ? 1 : encoding === 'xml' ? 2 : 3);
  bytes[at + 1] = HEADER_SIZE;
  bytes[at + 2] = length >>> 8;
  bytes[at + 3] = length;
  writeUint32(bytes, at + 4, publisherId);
  writeUint32(bytes, at + 8, messageId);
}

/** Extends the header at `at` with the segmentation option. */
export function writeSegmentOption(bytes: Uint8Array, at: number, segment: number, last: boolean): void {
  bytes[at + 1] = SEGMENT_HEADER_SIZE;
  bytes[at + 12] = SEGMENTATION_OPTION;
  bytes[at + 13] = SEGMENTATION_OPTION_SIZE;
  bytes[at + 14] = segment >>> 7;
  bytes[at + 15] = (segment << 1) | (last ? 1 : 0);
}

export interface Header {
  /** 'unknown' for a private or unassigned media type. */
  readonly encoding: Encoding | 'unknown';
  readonly size: number;
  readonly publisherId: number;
  readonly messageId: number;
  /** A message without the segmentation option reads as segment 0, the last. */
  readonly segment: number;
  readonly last: boolean;
}

/** Reads the header of one datagram, or says what is wrong with it. */
export function readHeader(datagram: Uint8Array): Header | string {
  if (datagram.length < HEADER_SIZE) return `${datagram.length} bytes are too few for a UDP-notif header`;
  const first = datagram[0] ?? 0;
  const size = datagram[1] ?? 0;
  const length = readMessageLength(datagram, 0);
  if (first >>> 5 !== VERSION) return `UDP-notif version ${first >>> 5} is not supported`;
  if (length !== datagram.length)
    return `Message Length is ${length} in a datagram of ${datagram.length} bytes`;
  if (size < HEADER_SIZE || size > length) return `Header Len is ${size} in a datagram of ${length} bytes`;

  let position = 1;
  if (size > HEADER_SIZE) {
    // Segmentation is the only registered option, and §4 has a message with any other discarded.
    if (datagram[12] !== SEGMENTATION_OPTION) return `option ${datagram[12] ?? 0} is not supported`;
    if (size < SEGMENT_HEADER_SIZE || datagram[13] !== SEGMENTATION_OPTION_SIZE) {
      return 'the segmentation option is not 4 bytes long';
    }
    if (size > SEGMENT_HEADER_SIZE) return `option ${datagram[16] ?? 0} is not supported`;
    position = readUint16(datagram, 14);
  }
  return {
    encoding: ENCODING_BY_MEDIA_TYPE[first & 0x1f] ?? 'unknown',
    size,
    publisherId: readUint32(datagram, 4),
    messageId: readUint32(datagram, 8),
    segment: position >>> 1,
    last: (position & 1) === 1,
  };
}

export function readMessageLength(bytes: Uint8Array, at: number): number {
  return readUint16(bytes, at + 2);
}

function readUint16(bytes: Uint8Array, at: number): number {
  return ((bytes[at] ?? 0) << 8) | (bytes[at + 1] ?? 0);
}

function readUint32(bytes: Uint8Array, at: number): number {
  return ((readUint16(bytes, at) << 16) | readUint16(bytes, at + 2)) >>> 0;
}

function writeUint32(bytes: Uint8Array, at: number, value: number): void {
  bytes[at] = value >>> 24;
  bytes[at + 1] = value >>> 16;
  bytes[at + 2] = value >>> 8;
  bytes[at + 3] = value;
}
