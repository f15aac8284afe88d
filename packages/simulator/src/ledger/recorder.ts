import { formatEndpoint } from '@yangcast/common';
import {
  PUBLISHER_ID_STEP,
  type ChannelObserver,
  type DeviceOptions,
  type LedgerRow,
  type ObservedChannel,
} from '@yangcast/engine';
import type { FaultKind, WireFault } from '@yangcast/transport-udp';
import { addRows, type Mishap, type PublisherRecord, type SubscriptionRecord } from './report.js';

/** Keeps account of what became of each message, by subscription and by Message ID. */
export class Recorder implements ChannelObserver {
  private readonly channels: ObservedChannel[] = [];
  private readonly mishaps = new Map<number, Partial<Record<Mishap, number[]>>>();
  private readonly rows = new Map<string, SubscriptionRecord>();
  private readonly faultCounts = new Map<string, Partial<Record<FaultKind, number>>>();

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

  readonly noteFault = ({ kind, publisherId, messageId, tag: subscription }: WireFault): void => {
    this.noteMishap(publisherId, messageId, kind);
    const key = `${publisherId} ${subscription}`;
    const counts = this.faultCounts.get(key) ?? {};
    counts[kind] = (counts[kind] ?? 0) + 1;
    this.faultCounts.set(key, counts);
  };

  opened(channel: ObservedChannel): void {
    this.channels.push(channel);
  }

  lost(publisherId: number, messageId: number): void {
    this.noteMishap(publisherId, messageId, 'unsent');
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
    return this.channels
      .filter(({ firstMessageId, nextMessageId }) => nextMessageId !== firstMessageId)
      .sort((a, b) => a.publisherId - b.publisherId)
      .map(({ publisherId, localAddress, endpoint, firstMessageId, nextMessageId, connections }) => {
        const { name: device = '', clockSkew = 0 } = deviceOf(publisherId % PUBLISHER_ID_STEP) ?? {};
        const lastMessageId = (nextMessageId - 1) >>> 0;
        const skew = clockSkew === 0 ? {} : { clockSkewMs: clockSkew };
        return {
          publisherId,
          device,
          address: localAddress,
          to: formatEndpoint(endpoint.remoteAddress, endpoint.remotePort),
          firstMessageId,
          lastMessageId,
          connections,
          ...skew,
          mishaps: this.mishaps.get(publisherId) ?? {},
        };
      });
  }

  private noteMishap(publisherId: number, messageId: number, mishap: Mishap): void {
    const mishaps = this.mishaps.get(publisherId) ?? {};
    (mishaps[mishap] ??= []).push(messageId);
    this.mishaps.set(publisherId, mishaps);
  }
}

export function bySubscription(a: SubscriptionRecord, b: SubscriptionRecord): number {
  const rank = ({ publisherId = 2 ** 32 - 1 }: SubscriptionRecord): number => publisherId;
  return rank(a) - rank(b) || a.subscription - b.subscription;
}
