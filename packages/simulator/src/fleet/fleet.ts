import type { DataTree, Device, Publisher, Template } from '@yangcast/engine';
import type { Node } from '../topology/graph.js';
import { Network } from '../topology/network.js';
import {
  deviceName,
  deviceOptions,
  firstImage,
  simulationOf,
  type FleetTraits,
  type Group,
  type Image,
} from './group.js';

/** Devices added at once: enough to fill the batches to the shards, few enough to keep memory flat. */
const BATCH_SIZE = 500;
/** Closing the publisher ends all subscriptions at once, at about 10 kB a device. */
const MOST_AT_CLOSE = 5000;

/** One device of the scenario, up or down. */
export class Member {
  device: Device | undefined = undefined;
  image: Image;
  /** Its running datastore from before it went down. */
  savedConfig: DataTree | undefined = undefined;
  /** Whether the ramps so far leave it up. */
  wanted: boolean;
  /** Reboots that are under way. */
  reboots = 0;
  hasRun = false;

  constructor(
    readonly group: Group,
    readonly offset: number,
    /** It runs in another slice, and matters here for its links. */
    readonly remote = false,
  ) {
    this.image = firstImage(group, offset);
    this.wanted = offset < group.initial;
  }

  get name(): string {
    return deviceName(this.group, this.offset);
  }

  get node(): Node | undefined {
    return this.group.placement?.nodes[this.offset];
  }
}

interface FleetOptions {
  readonly traits: FleetTraits;
  /** Which devices run here. */
  readonly includes: (group: Group, offset: number) => boolean;
  /** A configuration that an earlier run left, to take the place of the group's. */
  readonly storedConfig?: (name: string) => unknown;
  /** Awaited after each batch of devices. */
  readonly settle?: () => Promise<void>;
  /** A device's data has been loaded, and it is about to start. */
  readonly onLoaded?: () => void;
}

/** Keeps a publisher's devices as the scenario wants them. */
export class Fleet {
  readonly network: Network;
  private prepared: Promise<void> | undefined = undefined;
  private readonly members = new Map<Group, Member[]>();
  private readonly remote = new Map<Group, Member[]>();
  private readonly templates = new Map<Image, Map<DataTree | undefined, Promise<Template>>>();

  constructor(
    private readonly publisher: Publisher,
    groups: readonly Group[],
    private readonly options: FleetOptions,
  ) {
    this.network = new Network(groups, options.traits);
    for (const group of groups) {
      const members: Member[] = [];
      const remote: Member[] = [];
      for (let offset = 0; offset < group.size; offset++) {
        if (options.includes(group, offset)) members.push(new Member(group, offset));
        else if (group.placement) remote.push(new Member(group, offset, true));
      }
      this.members.set(group, members);
      this.remote.set(group, remote);
    }
  }

  get all(): Member[] {
    return [...this.members.values()].flat();
  }

  membersOf(group: Group): readonly Member[] {
    return this.members.get(group) ?? [];
  }

  /** The devices of a topology that run in other slices. */
  remoteMembersOf(group: Group): readonly Member[] {
    return this.remote.get(group) ?? [];
  }

  async start(signal?: AbortSignal): Promise<void> {
    for (const members of this.members.values()) {
      await this.inBatches(members, (member) => this.align(member), signal);
    }
  }

  /** Takes a large fleet down in batches, as far as it must be before the publisher closes. */
  async stopSurplus(signal: AbortSignal | undefined): Promise<void> {
    this.network.freeze();
    const surplus = this.all.filter(({ device }) => device).slice(MOST_AT_CLOSE);
    await this.inBatches(
      surplus,
      async (member) => {
        const { device } = member;
        member.device = undefined;
        await device?.remove();
      },
      signal,
    );
  }

  async inBatches(
    members: readonly Member[],
    action: (member: Member) => Promise<void>,
    signal?: AbortSignal,
  ): Promise<void> {
    for (let from = 0; from < members.length && !signal?.aborted; from += BATCH_SIZE) {
      await Promise.all(members.slice(from, from + BATCH_SIZE).map(action));
      await this.options.settle?.();
    }
  }

  /** Boots or stops a device, as its state calls for. */
  async align(member: Member): Promise<void> {
    const { device, node } = member;
    const shouldRun = member.wanted && member.reboots === 0;
    if (node && member.remote) {
      if (shouldRun) this.network.runElsewhere(node);
      else this.network.stop(node);
      return;
    }
    if (shouldRun && !device) member.device = await this.boot(member);
    if (shouldRun || !device) return;
    member.savedConfig = await device.get({ datastore: 'running' });
    member.device = undefined;
    if (node) this.network.stop(node);
    await device.remove();
  }

  private async boot(member: Member): Promise<Device> {
    await (this.prepared ??= this.prepare());
    const { group, offset, image, node } = member;
    const { traits } = this.options;
    const config = member.savedConfig ?? this.options.storedConfig?.(member.name);
    member.savedConfig = undefined;
    // Every shard holds a full copy of a template, so a partitioned device cannot use one.
    const contents = group.partition
      ? { ...image, config: config ?? group.config }
      : { template: await this.templateOf(image, config === undefined ? group.config : undefined), config };
    if (!group.partition) this.options.onLoaded?.();
    const { wiring, onLinks } = node ? this.network.connect(node) : {};
    const generated = group.generated && image.data === firstImage(group, offset).data;
    const simulation = {
      ...simulationOf(group, offset, traits),
      generated,
      restarted: member.hasRun,
      wiring,
    };
    member.hasRun = true;
    return this.publisher.addDevice({
      ...deviceOptions(group, offset, traits),
      ...contents,
      simulation,
      onLinks,
    });
  }

  /** A shard sends nothing while it loads modules or data, so all are loaded before the first device starts. */
  private async prepare(): Promise<void> {
    const groups = new Map(this.all.map(({ image, group }) => [image, group]));
    for (const [image, { partition, config }] of groups) {
      await (partition
        ? this.publisher.createTemplate({ yang: image.yang })
        : this.templateOf(image, config));
    }
  }

  private templateOf(image: Image, config: DataTree | undefined): Promise<Template> {
    const byConfig = this.templates.get(image) ?? new Map<DataTree | undefined, Promise<Template>>();
    const template = byConfig.get(config) ?? this.publisher.createTemplate({ ...image, config });
    this.templates.set(image, byConfig.set(config, template));
    return template;
  }
}
