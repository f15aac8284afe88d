import type { Schema } from '@yangcast/yang';
import type { FeedTerms, Query, ShardCommand } from '../protocol/commands.js';
import type { Report } from '../protocol/reply.js';

/** Hears what a shard says about one feed or one request. */
export interface Listener {
  readonly device: number;
  /** The bytes hold only until the reply that brought them has been heard and the egress has run. */
  body(flags: number, time: number, serial: number, bytes: Uint8Array, step: number): void;
  /** `step` matters only to a partitioned device, where it tells which call was the cause. */
  report(report: Report, step: number): void;
  /** The shard was lost, and with it the rest of any body in progress. */
  interrupt(): void;
  /** The shard is gone for good. */
  fail(error: Error): void;
}

/** Called during the reading of a reply, and so in order with the bodies around it. */
export type Answered = (error: Error | undefined, value?: unknown) => void;

export interface OpenFeed {
  /** `stopped` is called when all that the feed had finished has been heard. */
  stop(stopped: () => void): void;
  moveStop(stopAt: number): void;
  /** Nothing more is heard. */
  close(): void;
}

/** A device's data, as its receivers use it. Commands take effect in order, and are heard of in order. */
export interface FeedSource {
  readonly schema: Schema;
  /** Whether its shards have done all that is due. */
  readonly idle: boolean;
  send(command: ShardCommand, answered?: Answered): void;
  /** `distributed` asks for each shard's part by itself, where there are several. */
  openFeed(terms: FeedTerms, listener: Listener, distributed: boolean): OpenFeed;
  /** Whether a selection needs more than one shard. Throws a FilterError if they cannot share the work. */
  spansShards(query: Pick<Query, 'store' | 'filter'>): boolean;
}

/** A feed on one shard. */
export class ShardFeed implements OpenFeed {
  constructor(
    private readonly source: Pick<FeedSource, 'send'>,
    private readonly listeners: Map<number, Listener>,
    private readonly feed: number,
  ) {}

  stop(stopped: () => void): void {
    this.source.send({ type: 'stop-feed', feed: this.feed }, stopped);
  }

  moveStop(stopAt: number): void {
    this.source.send({ type: 'move-stop', feed: this.feed, stopAt });
  }

  close(): void {
    this.listeners.delete(this.feed);
  }
}
