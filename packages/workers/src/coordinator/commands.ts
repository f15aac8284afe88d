import type { Row } from '@yangcast/common';
import type { ChannelOptions, WireFault } from '@yangcast/transport-udp';
import type { Principal } from '../protocol/commands.js';
import type { HeaderStyle } from './framing/index.js';
import type { Terms } from './terms.js';

// What the host tells a coordinator, and what it hears back. All of it is plain data, which can change threads.

export interface DeviceIdentity {
  readonly id: number;
  readonly name: string;
  readonly address: string | undefined;
  readonly publisherId: number;
  readonly stagger: number;
  readonly clockSkew: number;
  /** See `DeviceCell`. */
  readonly row: Row;
}

export interface ReceiverSpec {
  readonly id: number;
  readonly device: DeviceIdentity;
  readonly subscription: number;
  readonly name: string;
  /** Undefined for a configured receiver, which has the access rights of the user of its name. */
  readonly reader: Principal | undefined;
  readonly header: HeaderStyle;
  /** Undefined for a dynamic subscription. */
  readonly connection: ConnectionSpec | undefined;
  /** See `ReceiverCell`. */
  readonly row: Row;
}

export type EndpointOptions = Omit<
  ChannelOptions,
  'publisherId' | 'messageIds' | 'onUp' | 'onDown' | 'onLost'
>;

/** The way from one device to one receiver instance. */
export interface ConnectionSpec {
  readonly options: EndpointOptions;
  /** Whether the device's shards are the Publisher Agents of draft-ietf-netconf-distributed-notif. */
  readonly distributed: boolean;
  /** One, unless the device is distributed. With the built-in transport each has a row: see `PublisherIdWord`. */
  readonly agents: readonly { readonly publisherId: number; readonly row: Row<Uint32Array> | undefined }[];
  /** The envelope's last sequence number, by agent. */
  readonly sequences: Row;
}

/** `recover` opens a receiver that a dead worker had, from what its row tells. */
export interface OpenCommand {
  readonly type: 'open' | 'recover';
  readonly id: number;
  readonly spec: ReceiverSpec;
  readonly connection: ConnectionSpec;
  readonly terms: Terms;
}

export interface EndCommand {
  readonly type: 'terminate' | 'complete';
  readonly id: number;
  readonly reason: string | undefined;
}

/** About one receiver of a configured subscription. */
export type ReceiverCommand =
  | OpenCommand
  | EndCommand
  | { readonly type: 'revise'; readonly id: number; readonly terms: Terms }
  | { readonly type: 'interrupt' | 'reset'; readonly id: number };

/** A worker's coordinator also takes requests, each of which is answered by `done`. */
export type CoordinatorRequest =
  { readonly type: 'flush'; readonly id: number } | { readonly type: 'close'; readonly id: number };

export type CoordinatorCommand = ReceiverCommand | CoordinatorRequest;

export type Notice =
  /** Its last message has left. */
  | { readonly type: 'retired'; readonly receiver: number }
  /** Its state or counters have changed while a feed selects them, or its own feed is about to select them. */
  | { readonly type: 'changed' | 'selected'; readonly receiver: number }
  | { readonly type: 'warning'; readonly message: string; readonly once: boolean }
  | { readonly type: 'lost'; readonly publisherId: number; readonly messageId: number }
  | { readonly type: 'fault'; readonly fault: WireFault };

export type WorkerNotice =
  | Notice
  | { readonly type: 'done'; readonly request: number }
  /** Whether the device's writers should wait for its queues. */
  | { readonly type: 'pressure'; readonly device: number; readonly pressed: boolean }
  /** Node does not close a dead worker's native sockets, so the host must. */
  | { readonly type: 'socket'; readonly fd: number; readonly open: boolean }
  /** The shard has something for the host, and wants a batch to reply to. */
  | { readonly type: 'due' };
