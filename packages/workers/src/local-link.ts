import type { Schema } from '@yangcast/yang';
import {
  ShardFeed,
  type Answered,
  type FeedSource,
  type Listener,
  type OpenFeed,
} from './coordinator/source.js';
import type { FeedTerms, ShardCommand } from './protocol/commands.js';
import { fromFailure, type ReplyHandler, type Report } from './protocol/reply.js';
import type { Shard } from './shard.js';

export interface LocalLinkHost {
  /** Whether the shard has done all that is due. */
  readonly idle: boolean;
  /** A command is about to be given, and its outcome must be delivered soon. */
  beforeCommand(): void;
}

/** Joins a shard to the coordinator on its own thread. Nothing is packed, and no body is copied. */
export class LocalLink implements ReplyHandler {
  readonly listeners = new Map<number, Listener>();
  private readonly requests = new Map<number, Answered>();
  private lastId = 0;

  constructor(
    readonly shard: Shard,
    readonly host: LocalLinkHost,
  ) {}

  newId(): number {
    return --this.lastId;
  }

  send(device: number, command: ShardCommand, answered?: Answered): void {
    const request = answered ? this.newId() : 0;
    if (answered) this.requests.set(request, answered);
    this.host.beforeCommand();
    this.shard.command(device, request, command);
  }

  /** Passes on what the shard has made, and what that causes in turn. */
  deliver(): void {
    const { reply } = this.shard.runtime.local;
    while (reply.pending) reply.deliver(this);
  }

  body(to: number, flags: number, time: number, serial: number, bytes: Uint8Array): void {
    this.listeners.get(to)?.body(flags, time, serial, bytes, 0);
  }

  report(to: number, report: Report): void {
    const answered = this.requests.get(to);
    this.requests.delete(to);
    if (report.type === 'answer') answered?.(undefined, report.value);
    else if (report.type === 'refusal') answered?.(fromFailure(report.failure));
    else this.listeners.get(to)?.report(report, 0);
  }
}

/** One device of the shard. */
export class LocalSource implements FeedSource {
  private lastSchema: Schema;

  constructor(
    private readonly link: LocalLink,
    private readonly device: number,
  ) {
    this.lastSchema = link.shard.schemaOf(device);
  }

  /** A receiver may outlast its device. */
  get schema(): Schema {
    return (this.lastSchema =
      this.link.shard.devices.get(this.device)?.stores.model.schema ?? this.lastSchema);
  }

  get idle(): boolean {
    return this.link.host.idle;
  }

  spansShards(): boolean {
    return false;
  }

  send(command: ShardCommand, answered?: Answered): void {
    this.link.send(this.device, command, answered);
  }

  openFeed(terms: FeedTerms, listener: Listener): OpenFeed {
    const feed = this.link.newId();
    this.link.listeners.set(feed, listener);
    this.send({ type: 'start-feed', feed, terms });
    return new ShardFeed(this, this.link.listeners, feed);
  }
}
