import { RangeSet, type ReceivedMessage, type ReceiverStats } from '@yangcast/transport-udp';
import { REPORT_VERSION, type ReceiverReport } from './report.js';

/** Bounds the memory that datagrams from unknown senders can take. */
const MAX_PUBLISHERS = 1 << 20;

/** Which messages a receiver has received completely. */
export class Arrivals {
  private readonly bySource = new Map<string, Map<number, RangeSet>>();
  private publishers = 0;

  note({ sourceAddress, publisherId, messageId }: ReceivedMessage): void {
    const known = this.bySource.get(sourceAddress)?.get(publisherId);
    const ids = known ?? this.admit(sourceAddress, publisherId);
    if (ids?.has(messageId) === false) ids.add(messageId, messageId);
  }

  report(stats: ReceiverStats): ReceiverReport {
    const { messages, datagrams, bytes, sources } = stats;
    const { missing, duplicates, reordered, incomplete, malformed, restarts } = stats;
    const publishers = [...this.bySource].flatMap(([address, siblings]) =>
      Array.from(siblings, ([publisherId, ids]) => ({ publisherId, address, messageIds: ids.ranges })),
    );
    return {
      format: 'yangcast-receiver-report',
      version: REPORT_VERSION,
      received: { messages, datagrams, bytes },
      ...{ sources, missing, duplicates, reordered, incomplete, malformed, restarts },
      socketDrops: stats.socketDrops ?? null,
      publishers: publishers.sort((a, b) => a.publisherId - b.publisherId),
    };
  }

  private admit(address: string, publisherId: number): RangeSet | undefined {
    if (this.publishers >= MAX_PUBLISHERS) return undefined;
    this.publishers++;
    const ids = new RangeSet();
    this.bySource.set(
      address,
      (this.bySource.get(address) ?? new Map<number, RangeSet>()).set(publisherId, ids),
    );
    return ids;
  }
}
