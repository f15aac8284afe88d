import { availableParallelism } from 'node:os';
import {
  createPublisher,
  VirtualClock,
  type Device,
  type DeviceOptions,
  type Publisher,
} from '@yangcast/engine';
import { UdpNotifSender } from '@yangcast/transport-udp';
import type { Schema } from '@yangcast/yang';
import type { Pointer } from '../files/document.js';
import { pointerTo, readDataFile, type DataFile } from '../files/yang-data.js';
import { blame, blaming } from '../scenario/origin.js';
import type { DataSource, Scenario } from '../scenario/scenario.js';
import { senderOptions } from './sender-options.js';
import type { RunSettings } from './settings.js';

/** Schema nodes that take about 1 GiB. */
const NODES_IN_ALL_THREADS = 800_000;

/**
 * A publisher whose channels never come up and whose clock stands still. All that a run will do is tried on it
 * first, so that a mistake is found before anything is sent or written.
 */
export class DryRun {
  private readonly schemas = new Set<Schema>();

  private constructor(
    readonly scenario: Scenario,
    readonly settings: RunSettings,
    readonly publisher: Publisher,
    private readonly warnings: string[],
    /** The publisher's warnings about the modules. They do not stop a run. */
    readonly notes: readonly string[],
  ) {}

  static async open(scenario: Scenario, settings: RunSettings): Promise<DryRun> {
    const options = senderOptions(scenario, settings);
    const sender = await blaming(scenario, ['faults'], () => new UdpNotifSender(options));
    await sender.close();
    const warnings: string[] = [];
    const notes: string[] = [];
    const publisher = await createPublisher({
      pool: { ...scenario.pool, workers: 0, recovery: false },
      egress: scenario.egress,
      limits: scenario.limits,
      augmentedBy: scenario.management?.netconf !== undefined,
      clock: new VirtualClock(settings.start),
      transport: () => ({ features: sender.features, open: () => ({ up: false, send: () => undefined }) }),
      onWarning: (message) => (/^(yang|encoding): /.test(message) ? notes : warnings).push(message),
    });
    return new DryRun(scenario, settings, publisher, warnings, notes);
  }

  /** The scenario's, with fewer workers or none by default where the schemas are large, since each worker compiles them. */
  get pool(): Scenario['pool'] {
    const { pool } = this.scenario;
    const nodes = [...this.schemas].reduce((sum, schema) => sum + schema.nodes.length, 0);
    const workers = Math.max(0, Math.floor(NODES_IN_ALL_THREADS / nodes) - 1);
    const isPartitioned = this.scenario.groups?.some(({ partition }) => partition);
    const isOpen = pool?.workers === undefined && !isPartitioned;
    return isOpen && workers < availableParallelism() - 1 ? { ...pool, workers } : pool;
  }

  /** Adds a device and removes it again. Throws what the publisher would refuse or warn of. */
  async tryDevice(options: Omit<DeviceOptions, 'name'>, name = 'trial'): Promise<Device> {
    const device = await this.publisher.addDevice({ ...options, name });
    this.schemas.add(device.schema);
    await device.remove();
    await this.throwWarning();
    return device;
  }

  /** Behaviours and queued writes report their failures as warnings. */
  async throwWarning(): Promise<void> {
    await this.publisher.flush();
    const [warning] = this.warnings.splice(0);
    if (warning !== undefined) throw new Error(warning);
  }

  /** Reads data that the scenario holds at `pointer`, or that it names a file for. */
  async read(source: DataSource, pointer: Pointer, schema: Schema): Promise<DataFile> {
    const { scenario } = this;
    if (typeof source === 'string') return blaming(scenario, pointer, () => readDataFile(source, schema));
    return {
      tree: source,
      blame: (error) => blame(scenario, [...pointer, ...pointerTo(error, source)], error),
    };
  }
}
