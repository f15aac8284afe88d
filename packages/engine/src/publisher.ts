import { UdpNotifSender } from '@yangcast/transport-udp';
import type { Device, DeviceOptions, Template, TemplateOptions } from './api/device.js';
import type { PublisherOptions } from './api/options.js';
import type { Publisher } from './api/publisher.js';
import type { LedgerRow, PublisherStats, Tally } from './api/stats.js';
import { Coordinator } from './coordinator.js';
import { Fleet, type DeviceWatcher } from './fleet.js';

/** Starts the shards and loads the modules. Every option has a default. */
export async function createPublisher(options: PublisherOptions = {}): Promise<Publisher> {
  let fleet: Fleet | undefined;
  const coordinator = new Coordinator(options, () => fleet?.shutDown(({ port }) => port.lost));
  try {
    fleet = new Fleet(coordinator, await coordinator.catalog.model(options.yang ?? {}));
    return new RunningPublisher(coordinator, fleet);
  } catch (error) {
    await coordinator.close();
    throw error;
  }
}

class RunningPublisher implements Publisher {
  readonly #coordinator: Coordinator;
  readonly #fleet: Fleet;
  #closed: Promise<void> | undefined = undefined;

  constructor(coordinator: Coordinator, fleet: Fleet) {
    this.#coordinator = coordinator;
    this.#fleet = fleet;
  }

  addDevice(options: DeviceOptions): Promise<Device> {
    return this.#fleet.add(options);
  }

  createTemplate(options: TemplateOptions): Promise<Template> {
    return this.#fleet.createTemplate(options);
  }

  devices(): IterableIterator<Device> {
    return this.#fleet.devices();
  }

  device(name: string): Device | undefined {
    return this.#fleet.device(name);
  }

  watchDevices(watcher: DeviceWatcher): () => void {
    return this.#fleet.watch(watcher);
  }

  async ready(): Promise<void> {
    const coordinator = this.#coordinator;
    await coordinator.gatesPassed();
    await coordinator.until(
      () => !coordinator.egressCrowded() && !coordinator.pool.links.some((link) => link.crowded),
    );
  }

  flush(): Promise<void> {
    return this.#closed ?? this.#coordinator.flush();
  }

  stats(): PublisherStats {
    const { totals, receivers, egress, pool, transport } = this.#coordinator;
    return {
      ...copyOf(totals),
      devices: this.#fleet.size,
      receivers: receivers.size,
      queuedMessages: egress.queuedMessages,
      queuedBytes: egress.queuedBytes,
      delayMs: egress.delayMs,
      shards: pool.links.map((link) => link.stats()),
      udp: transport instanceof UdpNotifSender ? transport.stats() : undefined,
    };
  }

  ledger(): LedgerRow[] {
    return Array.from(this.#coordinator.receivers, ({ account }) => {
      const { device, subscription, receiver, publisherId } = account;
      return { device, subscription, receiver, publisherId, ...copyOf(account) };
    });
  }

  close(): Promise<void> {
    return (this.#closed ??= this.#coordinator.close(() => this.#fleet.shutDown()));
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}

function copyOf({ generated, sent, bytes, dropped, suspensions }: Tally): Tally {
  return { generated, sent, bytes, dropped: { ...dropped }, suspensions };
}
