import {
  ShardFeed,
  type Answered,
  type FeedSource,
  type FeedTerms,
  type LinkWatcher,
  type Listener,
  type OpenFeed,
  type Query,
  type ReceiverCommand,
  type SetPeer,
  type ShardCommand,
} from '@yangcast/workers';
import type { InstancePath, Scalar, Schema } from '@yangcast/yang';
import type { LoadedModel } from '../model/catalog.js';
import { promised } from '../pool/listeners.js';
import type { ShardLink } from '../pool/shard-link.js';

/** The way to a device's data, wherever it lives. Commands take effect in order, and are heard of in order. */
export abstract class DevicePort implements FeedSource {
  /** Whether its shards are the Publisher Agents of draft-ietf-netconf-distributed-notif. */
  readonly distributed: boolean = false;
  /** How many Publisher IDs each of its connections sends under. */
  readonly agents: number = 1;
  /** If so, no other write may start until an edit has been answered. */
  readonly commitsInTwoPhases: boolean = false;
  /** Whether writers should wait. */
  abstract readonly crowded: boolean;
  abstract readonly idle: boolean;
  /** Whether a shard that it needs is gone for good. */
  abstract readonly lost: boolean;
  /** Whether its worker runs its configured receivers, and takes `coordinate`. */
  abstract readonly hasCoordinator: boolean;

  /** Its device replaces the model at an upgrade. */
  constructor(public model: LoadedModel) {}

  get schema(): Schema {
    return this.model.schema;
  }

  /** Throws unless a user's call can be taken. */
  abstract checkAvailable(): void;
  abstract set(path: InstancePath, value: Scalar): void;
  abstract send(command: ShardCommand, answered?: Answered): void;
  /** `distributed` asks for each shard's part by itself, where there are several. */
  abstract openFeed(terms: FeedTerms, listener: Listener, distributed: boolean): OpenFeed;
  /** Resolves to the function that releases the counters. */
  abstract bindCounters(memory: SharedArrayBuffer, paths: readonly string[]): Promise<() => void>;
  /** The device has been removed, or was never made. */
  abstract close(): void;
  /** Whether a selection needs more than one shard. Throws a FilterError if they cannot share the work. */
  abstract spansShards(query: Pick<Query, 'store' | 'filter'>): boolean;

  coordinate?(command: ReceiverCommand): void;
  /** Resolves when the worker has carried out what `coordinate` was given. */
  coordinated?(): Promise<unknown> | undefined;

  request<Value = undefined>(command: ShardCommand): Promise<Value> {
    return promised((answered) => this.send(command, answered)) as Promise<Value>;
  }

  watchLinks?(watcher: LinkWatcher): void;
}

/** A device that lives on one shard. */
export class ShardPort extends DevicePort {
  private linkListener: number | undefined = undefined;
  private blocks: Set<number> | undefined = undefined;
  private coordinating = false;

  constructor(
    private readonly link: ShardLink,
    private readonly device: number,
    model: LoadedModel,
  ) {
    super(model);
    link.devices++;
  }

  get crowded(): boolean {
    return this.link.crowded || this.link.coordinator?.pressed.has(this.device) === true;
  }

  get idle(): boolean {
    return !this.link.overdue;
  }

  get hasCoordinator(): boolean {
    return this.link.coordinator !== undefined;
  }

  get lost(): boolean {
    return this.link.lost;
  }

  spansShards(): boolean {
    return false;
  }

  checkAvailable(): void {
    this.link.checkAvailable();
  }

  set(path: InstancePath, value: Scalar): void {
    this.link.set(this.device, path, value);
  }

  send(command: ShardCommand, answered?: Answered): void {
    this.link.send(this.device, command, answered);
  }

  override coordinate(command: ReceiverCommand): void {
    this.coordinating = true;
    this.link.coordinate(this.device, command);
  }

  override coordinated(): Promise<unknown> | undefined {
    if (!this.coordinating) return undefined;
    this.coordinating = false;
    return new Promise((resolve) => this.send({ type: 'barrier' }, resolve));
  }

  openFeed(terms: FeedTerms, listener: Listener): OpenFeed {
    const feed = this.link.listen(listener);
    this.send({ type: 'start-feed', feed, terms });
    return new ShardFeed(this, this.link.listeners, feed);
  }

  async bindCounters(memory: SharedArrayBuffer, paths: readonly string[]): Promise<() => void> {
    const block = this.link.share(memory);
    (this.blocks ??= new Set()).add(block);
    await this.request({ type: 'bind-counters', block, paths });
    return () => {
      if (this.blocks?.delete(block))
        this.send({ type: 'release-counters', block }, () => this.link.unshare(block));
    };
  }

  override watchLinks(watcher: LinkWatcher): void {
    const setPeer: SetPeer = (port, up, time) => this.send({ type: 'set-peer', port, up, time });
    const ignore = (): void => undefined;
    this.linkListener = this.link.listen({
      device: this.device,
      report: (report) => report.type === 'links' && watcher(report.down, report.time, setPeer),
      ...{ body: ignore, interrupt: ignore, fail: ignore },
    });
    this.send({ type: 'watch-links', listener: this.linkListener });
  }

  close(): void {
    if (this.linkListener !== undefined) this.link.unlisten(this.linkListener);
    this.link.devices--;
    this.blocks?.forEach((block) => this.link.unshare(block));
    this.blocks = undefined;
  }
}
