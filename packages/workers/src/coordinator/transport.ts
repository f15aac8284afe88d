import type { ChannelOptions, Transmission } from '@yangcast/transport-udp';
import type { Encoding } from '@yangcast/yang';

export interface TransportContext {
  /** Milliseconds since the epoch, on the publisher's clock. */
  readonly now: () => number;
  /** To be called when `congested` has become false. */
  readonly onWritable: () => void;
  readonly onWarning: (message: string) => void;
}

/** Carries the messages of configured subscriptions. Only `open` is required. */
export interface Transport {
  /** One channel for each pair of device and receiver instance. */
  open(options: ChannelOptions): Channel;
  /** What is left out is not advertised. */
  readonly features?: Readonly<Partial<Record<'dscp' | 'sourceInterface' | 'vrf' | 'dtls', boolean>>>;
  /** While true, nothing is sent. */
  readonly congested?: boolean;
  /** Called after each run of sends. */
  flush?(): void;
  drain?(): Promise<void>;
  /** The Publisher ID is out of use. */
  forget?(publisherId: number): void;
  close?(): Promise<void>;
}

export interface Channel {
  /** If false, the channel calls `onUp` later. */
  readonly up?: boolean;
  readonly maxMessageSize?: number;
  /**
   * Sends the message that the parts make up. They hold only until it is complete, so copy what you keep. A
   * channel may stop after `budget` bytes and return the rest.
   */
  send(
    parts: readonly Uint8Array[],
    encoding: Encoding,
    dscp: number,
    budget: number,
    subscriptionId: number,
  ): Transmission | undefined;
  close?(): void;
}
