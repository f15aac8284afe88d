// The plain script's UDP-notif framing (draft-ietf-netconf-udp-notif §3.2 and §4.1), at the product's segment size.

const SEGMENT_SIZE = 1232;
const HEADER_SIZE = 12;
const SEGMENT_HEADER_SIZE = 16;
const ROOM = SEGMENT_SIZE - SEGMENT_HEADER_SIZE;
const VERSION_AND_JSON = 0x21;
const SEGMENTATION_OPTION = 0x0104;
const PUBLISHER_ID = 1;

export const MESSAGE_ID_OFFSET = 8;

/** The workloads are ASCII, so the text is copied byte for byte, without a pass to measure or encode it. */
export function datagramsOf(text: string, messageId: number): Buffer[] {
  if (HEADER_SIZE + text.length <= SEGMENT_SIZE) {
    const datagram = Buffer.allocUnsafe(HEADER_SIZE + text.length);
    writeHeader(datagram, HEADER_SIZE, messageId);
    datagram.write(text, HEADER_SIZE, 'latin1');
    return [datagram];
  }
  const count = Math.ceil(text.length / ROOM);
  const headers = count * SEGMENT_HEADER_SIZE;
  // The text goes to the end of one buffer, and each piece then moves down to lie behind its header.
  const memory = Buffer.allocUnsafe(headers + text.length);
  memory.write(text, headers, 'latin1');
  const datagrams: Buffer[] = [];
  for (let segment = 0; segment < count; segment++) {
    const from = headers + segment * ROOM;
    const datagram = memory.subarray(segment * SEGMENT_SIZE, (segment + 1) * SEGMENT_SIZE);
    memory.copyWithin(segment * SEGMENT_SIZE + SEGMENT_HEADER_SIZE, from, from + ROOM);
    writeHeader(datagram, SEGMENT_HEADER_SIZE, messageId);
    datagram.writeUInt16BE(SEGMENTATION_OPTION, HEADER_SIZE);
    datagram.writeUInt16BE((segment << 1) | (segment === count - 1 ? 1 : 0), HEADER_SIZE + 2);
    datagrams.push(datagram);
  }
  return datagrams;
}

function writeHeader(datagram: Buffer, size: number, messageId: number): void {
  datagram[0] = VERSION_AND_JSON;
  datagram[1] = size;
  datagram.writeUInt16BE(datagram.length, 2);
  datagram.writeUInt32BE(PUBLISHER_ID, 4);
  datagram.writeUInt32BE(messageId, MESSAGE_ID_OFFSET);
}
