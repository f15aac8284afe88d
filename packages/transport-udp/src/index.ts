export type { DtlsOptions, KeyMaterial } from './dtls/options.js';
export type { Encoding } from './header.js';
export type { ChannelOptions, LostMessage } from './send/channel-options.js';
export type { Transmission, UdpChannel } from './send/channel.js';
export type { FaultKind, WireFault, WireFaults } from './send/faults.js';
export { UdpNotifSender, type SenderOptions, type SenderStats } from './send/sender.js';
export { SocketError } from './socket-error.js';
export { isHostAddress, mayUseAnySource } from './source-address.js';
export { readCapture, type CapturedDatagram, type CaptureOptions } from './capture/read-capture.js';
export { BareSender, type BareSenderOptions } from './linux/bare-sender.js';
export { closeSocket } from './linux/libc.js';
export { decodePayload } from './receive/decode-payload.js';
export { Reassembler } from './receive/reassembler.js';
export type {
  PublisherGaps,
  ReassemblerOptions,
  ReassemblyStats,
  ReceivedMessage,
} from './receive/reassembly-contract.js';
export { UdpNotifReceiver, type ReceiverOptions, type ReceiverStats } from './receive/receiver.js';
export { splitRun } from './receive/split-run.js';
export { RangeSet, type Range } from './receive/range-set.js';
