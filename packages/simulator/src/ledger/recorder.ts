import type { DeviceOptions, LedgerRow } from '@yangcast/engine';
import {
  formatEndpoint,
  UdpNotifSender,
  type ChannelOptions,
  type FaultKind,
  type SenderOptions,
  type UdpChannel,
  type WireFault,
} from '@yangcast/transport-udp';
import { addRows, type Mishap, type PublisherRecord, type SubscriptionRecord } from './report.js';

/** A device's further Publisher IDs add multiples of this to its first. */
const PUBLISHER_ID_STEP = 2 ** 24;

interface Stream {
  readonly to: string;
  readonly address: string | undefined;
  readonly firstMessageId: number;
  /** It goes on telling the next Message ID after it has closed. */
  readonly channel: UdpChannel;
  connections: number;
  readonly mishaps: Partial<Record<Mishap, number[]>>;
}

/** Keeps account of what became of each message, by subscription and by Message ID. */
export class Recorder {
  private readonly streams = new Map<number, Stream>();
  private readonly rows = new Map<string, SubscriptionRecord>();
  private readonly faultCounts = new Map<string, Partial<Record<FaultKind, number>>>();

  createSender(options: SenderOptions): UdpNotifSender {
    const faults = options.faults && {
      ...options.faults,
      onFault: (fault: WireFault) => this.noteFault(fault),
    };
    return new RecordedSender({ ...options, faults }, this);
  }

  /** A receiver that comes back, as after a reboot, goes on in the same row. */
  readonly noteReceiverEnd = (ended: LedgerRow): void => {
    const { device, subscription, receiver, publisherId, generated, sent, bytes, dropped, suspensions } =
      ended;
    const row = {
      device,
      subscription,
      receiver,
      publisherId,
      generated,
      sent,
      bytes,
      dropped,
      suspensions,
      faults: {},
    };
    const key = `${publisherId ?? device} ${subscription} ${receiver}`;
    const earlier = this.rows.get(key);
    this.rows.set(key, earlier ? addRows(earlier, row) : row);
  };

  noteOpened(
    { publisherId, remoteAddress, remotePort, localAddress }: ChannelOptions,
    channel: UdpChannel,
  ): void {
    const known = this.streams.get(publisherId);
    if (known) {
      known.connections++;
      return;
    }
    const to = formatEndpoint(remoteAddress, remotePort);
    const firstMessageId = channel.nextMessageId;
    this.streams.set(publisherId, {
      to,
      address: localAddress,
      firstMessageId,
      channel,
      connections: 1,
      mishaps: {},
    });
  }

  noteMishap(publisherId: number, messageId: number, mishap: Mishap): void {
    const stream = this.streams.get(publisherId);
    if (stream) (stream.mishaps[mishap] ??= []).push(messageId);
  }

  subscriptions(): SubscriptionRecord[] {
    const unclaimed = new Map(this.faultCounts);
    const rows = Array.from(this.rows.values(), (row) => {
      const key = `${row.publisherId ?? ''} ${row.subscription}`;
      const faults = unclaimed.get(key);
      // Two receivers of a subscription may share a channel, and a fault must count once.
      return unclaimed.delete(key) && faults ? { ...row, faults } : row;
    });
    return rows.sort(bySubscription);
  }

  /** `deviceOf` is asked with a device's first Publisher ID. */
  publishers(deviceOf: (publisherId: number) => DeviceOptions | undefined): PublisherRecord[] {
    return [...this.streams]
      .filter(([, { channel, firstMessageId }]) => channel.nextMessageId !== firstMessageId)
      .sort(([a], [b]) => a - b)
      .map(([publisherId, { address, to, firstMessageId, channel, connections, mishaps }]) => {
        const { name: device = '', clockSkew = 0 } = deviceOf(publisherId % PUBLISHER_ID_STEP) ?? {};
        const lastMessageId = (channel.nextMessageId - 1) >>> 0;
        const skew = clockSkew === 0 ? {} : { clockSkewMs: clockSkew };
        return {
          publisherId,
          device,
          address,
          to,
          firstMessageId,
          lastMessageId,
          connections,
          ...skew,
          mishaps,
        };
      });
  }

  private noteFault({ kind, publisherId, messageId, tag: subscription }: WireFault): void {
    this.noteMishap(publisherId, messageId, kind);
    const key = `${publisherId} ${subscription}`;
    const counts = this.faultCounts.get(key) ?? {};
    counts[kind] = (counts[kind] ?? 0) + 1;
    this.faultCounts.set(key, counts);
  }
}

export function bySubscription(a: SubscriptionRecord, b: SubscriptionRecord): number {
  const rank = ({ publisherId = 2 ** 32 - 1 }: SubscriptionRecord): number => publisherId;
  return rank(a) - rank(b) || a.subscription - b.subscription;
}

class RecordedSender extends UdpNotifSender {
  constructor(
    options: SenderOptions,
    private readonly recorder: Recorder,
  ) {
    super(options);
  }

  override open(options: ChannelOptions): UdpChannel {
    const channel = super.open({
      ...options,
      onLost: (message) => {
        this.recorder.noteMishap(options.publisherId, message.messageId, 'unsent');
        options.onLost(message);
      },
    });
    this.recorder.noteOpened(options, channel);
    return channel;
  }

  override forget(): void {
    // Message IDs count on across a reboot, so that each one names a single message of the run.
  }
}
