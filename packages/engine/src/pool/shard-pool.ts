import { hashText } from '@yangcast/common';
import type { ControlTask, CoordinatorRequest } from '@yangcast/workers';
import { OptionError } from '../errors.js';
import { ShardLink, type LinkHost } from './shard-link.js';

export class ShardPool {
  readonly links: readonly ShardLink[];
  /** For the partitioned devices. */
  readonly steps = { last: 0 };
  private placed = 0;

  constructor(private readonly host: LinkHost) {
    this.links = Array.from(
      { length: Math.max(1, host.settings.workers) },
      (_, index) => new ShardLink(index, host),
    );
  }

  /** The shards that are not lost; or all, so that a call fails with the cause. */
  get working(): readonly ShardLink[] {
    const working = this.links.filter((link) => !link.lost);
    return working.length > 0 ? working : this.links;
  }

  /** The shard for a new device. The built-in placements pass over a lost one. */
  place(device: string): ShardLink {
    const { placement } = this.host.settings;
    const { length } = this.links;
    const index =
      typeof placement === 'function'
        ? placement(device, length)
        : (placement === 'hash' ? hashText(device) : this.placed++) % length;
    const link = this.links[index];
    if (link?.lost && typeof placement !== 'function')
      return this.working[index % this.working.length] ?? link;
    if (!link)
      throw new OptionError(
        `pool.placement gave ${index} for '${device}', but the shards are 0 to ${length - 1}`,
      );
    return link;
  }

  async install(task: ControlTask): Promise<void> {
    await Promise.all(this.working.map((link) => link.install(task)));
  }

  async settle(): Promise<void> {
    await Promise.all(this.links.map((link) => link.settle()));
  }

  /** Whether the writers of some device should wait. */
  get crowded(): boolean {
    return this.links.some((link) => link.crowded || (link.coordinator?.pressed.size ?? 0) > 0);
  }

  async askCoordinators(type: CoordinatorRequest['type']): Promise<void> {
    await Promise.all(this.links.map((link) => link.askCoordinator(type)));
  }

  async close(): Promise<void> {
    await Promise.all(this.links.map((link) => link.close()));
  }
}
