import { SharedRows, type Row } from '@yangcast/common';
import { UdpNotifSender } from '@yangcast/transport-udp';
import {
  localAddressOf,
  PublisherIdWord,
  type DeviceIdentity,
  type EndpointOptions,
  type Transport,
} from '@yangcast/workers';
import type { ChannelObserver, ObservedChannel } from '../api/options.js';

class PublisherId implements ObservedChannel {
  devices = 0;

  constructor(
    readonly publisherId: number,
    readonly endpoint: EndpointOptions,
    readonly localAddress: string | undefined,
    readonly firstMessageId: number,
    readonly row: Row<Uint32Array>,
  ) {
    row.page[row.at + PublisherIdWord.nextMessageId] = firstMessageId;
  }

  get nextMessageId(): number {
    return Atomics.load(this.row.page, this.row.at + PublisherIdWord.nextMessageId);
  }

  get connections(): number {
    return Atomics.load(this.row.page, this.row.at + PublisherIdWord.connections);
  }
}

/**
 * The Message ID counters of the built-in transport. They are in shared memory, so none is used twice after a
 * worker's crash, nor while a removed device and its successor both send.
 */
export class PublisherIds {
  private readonly memory = new SharedRows<Uint32Array>(Uint32Array);
  private readonly inUse = new Map<number, PublisherId>();

  constructor(
    private readonly transport: Transport,
    private readonly observer: ChannelObserver | undefined,
  ) {}

  acquire(id: number, endpoint: EndpointOptions, device: DeviceIdentity): Row<Uint32Array> | undefined {
    if (!(this.transport instanceof UdpNotifSender)) return undefined;
    let known = this.inUse.get(id);
    if (!known) {
      const first = this.transport.firstMessageId(id);
      const row = this.memory.allocate(PublisherIdWord.count);
      this.inUse.set(
        id,
        (known = new PublisherId(id, endpoint, localAddressOf(endpoint, device), first, row)),
      );
      this.observer?.opened(known);
    }
    known.devices++;
    return known.row;
  }

  release(id: number): void {
    const known = this.inUse.get(id);
    if (!known) this.transport.forget?.(id);
    else if (--known.devices === 0 && !this.observer) this.inUse.delete(id);
  }
}
