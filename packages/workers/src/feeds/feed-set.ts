import type { EventRecord } from '../device/event-stream.js';
import type { FeedTerms, StoreName } from '../protocol/commands.js';
import type { Commit } from '../store/transaction.js';
import { FeedIndex } from './feed-index.js';
import type { Feed, FeedHost } from './feed.js';
import { OnChangeFeed, type CommitMemo } from './on-change-feed.js';
import { PeriodicFeed } from './periodic-feed.js';
import { StreamFeed } from './stream-feed.js';

/** Up to here, asking each feed is as quick as an index, and a small device is spared the memory. */
const UNINDEXED_FEEDS = 4;

/** The feeds of one device, and the way of each commit and event to those it concerns. */
export class FeedSet {
  private readonly feeds = new Map<number, Feed>();
  private watchers: OnChangeFeed[] = [];
  private index: FeedIndex<OnChangeFeed> | undefined = undefined;

  constructor(private readonly host: FeedHost & { loggedEvents(stream: string): readonly EventRecord[] }) {}

  get all(): Iterable<Feed> {
    return this.feeds.values();
  }

  start(id: number, terms: FeedTerms): void {
    const feed = this.create(id, terms);
    this.feeds.set(id, feed);
    if (feed instanceof OnChangeFeed) this.watch(feed);
    feed.start();
  }

  pull(id: number): void {
    this.feeds.get(id)?.pull();
  }

  moveStop(id: number, stopAt: number): void {
    const feed = this.feeds.get(id);
    if (feed) feed.terms = { ...feed.terms, stopAt };
  }

  stop(id: number): void {
    const feed = this.feeds.get(id);
    this.feeds.delete(id);
    feed?.stop();
    if (!(feed instanceof OnChangeFeed)) return;
    this.watchers.splice(this.watchers.indexOf(feed), 1);
    this.index?.remove(feed, feed.filter.selection);
    if (this.watchers.length === 0) this.index = undefined;
  }

  committed(store: StoreName, commit: Commit): void {
    if (commit.touched.length === 0) return;
    const feeds = this.index?.find(commit.touched) ?? this.watchers;
    const memo: CommitMemo | undefined = feeds.length > 1 ? new Map() : undefined;
    for (const feed of feeds) if (feed.terms.store === store) feed.committed(commit, memo);
  }

  /** For a commit that changed the access rules, and so may show or hide anything. */
  reconsider(commits: Readonly<Record<StoreName, Commit>>): void {
    for (const feed of this.watchers) {
      const { before, moved } = commits[feed.terms.store];
      feed.reconsider(before, moved);
    }
  }

  offer(event: EventRecord, streams: readonly string[]): void {
    for (const feed of this.feeds.values()) {
      if (feed instanceof StreamFeed && streams.includes(feed.terms.stream)) feed.offer(event);
    }
  }

  private create(id: number, terms: FeedTerms): Feed {
    switch (terms.kind) {
      case 'periodic':
        return new PeriodicFeed(this.host, id, terms);
      case 'on-change':
        return new OnChangeFeed(this.host, id, terms);
      case 'stream':
        return new StreamFeed(this.host, id, terms, () => this.host.loggedEvents(terms.stream));
    }
  }

  private watch(feed: OnChangeFeed): void {
    if (this.index) this.watchers.push(feed);
    else this.watchers = this.watchers.concat(feed);
    if (!this.index && this.watchers.length <= UNINDEXED_FEEDS) return;
    const unindexed = this.index ? [feed] : this.watchers;
    this.index ??= new FeedIndex(this.host.stores.model.schema.root);
    for (const watcher of unindexed) this.index.add(watcher, watcher.filter.selection);
  }
}
