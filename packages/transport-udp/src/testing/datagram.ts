/** A UDP-notif datagram, laid out from the draft's figures without the package's own writer. */
export function datagram(
  messageId: number,
  payload: Uint8Array | string,
  segment?: [number: number, last: boolean],
  publisherId = 1,
) {
  const header = Buffer.alloc(segment ? 16 : 12);
  header[0] = 0x21;
  header[1] = header.length;
  header.writeUInt16BE(header.length + Buffer.byteLength(payload), 2);
  header.writeUInt32BE(publisherId, 4);
  header.writeUInt32BE(messageId, 8);
  if (segment) header.writeUInt32BE(0x01040000 + segment[0] * 2 + Number(segment[1]), 12);
  return Buffer.concat([header, Buffer.from(payload)]);
}
