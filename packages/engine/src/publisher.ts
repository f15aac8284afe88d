import type { Device, DeviceOptions, Template, TemplateOptions } from './api/device.js';
import type { PublisherOptions } from './api/options.js';
import type { Publisher } from './api/publisher.js';
import type { LedgerRow, PublisherStats } from './api/stats.js';
import { Engine } from './engine.js';
import { Fleet, type DeviceWatcher } from './fleet.js';

/** Starts the shards and loads the modules. Every option has a default. */
export async function createPublisher(options: PublisherOptions = {}): Promise<Publisher> {
  let fleet: Fleet | undefined;
  const engine = new Engine(options, () => fleet?.shutDown(({ port }) => port.lost));
  try {
    fleet = new Fleet(engine, await engine.catalog.model(options.yang ?? {}));
    return new RunningPublisher(engine, fleet);
  } catch (error) {
    await engine.close();
    throw error;
  }
}

class RunningPublisher implements Publisher {
  readonly #engine: Engine;
  readonly #fleet: Fleet;
  #closed: Promise<void> | undefined = undefined;

  constructor(engine: Engine, fleet: Fleet) {
    this.#engine = engine;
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
    const engine = this.#engine;
    await engine.callsStarted();
    await engine.until(() => !engine.egressCrowded() && !engine.pool.crowded);
  }

  flush(): Promise<void> {
    return this.#closed ?? this.#engine.flush();
  }

  stats(): PublisherStats {
    return { ...this.#engine.stats(), devices: this.#fleet.size };
  }

  ledger(): LedgerRow[] {
    return this.#engine.ledger.rows();
  }

  close(): Promise<void> {
    return (this.#closed ??= this.#engine.close(() => this.#fleet.shutDown()));
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
