import { ShardDevice } from '../device/device.js';
import { EventStream } from '../device/event-stream.js';
import { readBatch } from '../protocol/batch.js';
import type { FeedTerms, ShardCommand } from '../protocol/commands.js';
import { unpack } from '../protocol/packing.js';
import type { ShardStatus } from '../protocol/reply.js';
import type { Shard } from '../shard.js';
import type { SavedCell } from '../store/counter-table.js';
import type { SavedDevice, SavedShard } from './checkpoint.js';
import { readTree } from './tree-items.js';

/** All that a lost shard had acknowledged. */
export interface History {
  readonly checkpoint: readonly Uint8Array[];
  /** The batches that were answered since the checkpoint began, and the one that began it. */
  readonly journal: readonly Uint8Array[];
  /** The request that made the checkpoint: in the first batch, only what follows it is repeated. 0 for none. */
  readonly checkpointRequest: number;
  readonly refusedRequests: ReadonlySet<number>;
  readonly memory: ReadonlyMap<number, SharedArrayBuffer>;
  /** The time of the last batch that was answered. */
  readonly answeredUpTo: number;
  /** No earlier than the last time that the lost shard knew. */
  readonly now: number;
  readonly wallOffset: number;
  /** That of its reply. */
  readonly status: ShardStatus;
}

type WaitingFeeds = Map<number, { readonly device: number; readonly terms: FeedTerms }>;

const SERIALS_PER_MS = 1000;

const LEAVES_NO_TRACE: readonly ShardCommand['type'][] = [
  'read',
  'rehearse',
  'test-edit',
  'pull-feed',
  'estimate',
  'log-state',
  'barrier',
  'checkpoint',
];

/** Brings an empty shard to where the lost one was. The first reply after this has its receivers' resyncs. */
export function recover(shard: Shard, history: History): void {
  const { runtime } = shard;
  const feeds: WaitingFeeds = new Map();
  shard.recovering = true;
  history.memory.forEach((memory, block) => shard.memory.set(block, memory));
  if (history.checkpoint.length > 0) restore(shard, history.checkpoint, feeds);
  repeat(shard, history, feeds);
  runtime.now = history.now;
  followLinks(shard);
  shard.recovering = false;

  runtime.host.reply.discard();
  runtime.wallOffset = history.wallOffset;
  const { commits, periodicUpdates, lateness } = history.status;
  Object.assign(runtime.totals, { commits, periodicUpdates, lateness });
  for (const [id, { device, terms }] of feeds)
    shard.devices.get(device)?.feeds.start(id, resumed(terms, history.answeredUpTo));
  for (const device of shard.devices.values()) {
    // Receivers remember the serials of behaviours' events, which no journal has. The time is ahead of those.
    device.lastEventSerial = Math.max(device.lastEventSerial, history.now * SERIALS_PER_MS);
    device.keptLinks?.report();
    shard.startBehaviours(device);
  }
}

/** Until the behaviours start again, the only timers are those of flaps. */
function followLinks({ runtime }: Shard): void {
  while (runtime.timers.fireNext(runtime.now));
}

function moveStop(feeds: WaitingFeeds, { feed, stopAt }: { feed: number; stopAt: number }): void {
  const waiting = feeds.get(feed);
  if (waiting) feeds.set(feed, { ...waiting, terms: { ...waiting.terms, stopAt } });
}

function restore(shard: Shard, chunks: readonly Uint8Array[], feeds: WaitingFeeds): void {
  const items = (function* unpacked(): Generator {
    for (const chunk of chunks) yield* unpack(chunk) as unknown[];
  })();
  const next = (): unknown => items.next().value;
  const { templates, deviceCount } = next() as SavedShard;
  for (const template of templates) shard.command(0, 0, template);

  for (let count = 0; count < deviceCount; count++) {
    const saved = next() as SavedDevice;
    const device = new ShardDevice(
      shard.runtime,
      saved.id,
      saved.spec,
      shard.storesFor(saved.spec, saved.origin),
    );
    const { stores } = device;
    const { schema } = stores.model;
    stores.running = readTree(schema, next, stores.base.running);
    stores.operational = readTree(schema, next, stores.base.operational);
    for (let cell = next(); cell !== null; cell = next()) stores.counters.restore(cell as SavedCell);
    device.streams = saved.streams.map((stream) => EventStream.restore(schema, stream));
    device.lastEventSerial = saved.lastEventSerial;
    if (saved.links) device.links.restore(saved.links);
    if (saved.reminders) device.reminders = new Set(saved.reminders);
    for (const [block, paths] of saved.bindings) shard.bindCounters(device, block, paths);
    for (const [id, terms] of saved.feeds) feeds.set(id, { device: saved.id, terms });
    shard.devices.set(saved.id, device);
  }
}

function repeat(
  shard: Shard,
  { journal, checkpointRequest, refusedRequests }: History,
  feeds: WaitingFeeds,
): void {
  let inCheckpoint = checkpointRequest !== 0;
  for (const batch of journal) {
    readBatch(batch, {
      time(now, wallOffset) {
        shard.time(now, wallOffset);
        followLinks(shard);
      },
      step: (step) => shard.step(step),
      set(device, node, keys, value) {
        if (!inCheckpoint) shard.set(device, node, keys, value);
      },
      command(device, request, command) {
        if (inCheckpoint) inCheckpoint = request !== checkpointRequest;
        else if (command.type === 'start-feed') feeds.set(command.feed, { device, terms: command.terms });
        else if (command.type === 'stop-feed') feeds.delete(command.feed);
        else if (command.type === 'move-stop') moveStop(feeds, command);
        else if (!refusedRequests.has(request) && !LEAVES_NO_TRACE.includes(command.type))
          shard.command(device, 0, command);
      },
    });
  }
}

/** The terms on which a feed carries on: what it has sent is not sent again. */
function resumed(terms: FeedTerms, now: number): FeedTerms {
  switch (terms.kind) {
    case 'periodic': {
      const periods = Math.max(0, Math.floor((now - terms.firstDue) / terms.period) + 1);
      return { ...terms, firstDue: terms.firstDue + periods * terms.period, startsNow: false };
    }
    case 'on-change':
      return { ...terms, recovered: true };
    case 'stream':
      return { ...terms, replay: undefined };
  }
}
