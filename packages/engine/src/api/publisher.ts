import type { Device, DeviceOptions, Template, TemplateOptions } from './device.js';
import type { LedgerRow, PublisherStats } from './stats.js';

export interface Publisher extends AsyncDisposable {
  addDevice(options: DeviceOptions): Promise<Device>;
  /** Loads contents once, for any number of devices to share. It lasts as long as the publisher. */
  createTemplate(options: TemplateOptions): Promise<Template>;
  /** In the order they were added. */
  devices(): IterableIterator<Device>;
  device(name: string): Device | undefined;
  /** Tells of each device that is added or removed from now on, until the function it returns is called. */
  watchDevices(watcher: (device: Device, change: 'added' | 'removed') => void): () => void;
  /** Resolves when the shards and the queues can take more writes. */
  ready(): Promise<void>;
  /** Resolves when all that is due has been handed to the transports, except to readers that have stopped reading. */
  flush(): Promise<void>;
  stats(): PublisherStats;
  /** One row for each receiver that has not ended. */
  ledger(): LedgerRow[];
  /** Terminates the subscriptions, sends what waits, and frees every thread, socket and timer. */
  close(): Promise<void>;
}
