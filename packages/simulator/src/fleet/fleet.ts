import type { DataTree, Device, Publisher, Template } from '@yangcast/engine';
import { deviceName, deviceOptions, type FleetTraits, type Group, type Image } from './group.js';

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
  /** Whether the ramps have it up. */
  wanted: boolean;
  /** Reboots that are under way. */
  reboots = 0;

  constructor(
    readonly group: Group,
    readonly offset: number,
  ) {
    this.image = group.image;
    this.wanted = offset < group.initial;
  }

  get name(): string {
    return deviceName(this.group, this.offset);
  }
}

export interface FleetOptions {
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
  private readonly members = new Map<Group, Member[]>();
  private readonly templates = new Map<Image, Map<DataTree | undefined, Promise<Template>>>();

  constructor(
    private readonly publisher: Publisher,
    groups: readonly Group[],
    private readonly options: FleetOptions,
  ) {
    for (const group of groups) {
      const members: Member[] = [];
      for (let offset = 0; offset < group.size; offset++) {
        if (options.includes(group, offset)) members.push(new Member(group, offset));
      }
      this.members.set(group, members);
    }
  }

  get all(): Member[] {
    return [...this.members.values()].flat();
  }

  membersOf(group: Group): readonly Member[] {
    return this.members.get(group) ?? [];
  }

  async start(signal?: AbortSignal): Promise<void> {
    for (const members of this.members.values()) {
      await this.inBatches(members, (member) => this.align(member), signal);
    }
  }

  /** Takes a large fleet down in batches, as far as it must be before the publisher closes. */
  async thinOut(signal: AbortSignal | undefined): Promise<void> {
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
    const { device } = member;
    const shouldRun = member.wanted && member.reboots === 0;
    if (shouldRun && !device) member.device = await this.boot(member);
    if (shouldRun || !device) return;
    member.savedConfig = await device.get({ datastore: 'running' });
    member.device = undefined;
    await device.remove();
  }

  private async boot(member: Member): Promise<Device> {
    const { group, offset, image } = member;
    const config = member.savedConfig ?? this.options.storedConfig?.(member.name);
    member.savedConfig = undefined;
    const options = deviceOptions(group, offset, this.options.traits);
    // A template lies whole on every shard, so a partitioned device cannot use one.
    if (group.partition)
      return this.publisher.addDevice({ ...options, ...image, config: config ?? group.config });
    const template = await this.templateOf(image, config === undefined ? group.config : undefined);
    this.options.onLoaded?.();
    return this.publisher.addDevice({ ...options, template, config });
  }

  private templateOf(image: Image, config: DataTree | undefined): Promise<Template> {
    const byConfig = this.templates.get(image) ?? new Map<DataTree | undefined, Promise<Template>>();
    const template = byConfig.get(config) ?? this.publisher.createTemplate({ ...image, config });
    this.templates.set(image, byConfig.set(config, template));
    return template;
  }
}
